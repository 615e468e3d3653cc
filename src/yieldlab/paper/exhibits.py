"""A study's tables and figures: their descriptions, their notes and their files."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Self

from markupsafe import Markup
from pydantic import model_validator

from yieldlab.display import style
from yieldlab.display.gaps import show_gaps
from yieldlab.display.pivot import REFUSED, PivotTable, TableSpec, pivot
from yieldlab.display.rendering import latex_table
from yieldlab.paper.bibliography import cited
from yieldlab.paper.claims import claims_of
from yieldlab.paper.figures import AnyFigure, FigureSpec, Refused
from yieldlab.paper.findings import findings_of
from yieldlab.paper.last_dates import differing_dates
from yieldlab.paper.notes import fit_warnings, listed, refusals, source_notes
from yieldlab.paper.overview import overview_of
from yieldlab.paper.resemblance import resemblances
from yieldlab.paper.results import NeedsData, Results
from yieldlab.studies.analyses import Analysis
from yieldlab.studies.description import Study
from yieldlab.studies.experiments import Experiment
from yieldlab.studies.lineage import can_be_restricted
from yieldlab.studies.project import Project, slug
from yieldlab.support.cells import Cell, rank
from yieldlab.support.errors import InputError, unknown
from yieldlab.support.files import write_text
from yieldlab.support.progress import report
from yieldlab.support.spec import Spec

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
    claims_of(project, name)
    overview_of(project, name)
    try:
        cited(study)
    except InputError as error:
        raise InputError(f"{name}: references: {error} Or write the citation out in full.") from None
    return exhibits


def table_path(project: Project, study: str, exhibit: str) -> Path:
    return project.paper / "tables" / study / f"{project.file_name(study, 'tables', exhibit)}.tex"


def figure_path(project: Project, study: str, exhibit: str, kind: str) -> Path:
    return project.paper / "figures" / study / f"{project.file_name(study, 'figures', exhibit)}.{kind}"


def private_figure_path(project: Project, study: str, exhibit: str, kind: str) -> Path:
    """Where a figure of restricted data is. A notice has its usual place."""
    return project.paper / "restricted" / study / figure_path(project, study, exhibit, kind).name


def data_needed(results: Results, spec: TableSpec | FigureSpec) -> dict[str, list[str]]:
    """Each way to get the data that an exhibit lacks, with the panels that lack them."""
    needs: dict[str, dict[str, str]] = {}  # by remedy, each panel's label
    if isinstance(spec, TableSpec):
        for score in results.scores:
            if score.verdict == "needs data" and spec.selects(score.key):
                panel = score.key[1]
                needs.setdefault(score.reason, {})[panel] = results.label("panel", panel)
        # Without printed cells, only the description tells which samples would have filled the table.
        planned = _samples_of_table(results.study, spec)
    else:
        planned = _samples_of_figure(results.study, spec)
    for sample, panel in planned:
        if remedy := results.sources.get(f"samples/{sample}", {}).get("needs_data"):
            labelled = panel if panel in results.study.labels else sample
            needs.setdefault(remedy, {})[panel] = results.label("panel", labelled)
    return {remedy: list(panels.values()) for remedy, panels in needs.items()}


def _samples_of_table(study: Study, spec: TableSpec) -> list[tuple[str, str]]:
    """List the sample and the panel of each experiment or analysis that files its cells under this table."""
    parts: list[tuple[str, Analysis | Experiment]] = [(one.sample, one) for one in study.experiments.values()]
    parts += [(name, one) for name, sample in study.samples.items() for one in sample.analyses]
    tables = spec.where.get("table", [spec.id])
    panels = spec.where.get("panel", ["*"])
    return [
        (sample, part.panel)
        for sample, part in parts
        if rank(part.table, tables) is not None and rank(part.panel, panels) is not None
    ]


def _samples_of_figure(study: Study, spec: FigureSpec) -> list[tuple[str, str]]:
    """List the samples that a figure rests on. A figure has no panels, so each sample stands for its own."""
    samples = []
    for source in spec.sources():
        kind, _, name = source.partition("/")
        sample = name if kind == "samples" else study.experiments[name].sample
        samples.append((sample, sample))
    return samples


def build_table(results: Results, spec: TableSpec) -> PivotTable:
    """Lay out a table, with its notes and the warnings of the fits behind it."""
    cells = list(results.cells)
    if spec.resembling:
        cells += resemblances(results.select(table=spec.id), results.published, spec.resembling)
    table = pivot(spec, cells, {score.key: score for score in results.scores}, results.label)

    shown = [cell for cell in results.cells if spec.selects(cell.key) and cell.parameter != REFUSED]
    refused = _refused_cells(results, spec)
    if spec.note and table.blocks:
        table.notes.insert(0, spec.note)
    table.notes += source_notes(results, table.sources)
    table.notes += refusals(results, dict.fromkeys(cell.source for cell in refused), refused)
    table.notes += differing_dates(results, shown)
    table.notes += _missing_data_notes(data_needed(results, spec), table, bool(refused))
    table.warnings = fit_warnings(results, shown, spec.labels)
    return table


def _refused_cells(results: Results, spec: TableSpec) -> list[Cell]:
    """Find the cells that mark the table's refused fits, and those without a model, which mark a wider refusal."""
    cells = results.select(table=spec.where.get("table", [spec.id]), parameter=REFUSED)
    return [cell for cell in cells if spec.selects(cell.key) or not cell.model]


def _missing_data_notes(needs: dict[str, list[str]], table: PivotTable, has_refusals: bool) -> list[str]:
    """Say why a table is empty, or which of its panels are left out. `needs` is what `data_needed` returns."""
    if not needs:
        return [] if table.blocks or has_refusals else ["No cell fits this table's description."]
    if not table.blocks:
        return [f"Needs data: {remedy}" for remedy in needs]
    # The chapter says how to get the data, once for all its exhibits.
    panels = list(dict.fromkeys(panel for own in needs.values() for panel in own if panel))
    return [f"Left out for want of data: cells{' of ' if panels else ''}{listed(panels)}."]


def typeset_tables(results: Results) -> dict[str, str]:
    """Each table's LaTeX, by id."""
    specs = exhibits_of(results.project, results.name).tables
    tables = {spec.id: with_latex_caption(build_table(results, spec), spec) for spec in specs}
    return {name: latex_table(table, f"tab:{results.name}:{slug(name)}") for name, table in tables.items()}


def with_latex_caption(table: PivotTable, spec: TableSpec) -> PivotTable:
    return replace(table, caption=Markup(spec.latex_caption)) if spec.latex_caption else table


def write_tables(results: Results) -> None:
    for exhibit, text in typeset_tables(results).items():
        write_text(table_path(results.project, results.name, exhibit), text)


def _notice(text: str) -> "Figure":
    figure, (axis,) = style.panels(height=0.1)
    axis.text(0.5, 0.5, text, ha="center", va="center", color=style.GREY, parse_math=False)
    axis.set_axis_off()
    return figure


def _reads_restricted_files(results: Results, spec: FigureSpec) -> bool:
    """Whether one of a figure's own input files is restricted, by itself or as the data of a restricted sample."""
    project = results.project
    files = [project.find(name) for name in spec.files()]
    samples = filter(results.restricted, results.study.samples if files else ())
    licensed = {path.resolve() for sample in samples for path in project.sample_files(results.name, sample)}
    shared = [file for file in files if file.resolve() in licensed and can_be_restricted(str(file))]
    return bool(shared) or any(map(project.is_restricted, files))


def write_figures(results: Results) -> None:
    """A figure of restricted data goes to paper/restricted/, and a notice takes its place in all that is shared."""
    project = results.project
    for spec in exhibits_of(project, results.name).figures:
        report(f"{results.name}: figure {spec.id}")
        path = figure_path(project, results.name, spec.id, "png")
        results.opened.clear()
        with style.styled():
            try:
                figures = {path: show_gaps(spec.drawn(results), results.opened_panels())}
            except Refused:
                figures = {path: _notice("Not drawn: a fit was refused")}
            except NeedsData:
                figures = {path: _notice("Needs data")}
            private = private_figure_path(project, results.name, spec.id, "png")
            for kind in (".png", ".pdf"):  # the figure may no longer be restricted
                private.with_suffix(kind).unlink(missing_ok=True)
            if _reads_restricted_files(results, spec) or any(map(results.restricted, results.opened)):
                figures = {private: figures[path], path: _notice(f"Restricted data: see {private.as_posix()}")}
            for figure in figures.values() if results.quick else ():
                figure.text(1, 0, "quick run", ha="right", va="bottom", color=style.GREY, fontsize=7)
        for target, figure in figures.items():
            style.settle(figure)
            for kind in (".png", ".pdf"):
                style.save(figure, target.with_suffix(kind))
