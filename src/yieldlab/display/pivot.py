"""A table is a pivot of cells. This lays one out; the templates typeset it."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, groupby
from typing import Literal, NamedTuple

from yieldlab.display.scores import VERDICTS, Score
from yieldlab.display.text import number, statistic_label
from yieldlab.support.cells import KEY, Cell, Key, Where, matches, rank
from yieldlab.support.spec import Spec

Part = Literal["table", "panel", "model", "estimator", "parameter", "statistic"]
Label = Callable[[str, str], str]  # of a part of the key and its value
Place = tuple[str, ...]  # a block, row or column: the values of those parts of the key that it stands for
REFUSED = "refused"  # the parameter of the one cell that a refused fit leaves, to keep its place
# Counts of fits that stand in for the statistics which those fits rob of meaning, and what a table then says of them.
_STAND_INS = {
    "flat": (
        "Flat (n): in n fits the parameter is not identified. Their standard errors, over 100 times the median, decide "
        "the mean. They are kept in every statistic, and the verdict is on the number in cells.csv."
    ),
    "infinite": "Infinite (n): the quantity is infinite in n fits, so it has no mean or spread.",
}
_COUNTS = ("n", "df", "undefined", *_STAND_INS)
_UNITLESS = ("coverage*", "reject*", "*_pct", "t", "pvalue", *_COUNTS)
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class TableSpec(Spec):
    id: str
    caption: str
    latex_caption: str = ""  # takes the caption's place in LaTeX, and is not escaped
    # Selects the cells, by default those of table `id`. The order of a list is the order in the table.
    where: Where = {}
    without: list[Where] = []
    blocks: list[Part] = []  # stacked, each under a heading
    rows: list[Part] = ["parameter"]
    columns: list[Part] = ["model"]
    # Unless statistics have rows or columns, a standard error goes with its estimate, in parentheses.
    errors: Literal["below", "beside"] = "below"
    merge: dict[str, str] = {}  # shows one value in the row or column of another
    labels: dict[str, str] = {}
    decimals: int | None = None  # about four significant digits, unless given
    decimals_for: dict[str, int] = {}  # by parameter or statistic, with * as a wildcard
    powers: dict[str, int] = {}  # by parameter: shown times this power of ten
    resembling: list[str] = []  # printed tables: adds the parameter `resemblance` to each estimator
    note: str = ""

    def selects(self, key: Key) -> bool:
        where = {"table": [self.id]} | self.where
        if key[KEY.index("parameter")] == REFUSED:
            where = {part: wanted for part, wanted in where.items() if part not in ("parameter", "statistic")}
        elif key[-1] in _STAND_INS and key[-1] not in where.get("statistic", ()):
            return False
        return matches(key, where) and not any(matches(key, w) for w in self.without)


class PivotEntry(NamedTuple):
    text: str
    printed: str = ""
    difference: str = ""
    score: Score | None = None

    @property
    def verdict(self) -> str:
        return self.score.verdict if self.score else ""


class PivotLine(NamedTuple):
    labels: list[str]
    entries: list[PivotEntry]
    spaced: bool = False  # starts a group of lines


@dataclass
class PivotTable:
    id: str
    caption: str
    label_columns: int
    header: list[list[tuple[str, int]]]  # text and span
    blocks: list[tuple[str, list[PivotLine]]]
    notes: list[str] = field(default_factory=list)
    sources: list[str] = field(default_factory=list)
    # Columns that hold the standard error of the one before.
    error_columns: bool = False
    warnings: list[str] = field(default_factory=list)  # of the fits behind it

    @property
    def width(self) -> int:
        return sum(span for _, span in self.header[-1]) if self.header else 0

    @property
    def length(self) -> int:
        return sum(len(lines) + bool(title) for title, lines in self.blocks)

    @property
    def entries(self) -> list[PivotEntry]:
        return [entry for _, lines in self.blocks for line in lines for entry in line.entries]

    @property
    def verdicts(self) -> dict[str, int]:
        """How many of its entries have each verdict against the printed table."""
        counts = Counter(entry.verdict for entry in self.entries)
        return {verdict: counts[verdict] for verdict in VERDICTS if counts[verdict]}


def pivot(spec: TableSpec, cells: Iterable[Cell], scores: Mapping[Key, Score], label: Label) -> PivotTable:
    """Lay out the cells that `spec` selects, each with its score against the printed table."""
    chosen, notes = _with_stand_ins(spec, list(cells))
    layout = _Arrangement(spec, chosen, scores, label)
    return PivotTable(
        spec.id,
        spec.caption,
        label_columns=len(spec.rows),
        header=layout.header() if chosen else [],
        blocks=layout.blocks(),
        notes=notes,
        sources=list(dict.fromkeys(cell.source for cell in chosen)),
        error_columns=layout.errors_beside,
    )


class _Arrangement:
    """Puts one table's cells into its blocks, rows and columns."""

    def __init__(self, spec: TableSpec, cells: list[Cell], scores: Mapping[Key, Score], label: Label) -> None:
        self.spec = spec
        self.cells = cells
        self.scores = scores
        self.label = label
        self.columns = self._ordered(cells, spec.columns)
        # If statistics have no places of their own, each standard error is paired with its estimate.
        self.paired = "statistic" not in (*spec.blocks, *spec.rows, *spec.columns)
        has_errors = any(cell.statistic == "se" for cell in cells)
        self.errors_beside = self.paired and spec.errors == "beside" and has_errors

    def header(self) -> list[list[tuple[str, int]]]:
        """Make one line of headings, each with its span, for each part of the key that has columns."""
        width = 2 if self.errors_beside else 1
        lines = []
        for depth, part in enumerate(self.spec.columns, 1):
            groups = groupby(column[:depth] for column in self.columns)
            lines.append([(self._heading(part, place[-1]), width * len(list(group))) for place, group in groups])
        with_text = [line for line in lines if any(text for text, _ in line)]
        return with_text or lines[-1:]

    def blocks(self) -> list[tuple[str, list[PivotLine]]]:
        """Make each block's title and lines."""
        parts = self.spec.blocks
        blocks = []
        for block in self._ordered(self.cells, parts):
            inside = [cell for cell in self.cells if self._place(cell, parts) == block]
            headings = map(self._heading, parts, block)
            blocks.append((", ".join(filter(None, headings)), self._lines_of_block(inside)))
        return blocks

    def _lines_of_block(self, cells: list[Cell]) -> list[PivotLine]:
        rows: dict[Place, list[Cell]] = {}
        for cell in cells:
            rows.setdefault(self._place(cell, self.spec.rows), []).append(cell)
        lines: list[PivotLine] = []
        above: Place = ()
        for row in self._ordered(cells, self.spec.rows):
            starts_group = len(row) > 1 and bool(above) and above[0] != row[0]
            lines += self._lines_of_row(rows[row], self._row_labels(row, above), starts_group)
            above = row
        return lines

    def _row_labels(self, row: Place, above: Place) -> list[str]:
        """Label a row, but leave blank the first labels that it shares with the row above."""
        return [
            "" if above[:depth] == row[:depth] else self._heading(part, row[depth - 1])
            for depth, part in enumerate(self.spec.rows, 1)
        ]

    def _lines_of_row(self, cells: list[Cell], labels: list[str], starts_group: bool) -> list[PivotLine]:
        """Make a row's first line, and a line for each further statistic that is paired with it."""
        by_statistic: dict[str, dict[Place, Cell]] = {}
        for cell in cells:
            by_column = by_statistic.setdefault(cell.statistic if self.paired else "", {})
            by_column[self._place(cell, self.spec.columns)] = cell
        errors = by_statistic.pop("se", {}) if "estimate" in by_statistic else {}

        blank = [""] * len(labels)
        lines: list[PivotLine] = []
        for statistic, by_column in by_statistic.items():
            own_errors = errors if statistic == "estimate" else {}
            entries = self._entries(by_column)
            if self.errors_beside:
                pairs = zip(entries, self._entries(own_errors), strict=True)
                entries = list(chain.from_iterable(pairs))
            if lines:
                lines.append(PivotLine([*blank[1:], f"\u2003{statistic_label(statistic)}"], entries))
            else:
                lines.append(PivotLine(labels, entries, starts_group))
            if own_errors and not self.errors_beside:
                lines.append(PivotLine(blank, self._entries(own_errors)))
        return lines

    def _entries(self, by_column: Mapping[Place, Cell]) -> list[PivotEntry]:
        return [_entry(self.spec, by_column.get(column), self.scores, self.paired) for column in self.columns]

    def _place(self, cell: Cell, parts: Sequence[str]) -> Place:
        values = (str(cell[KEY.index(part)]) for part in parts)
        return tuple(self.spec.merge.get(value, value) for value in values)

    def _ordered(self, cells: list[Cell], parts: Sequence[str]) -> list[Place]:
        """List the cells' places in the order of `where`, and otherwise as first met. Refusals come last."""
        met = {}
        for part in parts:
            values = [self._place(cell, [part])[0] for cell in cells]
            met[part] = _interleaved(cells, values) if part == "parameter" else list(dict.fromkeys(values))

        def position(place: Place) -> tuple[bool, list[tuple[int, int]]]:
            ranks = [
                (rank(value, self.spec.where.get(part, ())) or 0, met[part].index(value))
                for part, value in zip(parts, place, strict=True)
            ]
            return REFUSED in place, ranks

        return sorted({self._place(cell, parts) for cell in cells}, key=position)

    def _heading(self, part: str, value: str) -> str:
        """Label one value of a part of the key, with the power of ten by which a parameter is multiplied."""
        text = self.spec.labels[value] if value in self.spec.labels else self.label(part, value)
        power = self.spec.powers.get(value, 0) if part == "parameter" else 0
        return f"{text} × 10{str(power).translate(_SUPERSCRIPTS)}" if power else text


def _with_stand_ins(spec: TableSpec, cells: list[Cell]) -> tuple[list[Cell], list[str]]:
    """Select the table's cells, with a count in place of each meaningless statistic, and notes that explain those."""
    counts = {cell.key: cell.value for cell in cells if cell.statistic in _STAND_INS}
    chosen = []
    notes = {}
    for cell in cells:
        if not spec.selects(cell.key):
            continue
        kind = _stand_in_for(cell)
        count = counts.get((*cell.key[:5], kind))
        if cell.mc_se is not None and count:
            chosen.append(cell._replace(value=math.nan, note=f"{kind} ({count:.0f})"))
            notes[kind] = _STAND_INS[kind]
        else:
            chosen.append(cell)
    return chosen, list(notes.values())


def _stand_in_for(cell: Cell) -> str:
    """Name the count that would rob this cell of its meaning, if there is one."""
    if cell.statistic == "mean_se":
        return "flat"
    return "" if math.isfinite(cell.value) else "infinite"


def _interleaved(cells: list[Cell], parameters: list[str]) -> list[str]:
    """List the cells' distinct parameters. Those of a later fit alone go before the next one that it shares."""
    order: list[str] = []
    for _, of_one_fit in groupby(zip(cells, parameters, strict=True), lambda pair: pair[0][:4]):
        new: list[str] = []
        for parameter in dict.fromkeys(parameter for _, parameter in of_one_fit):
            if parameter in order:
                at = order.index(parameter)
                order[at:at] = new
                new = []
            else:
                new.append(parameter)
        order += new
    return order


def _decimals(spec: TableSpec, cell: Cell) -> int | None:
    if cell.statistic in _COUNTS:
        return 0
    if cell.statistic.endswith("pvalue"):
        return 4
    patterns = list(spec.decimals_for)
    for name in (cell.statistic, cell.parameter):
        found = rank(name, patterns)
        if found is not None:
            return spec.decimals_for[patterns[found]]
    return spec.decimals


def _entry(spec: TableSpec, cell: Cell | None, scores: Mapping[Key, Score], paired: bool) -> PivotEntry:
    """Write out a cell's value, the printed one and their difference."""
    if cell is None:
        return PivotEntry("")
    decimals = _decimals(spec, cell)
    has_units = rank(cell.statistic, _UNITLESS) is None
    factor = 10.0 ** spec.powers.get(cell.parameter, 0) if has_units else 1.0
    form = "({})" if paired and cell.statistic == "se" else "{}"

    def text(value: float) -> str:
        if cell.statistic.endswith("pvalue") and 0 <= value < 5e-5:
            return "<0.0001"
        return form.format(number(value * factor, decimals))

    ours = form.format(cell.note) if cell.note and not math.isfinite(cell.value) else text(cell.value)
    score = scores.get(cell.key)
    if score is None:
        return PivotEntry(ours, ours if cell.statistic == "true" else "")
    difference = form.format(number((cell.value - score.printed) * factor, decimals))
    return PivotEntry(ours, text(score.printed), difference, score)
