"""One study in a document: its text, its claims and findings, and its exhibits."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup, escape

from yieldlab.display.text import latex
from yieldlab.paper.accepted import data_of, public_folder
from yieldlab.paper.claims import CONFIRMED, JudgedClaim, claims_of, judge_claim
from yieldlab.paper.differences import Difference, differences
from yieldlab.paper.directory import Directory, link
from yieldlab.paper.figures import FigureSpec
from yieldlab.paper.findings import findings_of, judge
from yieldlab.paper.lookups import look_ups
from yieldlab.paper.overview import overview_of, side_by_side
from yieldlab.paper.prose import Typeset, typeset
from yieldlab.paper.results import Results
from yieldlab.paper.scorecard import tally
from yieldlab.paper.shelf import Shelf, set_table
from yieldlab.paper.texts import prose_path
from yieldlab.studies.project import Project
from yieldlab.support.errors import InputError, unknown


@contextmanager
def _naming(place: object) -> Iterator[None]:
    """Name the file or key of a wrong look-up."""
    try:
        yield
    except UnicodeDecodeError:
        raise InputError(f"{place} is not UTF-8. Save it in that encoding.") from None
    except (jinja2.TemplateError, InputError, TypeError, ArithmeticError) as error:
        raise InputError(f"{place}: {str(error).rstrip('.')}. Correct the look-up there.") from None


def _about_data(data: str) -> dict[str, str]:
    return {"data": data, "data_name": "the data supplied" if data == "own" else f"the {data} data"}


def typeset_file(path: Path | None, context: dict[str, Any]) -> Typeset:
    with _naming(path):
        return typeset(path.read_text(encoding="utf-8-sig") if path else "", context)


class Chapter:
    def __init__(
        self,
        project: Project,
        name: str,
        directory: Directory | None = None,
        shelves: Mapping[str, Shelf] | None = None,
    ) -> None:
        """Without a `directory` the study is a document of its own. `shelves` are those of the document's studies."""
        self.project = project
        self.name = name
        self.directory = directory or Directory(project, [name])
        self._shelves = shelves or {name: Shelf(Results(project, name), self.directory)}
        self.shelf = self._shelves[name]
        self.results = self.shelf.results
        self.place = self.directory.places[name]
        self.title = self.results.study.title
        self.citation = self.results.study.citation
        self.short_title = self.title.partition(":")[0]
        self.tally = tally(self.results.scores)
        self.overview = overview_of(project, name)
        folder = public_folder(project, name)
        self.public = Shelf(Results(project, name, folder), self.directory, public=True) if folder else None

        own = look_ups(self.results, partial(self.reference, False))
        public = look_ups(self.public.results, partial(self.reference, True)) if self.public else None
        data = data_of(project, name)
        closer = public if data == "bundled" else None
        with _naming(f"{name}: claims"):
            self.claims: list[JudgedClaim] = [judge_claim(claim, own, closer) for claim in claims_of(project, name)]
        own |= _about_data(data)
        closest = closer | _about_data("public") if closer else own
        self.context = own | self._places() | {"closest": closest, "confirmed": self._confirmed}
        self.prose = typeset_file(prose_path(project, name), self.context)
        self.details = typeset_file(prose_path(project, name, "appendix"), self.context)
        with _naming(f"{name}: findings"):
            self.findings = [judge(finding, self.context) for finding in findings_of(project, name)]

    def _places(self) -> dict[str, Typeset]:
        """Cross-references to the study's section, its appendix and its short table, where it has those."""
        places = {}
        if self.place.section:
            places["section"] = link("Section", self.place.section, self.name)
        if self.place.appendix:
            places["appendix"] = link("Appendix", self.place.appendix, f"appendix:{self.name}")
        if number := self.directory.side_by_side.get(self.name):
            places["side_by_side"] = link("Table", number, f"overview:{self.name}")
        # A text must read well in any document, so a place that this one lacks is named in words.
        words = {"section": "this study", "appendix": "this study", "side_by_side": "the short table"}
        return {key: Typeset(text, text) for key, text in words.items()} | places

    def _confirmed(self, *ids: str) -> bool:
        verdicts = {claim.id: claim.verdict for claim in self.claims if claim.id}
        for one in ids:
            if one not in verdicts:
                raise unknown(f"claim of {self.name}", one, verdicts)
        return all(verdicts[one] == CONFIRMED for one in ids)

    def reference(self, on_public_data: bool, kind: str, exhibit: object) -> Typeset:
        """Link to an exhibit of this study, or to 'study/table'. A table without data yields to its public one."""
        name = str(exhibit)
        ids = [spec.id for spec in (self.shelf.exhibits.tables if kind == "Table" else self.shelf.exhibits.figures)]
        if name not in ids:
            if kind == "Table" and "/" in name:
                return self.cited(name)
            raise unknown(f"{kind.lower()} of {self.name}", exhibit, ids)
        has_public = kind == "Table" and self.public is not None and self.public.has_cells(name)
        public = has_public and (on_public_data or name in self.shelf.left_out(kind))
        return self.directory.link(kind, self.name, name, public)

    def cited(self, table: str) -> Typeset:
        """Link to 'study/table' if the document can show it, and else name it."""
        study, _, exhibit = table.partition("/")
        if study in self._shelves and self._shelves[study].has_cells(exhibit):
            self.directory.cited_tables.add((study, exhibit))
            return self.directory.link("Table", study, exhibit)
        words = f"Table {exhibit} of the study {study}"
        return Typeset(Markup(latex(words)), escape(words))

    @cached_property
    def differences(self) -> dict[str, Difference]:
        return differences(self.shelf)

    def tables(self) -> list[dict[str, Any]]:
        return self.shelf.tables()

    def figures(self, in_main_text: bool) -> list[FigureSpec]:
        """The figures of the overview, or all the others."""
        drawn = {spec.id: spec for spec in self.shelf.figures()}
        main = [exhibit for study, exhibit in self.directory.main_figures if study == self.name]
        if in_main_text:
            return [drawn[exhibit] for exhibit in main if exhibit in drawn]
        return [spec for exhibit, spec in drawn.items() if exhibit not in main]

    def side_by_side(self) -> dict[str, Any] | None:
        number = self.directory.side_by_side.get(self.name)
        if not self.overview or not number:
            return None
        table = side_by_side(self.overview, self.results, self.public.results if self.public else None)
        return set_table(table, number, Markup(f"overview:{self.name}"))

    def fits(self) -> list[tuple[str, Any]]:
        samples = [name for name in self.results.study.samples if "span" in self.results.sources[f"samples/{name}"]]
        return [
            (f"{self.results.label('panel', name)}: {label}", fit)
            for name in samples
            if not self.results.restricted(name)  # a fit's warnings may quote its yields
            for label, fit in self.results.sample(name).fits.items()
        ]
