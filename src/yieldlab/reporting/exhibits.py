"""A study's tables and figures: their descriptions, their notes and their files."""

from pathlib import Path
from typing import TYPE_CHECKING, Self

from pydantic import model_validator

from yieldlab.errors import InputError, unknown
from yieldlab.files import write_text
from yieldlab.progress import report
from yieldlab.reporting import style
from yieldlab.reporting.bibliography import cited
from yieldlab.reporting.figures import AnyFigure, FigureSpec, Refused
from yieldlab.reporting.findings import findings_of
from yieldlab.reporting.last_dates import differing_dates
from yieldlab.reporting.notes import fit_warnings, listed, refusals, source_notes
from yieldlab.reporting.pivot import REFUSED, Table, TableSpec, pivot
from yieldlab.reporting.rendering import latex_table
from yieldlab.reporting.resemblance import resemblances
from yieldlab.reporting.results import NeedsData, Results
from yieldlab.spec import Spec
from yieldlab.studies.analyses import Analysis
from yieldlab.studies.cells import rank
from yieldlab.studies.experiments import Experiment
from yieldlab.studies.project import Project, slug

if TYPE_CHECKING:
    from matplotlib.figure import Figure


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
    findings_of(project, name)
    try:
        cited(study)
    except InputError as error:
        raise InputError(f"{name}: references: {error} Or write the citation out in full.") from None
    return exhibits


def table_path(project: Project, study: str, exhibit: str) -> Path:
    return project.paper / "tables" / study / f"{project.file_name(study, 'tables', exhibit)}.tex"


def figure_path(project: Project, study: str, exhibit: str, kind: str) -> Path:
    return project.paper / "figures" / study / f"{project.file_name(study, 'figures', exhibit)}.{kind}"


def data_needed(results: Results, spec: TableSpec | FigureSpec) -> dict[str, list[str]]:
    """Each way to get the data that an exhibit lacks, with the panels that lack them."""
    study = results.study
    needs: dict[str, dict[str, str]] = {}
    if isinstance(spec, TableSpec):
        for one in results.scores:
            if one.verdict == "needs data" and spec.selects(one.key):
                needs.setdefault(one.reason, {})[one.key[1]] = results.label("panel", one.key[1])
        # Without printed cells, only the description tells which samples would have filled the table.
        tables = spec.where.get("table", [spec.id])
        parts: list[tuple[str, Analysis | Experiment]] = [(one.sample, one) for one in study.experiments.values()]
        parts += [(name, one) for name, sample in study.samples.items() for one in sample.analyses]
        planned = [
            (name, one.panel)
            for name, one in parts
            if rank(one.table, tables) is not None and rank(one.panel, spec.where.get("panel", ["*"])) is not None
        ]
    else:
        sources = [source.partition("/") for source in spec.sources()]
        samples = [name if kind == "samples" else study.experiments[name].sample for kind, _, name in sources]
        planned = [(name, name) for name in samples]
    for sample, panel in planned:
        if remedy := results.sources.get(f"samples/{sample}", {}).get("needs_data"):
            needs.setdefault(remedy, {})[panel] = results.label("panel", panel if panel in study.labels else sample)
    return {remedy: list(panels.values()) for remedy, panels in needs.items()}


def build_table(results: Results, spec: TableSpec) -> Table:
    scores = {one.key: one for one in results.scores}
    likeness = (
        resemblances(results.select(table=spec.id), results.published, spec.resembling) if spec.resembling else ()
    )
    table = pivot(spec, [*results.cells, *likeness], scores, results.label)
    table.notes = [
        *filter(None, [spec.note if table.blocks else ""]),
        *table.notes,
        *source_notes(results, table.sources),
    ]
    tables = spec.where.get("table", [spec.id])
    refused = [
        cell for cell in results.select(table=tables, parameter=REFUSED) if spec.selects(cell.key) or not cell.model
    ]
    table.notes += refusals(results, dict.fromkeys(cell.source for cell in refused), refused)
    shown = [cell for cell in results.cells if spec.selects(cell.key) and cell.parameter != REFUSED]
    table.notes += differing_dates(results, shown)
    table.warnings = fit_warnings(results, shown, spec.labels)
    needs = data_needed(results, spec)
    if not table.blocks:
        table.notes += [f"Needs data: {remedy}" for remedy in needs]
        if not needs and not refused:
            table.notes.append("No cell fits this table's description.")
    elif needs:
        # The chapter says how to get them, once for all its exhibits.
        panels = list(dict.fromkeys(filter(None, (panel for own in needs.values() for panel in own))))
        table.notes.append(f"Left out for want of data: cells{' of ' if panels else ''}{listed(panels)}.")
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
                figures = {path: spec.drawn(results)}
            except Refused:
                figures = {path: _notice("Not drawn: a fit was refused")}
            except NeedsData:
                figures = {path: _notice("Needs data")}
            if any(map(results.restricted, results.opened)):
                private = project.paper / "restricted" / results.name / path.name
                figures = {private: figures[path], path: _notice(f"Restricted data: see {private.as_posix()}")}
            for figure in figures.values() if results.quick else ():
                figure.text(1, 0, "quick run", ha="right", va="bottom", color=style.GREY, fontsize=7)
        for target, figure in figures.items():
            style.settle(figure)
            for kind in (".png", ".pdf"):
                style.save(figure, target.with_suffix(kind))
