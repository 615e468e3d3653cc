"""The paper and the report: the same chapters, typeset twice."""

import base64
import shutil
import subprocess
import tempfile
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Literal, NamedTuple

import jinja2
from markupsafe import Markup, escape

from yieldlab.display.pivot import PivotTable
from yieldlab.display.rendering import html_table, render
from yieldlab.display.summary import summary
from yieldlab.display.text import latex, number
from yieldlab.paper.bibliography import bibliography
from yieldlab.paper.exhibits import build_table, data_needed, exhibits_of, figure_path
from yieldlab.paper.figures import FigureSpec
from yieldlab.paper.findings import findings_of, judge
from yieldlab.paper.last_dates import last_month
from yieldlab.paper.notes import QUICK_NOTE, listed, refusals, source_notes
from yieldlab.paper.prose import Typeset, typeset
from yieldlab.paper.results import Results
from yieldlab.paper.scorecard import VERDICTS, Score, rule_for, tally
from yieldlab.studies.project import HOME, Project, slug
from yieldlab.support import yamlfile
from yieldlab.support.cells import KEY, as_lists, matches
from yieldlab.support.errors import InputError, unknown
from yieldlab.support.files import replacing, write_text
from yieldlab.version import __version__

_MOST_NAMED = 3  # values of one part of the key, in the description of some cells
NO_TEX = "No PDF, since pdflatex was not found: install TeX Live or MiKTeX (Debian: texlive-latex-recommended lmodern)."


def prose_path(project: Project, study: str) -> Path | None:
    """The project's own text for a study. A bundled text serves only the study that it was written for."""
    own, bundled = (root / "paper" / "templates" / f"{study}.md" for root in (project.root, HOME))
    if own.is_file() and own.resolve() != bundled.resolve():
        return own
    if not bundled.is_file() or _only_shares_the_name(project, study):
        return None
    return own if own.is_file() else bundled


def _only_shares_the_name(project: Project, study: str) -> bool:
    """Whether a bundled study of this name is another study. An edited copy is known by its title."""
    described = HOME / "workflow" / "studies" / f"{study}.yaml"
    if project.sources[study] == described or not described.is_file():
        return False
    return bool(yamlfile.load(described)["title"] != project.study(study).title)


def _named(kind: str, ids: Sequence[str]) -> str:
    return f"{kind}{'s' if len(ids) > 1 else ''} {listed(ids)}" if ids else ""


class Need(NamedTuple):
    kind: str
    id: str
    whole: bool  # nothing of the exhibit can be shown
    remedy: str


class Chapter:
    def __init__(self, project: Project, name: str) -> None:
        self.project = project
        self.name = name
        self.results = Results(project, name)
        self.title = self.results.study.title
        self.citation = self.results.study.citation
        self.short_title = self.title.partition(":")[0]
        self.exhibits = exhibits_of(project, name)
        self.tally = tally(self.results.scores)
        self.reasons = Counter(one.reason for one in self.results.scores if one.verdict == "differs").most_common()
        path = prose_path(project, name)
        context = {
            "n": self._number,
            "value": self._value,
            "printed": self._printed,
            "table": partial(self._reference, "Table", self.exhibits.tables),
            "figure": partial(self._reference, "Figure", self.exhibits.figures),
            "score": self.tally,
            "score_of": self._score_of,
            "results": self.results,
            "number": number,
            "last_month": partial(last_month, self.results),
        }
        try:
            self.prose = typeset(path.read_text(encoding="utf-8-sig") if path else "", context)
        except UnicodeDecodeError:
            raise InputError(f"{path} is not UTF-8. Save it in that encoding.") from None
        except (jinja2.TemplateError, InputError, TypeError, ArithmeticError) as error:
            raise InputError(f"{path}: {str(error).rstrip('.')}. Correct the look-up there.") from None
        try:
            self.findings = [judge(finding, context) for finding in findings_of(project, name)]
        except (jinja2.TemplateError, InputError, TypeError, ArithmeticError) as error:
            raise InputError(f"{name}: findings: {str(error).rstrip('.')}. Correct the look-up there.") from None

    def _score_of(self, **where: str | list[str]) -> dict[str, int]:
        lists = as_lists(where)
        return tally(one for one in self.results.scores if matches(one.key, lists))

    def _value(self, **where: str) -> float:
        cell = self.results.cell(**{"statistic": "estimate"} | where)
        return float("nan") if cell is None else cell.value

    def _number(self, decimals: int | None = None, times: float = 1.0, **where: str) -> str:
        return number(times * self._value(**where), decimals)

    def _printed(self, decimals: int | None = None, times: float = 1.0, **where: str) -> str:
        cell = self.results.cell(**{"statistic": "estimate"} | where)
        printed = cell and self.results.published.get(cell.key)
        return number(times * printed.value if printed else None, decimals)

    def places(self, reason: str) -> str:
        """Where the cells that differ for this reason stand in the original, and which they are."""
        scores = [one for one in self.results.scores if one.verdict == "differs" and one.reason == reason]
        tables = list(dict.fromkeys(one.key[0] for one in scores))
        numbered = [table for table in tables if table != "text"]
        where = " and ".join(filter(None, [_named("Table", numbered), "the text" if "text" in tables else ""]))
        which = [listed(names) for part in KEY[1:] if (names := self._telling_names(part, scores, numbered))]
        if len(scores) == 1:
            which.append(f"{number(scores[0].value)} for a printed {number(scores[0].printed)}")
        return f"{where} ({'; '.join(which)})" if which else where

    def _telling_names(self, part: str, scores: list[Score], tables: list[str]) -> list[str]:
        """Name the values of one part of the key, if they are few and tell these scores from others of their tables."""
        at = KEY.index(part)
        own = list(dict.fromkeys(one.key[at] for one in scores if one.key[at]))
        of_tables = {one.key[at] for one in self.results.scores if one.key[0] in (tables or ["text"])} - {""}
        if len(own) >= len(of_tables) or len(own) > _MOST_NAMED or own == ["estimate"]:
            return []
        labels = self._labels_of(tables)
        names = [labels.get(value) or self.results.label(part, value) for value in own]
        # Names that hold commas would run together in a list.
        return [] if len(names) > 1 and "," in "".join(names) else names

    def _labels_of(self, tables: list[str]) -> dict[str, str]:
        return {key: text for spec in self.exhibits.tables if spec.id in tables for key, text in spec.labels.items()}

    def anchor(self, kind: str, exhibit: str) -> Markup:
        return Markup(f"{kind[:3].lower()}:{self.name}:{slug(exhibit)}")

    def _reference(self, kind: str, specs: Sequence[Any], exhibit: object) -> Typeset:
        if str(exhibit) not in (ids := [spec.id for spec in specs]):
            raise unknown(f"{kind.lower()} of {self.name}", exhibit, ids)
        anchor = self.anchor(kind, str(exhibit))
        link = f'<a href="#{anchor}">{kind}&nbsp;{escape(exhibit)}</a>'
        return Typeset(f"\\hyperref[{anchor}]{{{kind}~{latex(exhibit)}}}", link)

    @cached_property
    def _tables(self) -> dict[str, PivotTable]:
        return {spec.id: build_table(self.results, spec) for spec in self.exhibits.tables}

    @cached_property
    def _needs(self) -> list[Need]:
        needs = []
        for kind, specs in (("Table", self.exhibits.tables), ("Figure", self.exhibits.figures)):
            for spec in specs:
                whole = kind == "Figure" or not self._tables[spec.id].blocks
                needs += [Need(kind, spec.id, whole, remedy) for remedy in data_needed(self.results, spec)]
        return needs

    def left_out(self, kind: str) -> list[str]:
        """The exhibits that have nothing to show for want of data. The chapter's note stands in for them."""
        return list(dict.fromkeys(need.id for need in self._needs if need.whole and need.kind == kind))

    def data_note(self) -> list[str]:
        """A sentence for each way to get missing data, with the exhibits that wait for it."""
        sentences = []
        for remedy in dict.fromkeys(need.remedy for need in self._needs):
            ids = {
                (kind, whole): [one.id for one in self._needs if one == (kind, one.id, whole, remedy)]
                for kind, whole in (("Table", True), ("Figure", True), ("Table", False))
            }
            parts = [("" if whole else "part of ") + _named(kind, own) for (kind, whole), own in ids.items() if own]
            exhibits = "; ".join(parts)
            sentences.append(f"{exhibits[0].upper()}{exhibits[1:]}: {remedy}")
        return sentences

    def figures(self) -> list[FigureSpec]:
        return [spec for spec in self.exhibits.figures if spec.id not in self.left_out("Figure")]

    def tables(self) -> list[dict[str, Any]]:
        built = [table for name, table in self._tables.items() if name not in self.left_out("Table")]
        scores = [[entry.score for entry in table.entries if entry.score] for table in built]
        differing = [Counter(one.reason for one in own if one.verdict == "differs").most_common() for own in scores]
        return [
            {"table": table, "html": html_table(table), "compared": bool(own), "reasons": reasons}
            for table, own, reasons in zip(built, scores, differing, strict=True)
        ]

    def caption(self, spec: Any) -> str:
        notes = [*source_notes(self.results, spec.sources()), *refusals(self.results, spec.sources())]
        return " ".join([spec.caption, *notes])

    def latex_caption(self, spec: FigureSpec) -> Markup:
        notes = self.caption(spec).removeprefix(spec.caption)
        return Markup(f"{spec.latex_caption} {latex(notes)}" if spec.latex_caption else latex(self.caption(spec)))

    def image(self, exhibit: str) -> str:
        return base64.b64encode(figure_path(self.project, self.name, exhibit, "png").read_bytes()).decode()

    def file(self, kind: Literal["tables", "figures"], exhibit: str) -> Markup:
        return Markup(f"{self.name}/{self.project.file_name(self.name, kind, exhibit)}")

    summary = staticmethod(summary)

    def fits(self) -> list[tuple[str, Any]]:
        samples = [name for name in self.results.study.samples if "span" in self.results.sources[f"samples/{name}"]]
        return [
            (f"{self.results.label('panel', name)}: {label}", fit)
            for name in samples
            if not self.results.restricted(name)  # a fit's warnings may quote its yields
            for label, fit in self.results.sample(name).fits.items()
        ]


def _context(project: Project, studies: Sequence[str]) -> dict[str, Any]:
    chapters = [Chapter(project, name) for name in studies]
    return {
        "title": chapters[0].title if len(chapters) == 1 else "Term-structure models, rebuilt and compared",
        "chapters": chapters,
        "scored": [chapter for chapter in chapters if chapter.results.scores],
        "verdicts": VERDICTS,
        "total": tally(one for chapter in chapters for one in chapter.results.scores),
        "rule": rule_for(chapter.results.sources for chapter in chapters if chapter.results.scores),
        "references": bibliography(chapter.results.study for chapter in chapters),
        "banner": QUICK_NOTE if project.quick else "",
        "config": project.config,
        "version": __version__,
        "number": number,
    }


def write_report(
    project: Project, studies: Sequence[str], path: Path, provenance: Mapping[tuple[str, str, str], str] | None = None
) -> None:
    """`provenance` holds each exhibit's audit trail, by study, kind and id."""
    write_text(path, render("report.html.j2", provenance=provenance or {}, **_context(project, studies)))


def write_paper(project: Project, studies: Sequence[str], path: Path) -> None:
    write_text(path, render("paper.tex.j2", **_context(project, studies)))


def compile_pdf(source: Path, target: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape"]
        # The first run only settles the references and the widths of long tables.
        for draft in (["-draftmode"], []):
            arguments = [*command, *draft, f"-output-directory={scratch}", source.name]
            run = subprocess.run(arguments, cwd=source.parent, capture_output=True, text=True, errors="replace")
            if run.returncode:
                lines = run.stdout[max(run.stdout.find("\n!"), 0) :].strip().splitlines()[:6]
                raise InputError("\n".join([f"pdflatex could not typeset {source}:", *lines]))
        with replacing(target) as partial_file:
            shutil.copyfile(Path(scratch) / f"{source.stem}.pdf", partial_file)
