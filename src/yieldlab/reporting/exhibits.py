"""A study's tables and figures: their descriptions, their notes and their files."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Self

from pydantic import model_validator

from yieldlab.errors import InputError, unknown
from yieldlab.files import write_text
from yieldlab.progress import report
from yieldlab.reporting import style
from yieldlab.reporting.figures import AnyFigure
from yieldlab.reporting.pivot import Table, TableSpec, pivot
from yieldlab.reporting.rendering import latex_table
from yieldlab.reporting.resemblance import resemblances
from yieldlab.reporting.results import NeedsData, Results
from yieldlab.spec import Spec
from yieldlab.studies.project import Project, slug

if TYPE_CHECKING:
    from matplotlib.figure import Figure

QUICK_NOTE = "Quick run with few replications: not for citation."


class Exhibits(Spec):
    tables: list[TableSpec]
    figures: list[AnyFigure]

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        for ids in ([one.id for one in self.tables], [one.id for one in self.figures]):
            if repeated := [name for name in ids if ids.count(name) > 1]:
                raise InputError(f"Two exhibits have the id {repeated[0]!r}.")
        return self


def exhibits_of(project: Project, name: str) -> Exhibits:
    study = project.study(name)
    exhibits = Exhibits.parse({"tables": study.tables, "figures": study.figures}, name)
    # Figures are drawn last, and a misspelt name should not have to wait for the simulations.
    for figure in exhibits.figures:
        for kind, _, source in (one.partition("/") for one in figure.sources()):
            if source not in (known := getattr(study, kind)):
                raise InputError(f"{name}: figure {figure.id}: {unknown(kind.removesuffix('s'), source, known)}")
    return exhibits


def table_path(project: Project, study: str, exhibit: str) -> Path:
    return project.paper / "tables" / study / f"{slug(exhibit)}.tex"


def figure_path(project: Project, study: str, exhibit: str, kind: str) -> Path:
    return project.paper / "figures" / study / f"{slug(exhibit)}.{kind}"


def source_notes(results: Results, sources: Iterable[str]) -> list[str]:
    """What must be said under an exhibit: which data, and how many replications went wrong."""
    known = {name: results.sources[name] for name in sources if name in results.sources}
    notes: list[str] = []
    for name, about in known.items():
        if name.startswith("samples/") and "needs_data" in about:
            notes.append(f"{results.label('panel', name.partition('/')[2])} needs data: {about['needs_data']}")
        elif name.startswith("samples/"):
            notes += [
                about["note"],
                *about["warnings"],
                *(f"{fit} did not converge." for fit in about["not_converged"]),
            ]
    if runs := [about for name, about in known.items() if name.startswith("experiments/")]:
        sizes = " or ".join(map(str, sorted({run["replications"] for run in runs})))
        failed, unconverged, untested = (sum(run[k] for run in runs) for k in ("failed", "not_converged", "untested"))
        outcomes = [f"{failed} had an estimate that failed, which is left out"] * bool(failed)
        outcomes += [f"{unconverged} had a fit that did not converge, which is kept"] * bool(unconverged)
        outcomes += [f"{untested} had an undefined test, which is left out"] * bool(untested)
        if sizes != "1" or outcomes:
            each = f" in each of {len(runs)} experiments" if len(runs) > 1 else ""
            notes.append(f"{sizes} replications{each}; {'; '.join(outcomes) or 'none failed'}.")
    return [note for note in dict.fromkeys([*notes, QUICK_NOTE if results.quick else ""]) if note]


def build_table(results: Results, spec: TableSpec) -> Table:
    scores = {one.key: one for one in results.scores}
    likeness = (
        resemblances(results.select(table=spec.id), results.published, spec.resembling) if spec.resembling else ()
    )
    table = pivot(spec, [*results.cells, *likeness], scores, results.label)
    lacking = [one for one in results.scores if one.verdict == "needs data" and spec.selects(one.key)]
    panels = {one.key[1] for one in lacking}
    absent = [name for name, about in results.sources.items() if "needs_data" in about and panels & {*about["panels"]}]
    table.notes = [*filter(None, [spec.note if table.blocks else ""]), *source_notes(results, table.sources + absent)]
    if not absent:
        table.notes += dict.fromkeys(f"Needs data: {one.reason}" for one in lacking)
    if not table.blocks and not lacking:
        table.notes.append("No cell fits this table's description.")
    return table


def typeset_tables(results: Results) -> dict[str, str]:
    """Each table's LaTeX, by id."""
    specs = exhibits_of(results.project, results.name).tables
    return {spec.id: latex_table(build_table(results, spec), f"tab:{results.name}:{slug(spec.id)}") for spec in specs}


def write_tables(results: Results) -> None:
    for exhibit, text in typeset_tables(results).items():
        write_text(table_path(results.project, results.name, exhibit), text)


def _notice(text: str) -> "Figure":
    figure, (axis,) = style.panels(height=0.1)
    axis.text(0.5, 0.5, text, ha="center", va="center", color=style.GREY, parse_math=False)
    axis.set_axis_off()
    return figure


def write_figures(results: Results) -> None:
    """A figure of restricted data goes to paper/restricted/, and a notice takes its place in all that is shared."""
    project = results.project
    for spec in exhibits_of(project, results.name).figures:
        report(f"{results.name}: figure {spec.id}")
        path = figure_path(project, results.name, spec.id, "png")
        results.opened.clear()
        with style.styled():
            try:
                figures = {path: spec.draw(results)}
            except NeedsData:
                figures = {path: _notice("Needs data")}
            if any(map(results.restricted, results.opened)):
                private = project.paper / "restricted" / results.name / path.name
                figures = {private: figures[path], path: _notice(f"Restricted data: see {private.as_posix()}")}
            for figure in figures.values() if results.quick else ():
                figure.text(1, 0, "quick run", ha="right", va="bottom", color=style.GREY, fontsize=7)
        for target, figure in figures.items():
            for kind in (".png", ".pdf"):
                style.save(figure, target.with_suffix(kind))
                figure.set_layout_engine("none")  # one layout serves both
