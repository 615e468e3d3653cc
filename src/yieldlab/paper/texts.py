"""Where the Markdown texts of a document are."""

from collections.abc import Sequence
from pathlib import Path

from yieldlab.studies.project import HOME, Project
from yieldlab.support import yamlfile

# The parts of the joint paper that belong to no study. The bundled ones were written for these five papers.
PARTS = ("abstract", "introduction", "method", "since", "conclusion")
PAPERS = ("duan_simonato", "chen_scott", "duffee_stanton", "mcmanus_watt", "bianchi_cesari_panattoni")


def prose_path(project: Project, study: str, part: str = "") -> Path | None:
    """The project's own text for a study, or its `appendix`. A bundled text serves only its own study."""
    name = f"{study}.{part}.md" if part else f"{study}.md"
    return _own_or_bundled(project, name, _is_the_bundled_study(project, study))


def part_paths(project: Project, studies: Sequence[str]) -> dict[str, Path]:
    """The texts that surround the chapters of a document of several studies, by their names in `PARTS`."""
    if len(studies) < 2:
        return {}
    has_the_papers = all(name in studies and _is_the_bundled_study(project, name) for name in PAPERS)
    paths = {part: _own_or_bundled(project, f"paper.{part}.md", has_the_papers) for part in PARTS}
    return {part: path for part, path in paths.items() if path}


def text_files(project: Project, studies: Sequence[str]) -> list[Path]:
    """Every text of a document of these studies."""
    of_studies = (prose_path(project, study, part) for study in studies for part in ("", "appendix"))
    return [*filter(None, of_studies), *part_paths(project, studies).values()]


def _own_or_bundled(project: Project, name: str, bundled_serves: bool) -> Path | None:
    own, bundled = (root / "paper" / "templates" / name for root in (project.root, HOME))
    if own.is_file() and own.resolve() != bundled.resolve():
        return own
    if not bundled.is_file() or not bundled_serves:
        return None
    return own if own.is_file() else bundled


def _is_the_bundled_study(project: Project, study: str) -> bool:
    """False if a bundled study of this name is another study. An edited copy is known by its title."""
    described = HOME / "workflow" / "studies" / f"{study}.yaml"
    if project.sources[study] == described or not described.is_file():
        return True
    return bool(yamlfile.load(described)["title"] == project.study(study).title)
