"""The paper and the report: the same chapters, typeset twice."""

import shutil
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from yieldlab.display.rendering import render
from yieldlab.display.summary import summary
from yieldlab.display.text import number
from yieldlab.paper.accepted import cited_folders, cited_results
from yieldlab.paper.bibliography import bibliography
from yieldlab.paper.chapter import Chapter as Chapter
from yieldlab.paper.chapter import typeset_file
from yieldlab.paper.claims import CONFIRMED, NOT_CONFIRMED, UNTESTABLE
from yieldlab.paper.directory import Directory, link
from yieldlab.paper.notes import QUICK_NOTE
from yieldlab.paper.prose import Typeset
from yieldlab.paper.results import Results
from yieldlab.paper.scorecard import VERDICTS, rule_for, tally
from yieldlab.paper.shelf import Shelf
from yieldlab.paper.texts import part_paths
from yieldlab.paper.texts import prose_path as prose_path
from yieldlab.studies.project import Project
from yieldlab.support.errors import InputError
from yieldlab.support.files import replacing, write_text
from yieldlab.version import __version__

NO_TEX = "No PDF, since pdflatex was not found: install TeX Live or MiKTeX (Debian: texlive-latex-recommended lmodern)."
_TITLES = {
    "introduction": "Introduction",
    "method": "How the papers are compared",
    "since": "What has changed since",
    "conclusion": "Conclusion",
}


def _context(project: Project, studies: Sequence[str]) -> dict[str, Any]:
    paths = part_paths(project, studies)
    cited = cited_folders(project, list(studies))
    directory = Directory(project, studies, list(cited), list(paths))
    shelves = {name: Shelf(Results(project, name), directory) for name in studies}
    shelves |= {name: Shelf(cited_results(project, name, folder), directory) for name, folder in cited.items()}
    chapters = [Chapter(project, name, directory, shelves) for name in studies]
    total = tally(one for chapter in chapters for one in chapter.results.scores)
    look_ups = _look_ups_of_parts(chapters, directory) | {"score": total}
    parts = {part: typeset_file(path, look_ups) for part, path in paths.items()}
    return {
        "title": chapters[0].title if len(chapters) == 1 else "Term-structure models, rebuilt and compared",
        "chapters": chapters,
        "main": [chapter for chapter in chapters if chapter.place.in_main_text],
        "appended": sorted((one for one in chapters if one.place.appendix), key=lambda one: not one.place.in_main_text),
        "cited": _cited_tables(chapters, [shelves[name] for name in cited], directory),
        "parts": parts,
        "part_titles": _TITLES,
        "directory": directory,
        "scored": [chapter for chapter in chapters if chapter.results.scores],
        "verdicts": VERDICTS,
        "total": total,
        "rule": rule_for(chapter.results.sources for chapter in chapters if chapter.results.scores),
        "references": bibliography(chapter.results.study for chapter in chapters),
        "banner": QUICK_NOTE if project.quick else "",
        "config": project.config,
        "version": __version__,
        "number": number,
        "summary": summary,
    }


def _look_ups_of_parts(chapters: Sequence[Chapter], directory: Directory) -> dict[str, Any]:
    """For the texts that belong to no study. `study(name)` gives that study's look-ups, or none if it is absent."""
    contexts = {chapter.name: chapter.context for chapter in chapters}
    verdicts = [claim.verdict for chapter in chapters for claim in chapter.claims]
    counts = {verdict.replace(" ", "_"): verdicts.count(verdict) for verdict in (CONFIRMED, NOT_CONFIRMED, UNTESTABLE)}

    def section(part: str) -> Typeset:
        return link("Section", directory.part_numbers[part], f"part:{part}")

    def table_of(part: str) -> Typeset:
        return link("Table", directory.part_tables[part], f"table-of:{part}")

    return {
        "study": lambda name: contexts.get(name),
        "claims": counts | {"all": len(verdicts)},
        "section": section,
        "table_of": table_of,
        "quick": chapters[0].project.quick,
        "number": number,
    }


def _cited_tables(
    chapters: Sequence[Chapter], shelves: Sequence[Shelf], directory: Directory
) -> list[tuple[Shelf, list[dict[str, Any]]]]:
    """Of each study that is only cited, the tables that some text or reason refers to."""
    for chapter in chapters:
        for difference in chapter.differences.values():
            if difference.see:
                chapter.cited(difference.see)
    found = []
    for shelf in shelves:
        if wanted := {table for study, table in directory.cited_tables if study == shelf.name}:
            found.append((shelf, shelf.tables(only=wanted)))
    return found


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
