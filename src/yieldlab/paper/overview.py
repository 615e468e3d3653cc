"""What the main text shows of a rebuilt paper: a few figures, and a short table of printed beside rebuilt values."""

import math
from typing import NamedTuple, Self

from pydantic import model_validator

from yieldlab.display.pivot import PivotEntry, PivotLine, PivotTable
from yieldlab.display.text import number
from yieldlab.paper.results import Results
from yieldlab.studies.project import Project
from yieldlab.support.cells import Cell, check_parts
from yieldlab.support.errors import InputError, unknown
from yieldlab.support.spec import Spec

_ERRORS = "The standard error is the printed one for an estimate, and our Monte Carlo error for a simulated value."


class Row(Spec):
    """A heading if it has no `cell`."""

    label: str
    cell: dict[str, str] = {}  # parts of a key that select one cell; `statistic` defaults to `estimate`
    printed: dict[str, str] = {}  # the parts in which the printed cell's key differs, if it does
    decimals: int | None = None
    times: float = 1.0

    @model_validator(mode="after")
    def _parts_of_the_key(self) -> Self:
        check_parts([*self.cell, *self.printed])
        return self


class Overview(Spec):
    question: str = ""  # what the paper asks, in a line
    figures: list[str] = []  # the ids of those that stand in the main text
    caption: str = "Printed and rebuilt values."
    note: str = ""
    rows: list[Row] = []


def overview_of(project: Project, study: str) -> Overview | None:
    description = project.study(study)
    if description.overview is None:
        return None
    overview = Overview.parse(description.overview, f"{study}: overview")
    ids = [str(figure.get("id")) for figure in description.figures]
    for exhibit in overview.figures:
        if exhibit not in ids:
            raise InputError(f"{study}: overview: {unknown('figure', exhibit, ids)}")
    return overview


class _Column(NamedTuple):
    heading: str
    results: Results


def side_by_side(overview: Overview, results: Results, public: Results | None) -> PivotTable:
    """`public` holds the accepted results on public data, which get a column of their own."""
    columns = [_Column("Rebuilt", results), *([_Column("On public data", public)] if public else [])]
    blocks: list[tuple[str, list[PivotLine]]] = []
    for row in overview.rows:
        if not row.cell or not blocks:
            blocks.append(("" if row.cell else row.label, []))
        if row.cell:
            blocks[-1][1].append(PivotLine([row.label], _entries(row, columns)))
    headings = ["Printed", *(column.heading for column in columns), "Std. error"]
    notes = [*filter(None, [overview.note]), _ERRORS]
    if public:
        notes.append("The values on public data are accepted results of an earlier build.")
    return PivotTable("", overview.caption, 1, [[(text, 1) for text in headings]], blocks, notes)


def _entries(row: Row, columns: list[_Column]) -> list[PivotEntry]:
    def text(value: float | None) -> str:
        return number(None if value is None else row.times * value, row.decimals)

    results = columns[0].results
    where = {"statistic": "estimate"} | row.cell
    key = results.printed_key(**where | row.printed)
    if key is None:
        raise InputError(f"{results.name}: overview: no printed cell fits the row {row.label!r}. Correct its `cell`.")
    printed = text(results.published[key].value)
    entries = [PivotEntry(printed)]
    cells: list[Cell | None] = []
    for column in columns:
        cells.append(cell := column.results.cell(**where))
        # A simulation uses no data, so it has nothing to add on other data.
        if column.results is not results and cell and not cell.source.startswith("samples/"):
            entries.append(PivotEntry(""))
            continue
        score = next((one for one in column.results.scores if cell and one.key == cell.key), None)
        entries.append(PivotEntry(text(cell.value if cell else math.nan), printed, score=score))

    printed_error = results.published.get((*key[:5], "se"))
    error = cells[0].mc_se if cells[0] else None
    if error is None and printed_error and where["statistic"] == "estimate":
        error = printed_error.value
    return [*entries, PivotEntry("" if error is None else f"({text(error)})")]
