"""The accepted cells that a study's text and findings look up with `results.cited("study/table")`."""

import re
from contextlib import suppress
from pathlib import Path

from yieldlab.paper.evidence import accepted_path
from yieldlab.paper.texts import text_files
from yieldlab.studies.project import HOME, Project
from yieldlab.support.errors import InputError

# The group is the study, where the call spells it out.
_CITATION = re.compile(r"""(?:\.\s*cited\b|["']cited["'])(?:\s*\(\s*["']([^"'/]+)/)?""")


def cited_in_text(project: Project, study: str) -> list[Path]:
    """Return those cells' files. A text that computes the name of a study may cite any that has been accepted."""
    description = project.study(study)
    texts = [str(value) for one in (*description.findings, *description.claims) for value in one.values()]
    texts += [path.read_text(encoding="utf-8", errors="replace") for path in text_files(project, [study])]
    names = {name for text in texts for name in _CITATION.findall(text)}
    if "" in names:
        names = _accepted_studies(project)
    paths = []
    for name in sorted(names):
        with suppress(InputError):  # the job reports it, if the text comes to that look-up
            paths.append(accepted_path(project, name))
    return paths


def _accepted_studies(project: Project) -> set[str]:
    return {path.parent.name for root in (project.root, HOME) for path in root.glob("results/reference/*/cells.csv")}
