"""Accepted results that a document shows beside its own: those on public data, and the experiments that it cites."""

from pathlib import Path

from yieldlab.paper.results import Results, cited_paths
from yieldlab.studies.project import HOME, Project

_BUNDLED_STUDIES = HOME / "workflow" / "studies"
_FILES = ("cells.csv", "about.json")


def is_bundled(project: Project, study: str) -> bool:
    source = project.sources.get(study)
    return source is not None and source.resolve().parent == _BUNDLED_STUDIES.resolve()


def data_of(project: Project, study: str) -> str:
    """Whose data this build of a study uses: `bundled`, `public`, or the user's `own`."""
    return "own" if project.config.datasets.get(study) else project.config.data


def public_folder(project: Project, study: str) -> Path | None:
    """Where the study's accepted results on public data are, unless this build uses those data itself."""
    if project.config.data == "public":
        return None
    roots = [project.root, HOME] if is_bundled(project, study) else [project.root]
    folders = (root / "results" / "reference" / study / "public" for root in roots)
    return next(filter(_has_cells, folders), None)


def cited_folders(project: Project, studies: list[str]) -> dict[str, Path]:
    """The accepted results of the other studies that these studies' reasons cite, if their tables can be made."""
    folders = {path.parent.name: path.parent for study in studies for path in cited_paths(project, study)}
    return {
        name: folder
        for name, folder in folders.items()
        if name not in studies and _has_cells(folder) and _describing(project, name)
    }


def cited_results(project: Project, study: str, folder: Path) -> Results:
    """`study` and `folder` are an item of `cited_folders`."""
    return Results(_describing(project, study) or project, study, folder)


def accepted_files(project: Project, studies: list[str]) -> list[Path]:
    """Every accepted file that a document of these studies shows."""
    folders = [*filter(None, (public_folder(project, study) for study in studies))]
    folders += cited_folders(project, studies).values()
    return [path for folder in folders for path in files_in(folder)]


def files_in(folder: Path) -> list[Path]:
    return [folder / name for name in _FILES]


def _has_cells(folder: Path) -> bool:
    return all(path.is_file() for path in files_in(folder))


def _describing(project: Project, study: str) -> Project | None:
    """A project that has this study's description. A bundled study need not be in the config to be cited."""
    if study in project.sources:
        return project
    if (_BUNDLED_STUDIES / f"{study}.yaml").is_file():
        return Project({"studies": [study]}, project.root)
    return None
