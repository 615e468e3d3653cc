"""One set of a study's results, laid out as a document shows it."""

import base64
from collections import Counter
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from markupsafe import Markup

from yieldlab.display.pivot import REFUSED, PivotTable
from yieldlab.display.rendering import html_table, latex_table
from yieldlab.display.text import latex
from yieldlab.paper.cautions import data_notes, fit_cautions, shared_notes
from yieldlab.paper.directory import Directory, anchor
from yieldlab.paper.exhibits import build_table, data_needed, exhibits_of, figure_path
from yieldlab.paper.figures import FigureSpec
from yieldlab.paper.notes import QUICK_NOTE, listed, refusals, source_notes
from yieldlab.paper.results import Results

_SHORT_NOTE = 80  # characters; a longer note is not repeated under a later table


class Need(NamedTuple):
    kind: str
    id: str
    whole: bool  # nothing of the exhibit can be shown
    remedy: str


def named(kind: str, numbers: list[str]) -> str:
    return f"{kind}{'s' if len(numbers) > 1 else ''} {listed(numbers)}" if numbers else ""


class Shelf:
    """The exhibits of one set of results, and the notes that they share. A table's file has all its notes itself."""

    def __init__(self, results: Results, directory: Directory, public: bool = False) -> None:
        """`public` is for the accepted results on public data, of which only the tables that use data are shown."""
        self.results = results
        self.name = results.name
        self.public = public
        self.directory = directory
        self.exhibits = exhibits_of(results.project, results.name)

    def number(self, kind: str, exhibit: str) -> str:
        return self.directory.number(kind, self.name, exhibit, self.public)

    def anchor(self, kind: str, exhibit: str) -> Markup:
        return anchor(kind, self.name, exhibit, self.public)

    @cached_property
    def _tables(self) -> dict[str, PivotTable]:
        specs = self.exhibits.tables
        if self.public:
            from_data = [cell.key for cell in self.results.cells if cell.source.startswith("samples/")]
            specs = [spec for spec in specs if any(map(spec.selects, from_data))]
        return {spec.id: build_table(self.results, spec) for spec in specs}

    def has_cells(self, table: str) -> bool:
        return table in self._tables and bool(self._tables[table].blocks)

    @cached_property
    def _needs(self) -> list[Need]:
        needs = []
        for spec in self.exhibits.tables:
            whole = not self.has_cells(spec.id)
            needs += [Need("Table", spec.id, whole, remedy) for remedy in data_needed(self.results, spec)]
        for figure in self.exhibits.figures:
            needs += [Need("Figure", figure.id, True, remedy) for remedy in data_needed(self.results, figure)]
        return needs

    def left_out(self, kind: str) -> list[str]:
        """The exhibits that have nothing to show for want of data. The chapter's note stands in for them."""
        return list(dict.fromkeys(need.id for need in self._needs if need.whole and need.kind == kind))

    def data_note(self) -> list[str]:
        """A sentence for each way to get missing data, with the exhibits that wait for it."""
        sentences = []
        for remedy in dict.fromkeys(need.remedy for need in self._needs):
            parts = []
            for kind, whole in (("Table", True), ("Figure", True), ("Table", False)):
                numbers = [self.number(kind, one.id) for one in self._needs if one == (kind, one.id, whole, remedy)]
                if numbers:
                    parts.append(("" if whole else "part of ") + named(kind, numbers))
            exhibits = "; ".join(parts)
            sentences.append(f"{exhibits[0].upper()}{exhibits[1:]}: {remedy}")
        return sentences

    def data_notes(self) -> list[str]:
        sources = [source for table in self._tables.values() for source in table.sources]
        sources += [source for spec in self.figures() for source in spec.sources()]
        return data_notes(self.results, sources)

    def cautions(self) -> list[str]:
        specs = [spec for spec in self.exhibits.tables if spec.id in self._tables]
        from_data = [cell for cell in self.results.cells if cell.source.startswith("samples/")]
        shown = [cell for cell in from_data if cell.parameter != REFUSED and any(s.selects(cell.key) for s in specs)]
        return fit_cautions(self.results, shown)

    @cached_property
    def _said_elsewhere(self) -> set[str]:
        """The notes that the chapter or the head of the document has, and that an exhibit therefore leaves out."""
        return {QUICK_NOTE, *(note for source in self.results.sources for note in shared_notes(self.results, source))}

    def tables(self, only: set[str] | None = None) -> list[dict[str, Any]]:
        """Each table that is shown, or each of those in `only`, with what the templates need to set it."""
        first_use: dict[str, str] = {}
        shown = []
        for spec in self.exhibits.tables:
            if self._is_shown(spec.id) and (only is None or spec.id in only):
                number = self.number("Table", spec.id)
                table = self._tables[spec.id]
                table = replace(table, notes=self._new_notes(table, number, first_use), warnings=[])
                if self.public:
                    table.caption += " On public data, from an earlier build."
                shown.append(set_table(table, number, self.anchor("Table", spec.id), spec.latex_caption))
        return shown

    def _new_notes(self, table: PivotTable, number: str, first_use: dict[str, str]) -> list[str]:
        """A table's notes without what has been said. `first_use` gathers the first table of each long note."""
        of_samples = {about.get("note") for about in self.results.sources.values()}
        notes = []
        earlier = []
        for note in table.notes:
            if note in self._said_elsewhere:
                continue
            if len(note) <= _SHORT_NOTE or note in of_samples or first_use.setdefault(note, number) == number:
                notes.append(note)
            elif first_use[note] not in earlier:
                earlier.append(first_use[note])
        return [f"See the notes to {named('Table', earlier)}.", *notes] if earlier else notes

    def _is_shown(self, table: str) -> bool:
        return self.has_cells(table) if self.public else table not in self.left_out("Table")

    def figures(self) -> list[FigureSpec]:
        """Those that can be drawn. Accepted results have none."""
        specs = [] if self.public else self.exhibits.figures
        return [spec for spec in specs if spec.id not in self.left_out("Figure")]

    def caption(self, spec: FigureSpec) -> str:
        notes = [note for note in source_notes(self.results, spec.sources()) if note not in self._said_elsewhere]
        return " ".join([spec.caption, *notes, *refusals(self.results, spec.sources())])

    def latex_caption(self, spec: FigureSpec) -> Markup:
        notes = self.caption(spec).removeprefix(spec.caption)
        return Markup(f"{spec.latex_caption} {latex(notes)}" if spec.latex_caption else latex(self.caption(spec)))

    def image(self, exhibit: str) -> str:
        return base64.b64encode(figure_path(self.results.project, self.name, exhibit, "png").read_bytes()).decode()

    def file(self, exhibit: str) -> Markup:
        """A figure's file, from paper/figures/ and without its extension."""
        return Markup(f"{self.name}/{self.results.project.file_name(self.name, 'figures', exhibit)}")


def set_table(table: PivotTable, number: str, label: Markup, latex_caption: str = "") -> dict[str, Any]:
    """A table in both forms, with its number, its anchor and the reasons of its cells that differ."""
    scores = [entry.score for entry in table.entries if entry.score]
    return {
        "table": table,
        "number": number,
        "anchor": label,
        "latex": latex_table(replace(table, caption=Markup(latex_caption)) if latex_caption else table, label),
        "html": html_table(table),
        "compared": bool(scores),
        "reasons": Counter(one.reason for one in scores if one.verdict == "differs").most_common(),
    }
