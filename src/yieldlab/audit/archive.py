"""The replication package as one file. Only what is listed here or in the manifest gets in."""

import io
import json
import tarfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from yieldlab.audit.findings import Findings
from yieldlab.audit.manifest import NAME, Manifest, inside, packed_path
from yieldlab.audit.present import advise, check_present
from yieldlab.audit.readme import BUNDLED_DATA, in_checkout, shareable, write_trail
from yieldlab.audit.reference import REFERENCE
from yieldlab.audit.verify import check_files
from yieldlab.paper.exhibits import exhibits_of
from yieldlab.pipeline.freshness import config_files
from yieldlab.pipeline.records import record_files
from yieldlab.studies.lineage import LINEAGE
from yieldlab.studies.project import PACKED, shortened
from yieldlab.studies.source import HOME, PACKAGE, source_files
from yieldlab.support.errors import InputError
from yieldlab.support.files import checksum, replacing
from yieldlab.support.user_code import is_code, with_local_imports
from yieldlab.version import __version__

_PROJECT = ("Snakefile", "config.yaml", "LICENSE*", "paper/templates/*.md")
_WORKFLOW = ("workflow/**/*.smk", "workflow/**/*.py", "workflow/**/*.yaml", "environment.yml", "paper/templates/*.md")
_BUNDLED = (*_WORKFLOW, *BUNDLED_DATA, "data/published/*.csv", "data/README.md", "LICENSE")
# The papers' reasons look numbers up in the first, and their documents show all of these.
_CITED = (
    "results/reference/explanations/cells.csv",
    "results/reference/explanations/about.json",
    "results/reference/*/public/cells.csv",
    "results/reference/*/public/about.json",
)
_DEVELOPMENT = ("benchmarks/*.py", "benchmarks/*.json", "scripts/*.py")
_EXAMPLE_FILES = ("Snakefile", "*.yaml", "*.md", ".gitignore", "code/*.py", "manuscript/*.*", "data/printed.csv")
_EXAMPLES = ("examples/*.yaml", *(f"examples/*/{name}" for name in _EXAMPLE_FILES))
_CHECKOUT = ("run", "pyproject.toml", "requirements.lock", "docs/**/*.md", *_EXAMPLES, ".ci/*", *_DEVELOPMENT)
_PYPROJECT = f"""[build-system]
requires = ["hatchling"]
build-backend = "hatchling.build"

[project]
name = "yieldlab"
version = "{__version__}"
scripts = {{ yieldlab = "yieldlab.cli:main" }}
"""


def _under(folder: Path, patterns: Sequence[str], to: Path) -> Iterator[tuple[Path, Path]]:
    for pattern in patterns:
        yield from ((to / path.relative_to(folder), path) for path in folder.glob(pattern) if path.is_file())


def _library(to: Path) -> Iterator[tuple[Path, Path]]:
    """Just what the hash of the source covers, so that the unpacked copy has the same."""
    return ((to / name, PACKAGE / name) for name in source_files(PACKAGE))


def installable_files() -> dict[Path, Path]:
    """The files of an installed yieldlab, by their paths in its package."""
    return dict([*_library(Path()), *_under(HOME, (*_BUNDLED, *_CITED), Path("bundled"))])


def _descriptions(manifest: Manifest) -> Iterator[tuple[Path, Path]]:
    """The config, study and model files as they are today, which `check_present` has found to agree with the run."""
    for job in manifest.jobs:
        yield from ((Path(path), Path(path)) for path in config_files(job) if inside(path) and Path(path).is_file())
    for study, project in manifest.studies.items():
        for file in project.description_files(study):
            name, is_study = shortened(file), file == project.sources[study]
            if is_study and file.is_relative_to(HOME / "workflow"):
                continue
            if is_study and not inside(str(file)):
                raise InputError(f"{file} lies outside the project, so an archive would lack it. Move it inside.")
            yield packed_path(name, checksum(file)), file


def _own_code(manifest: Manifest) -> Iterator[tuple[Path, Path]]:
    """The Snakefiles, the scripts and the plugins, whether or not a job has used them: a run would still need them."""
    plugins = [file for project in manifest.studies.values() for file in project.plugin_files]
    paths = [*manifest.lineage.sources, *(shortened(file) for one in plugins for file in with_local_imports(one))]
    paths += [path for path, _ in manifest.files if is_code(path)]
    paths += [path for job in manifest.of("", "manuscript") for path in job.inputs]
    for path in dict.fromkeys(paths):
        if inside(path):
            if Path(path).is_file() and shareable(manifest, path):
                yield Path(path), Path(path)
        elif path in map(shortened, plugins):
            yield packed_path(path, checksum(path)), Path(path)
        else:
            raise InputError(f"{path} lies outside the project, so an archive would lack it. Move it inside.")


def _whereabouts(manifest: Manifest, members: Mapping[Path, object]) -> dict[str, str]:
    """The place in the archive of each data or model file whose name in a description will lead nowhere."""
    found: dict[str, Path] = {}
    for job in (job for job in manifest.jobs if job.rule == "cells"):
        project = manifest.present(job)
        for sample, described in project.study(job.study).samples.items():
            recipe = project.recipe(job.study, sample)
            names = [part.name for part in recipe.files] if recipe else []
            names += [name for analysis in described.analyses for name in analysis.files()]
            with suppress(InputError):  # restricted data, in an archive that is packed again
                found |= zip(names, project.sample_files(job.study, sample), strict=False)
        with suppress(InputError):
            figures = exhibits_of(project, job.study).figures
            found |= {name: project.find(name) for figure in figures for name in figure.files()}
        found |= project.model_files[job.study]
        found |= zip(project.config.plugins, project.plugin_files, strict=True)
    elsewhere = {name: path for name, path in found.items() if not (inside(name) and inside(shortened(path)))}
    places = {name: packed_path(shortened(path), checksum(path)) for name, path in elsewhere.items()}
    return {name: place.as_posix() for name, place in places.items() if place in members}


def _code(manifest: Manifest) -> dict[Path, Path | str]:
    """A checkout is packed as it is laid out. A study of one's own gets an installable copy of yieldlab in code/."""
    here = Path()
    if in_checkout():
        tests = [(Path("tests", name),) * 2 for name in source_files(Path("tests"))]
        return dict([*_under(here, (*_BUNDLED, *_CHECKOUT), here), *_library(Path("src/yieldlab")), *tests])
    package = Path("code/src/yieldlab")
    members: dict[Path, Path | str] = {package / name: path for name, path in installable_files().items()}
    members[Path("code/pyproject.toml")] = _PYPROJECT
    members[Path("code/requirements.lock")] = "".join(f"{name}=={v}\n" for name, v in manifest.packages.items())
    return members


def _members(manifest: Manifest) -> dict[Path, Path | str]:
    """Each name in the archive, with its file or its text."""
    members = _code(manifest) | dict(_under(Path(), _PROJECT, Path())) | dict(_under(REFERENCE, ["**/*"], REFERENCE))
    members |= _descriptions(manifest)
    members |= _own_code(manifest)
    for path, sha256 in manifest.files:
        if shareable(manifest, path) and (found := manifest.locate(path, sha256)):
            members[packed_path(path, sha256)] = found
    for own in (*record_files(manifest.results), manifest.results / NAME, manifest.results / "scorecard.csv", LINEAGE):
        if own.exists():
            members[own] = own
    members[Path("README.md")] = manifest.results / "README.md"
    if Path("README.md").is_file():
        members[Path("ABOUT.md")] = Path("README.md")
    # Whatever name a restricted file goes under.
    secret = {sha256 for path, sha256 in manifest.withheld.items() if not shareable(manifest, path)}
    members = {name: one for name, one in members.items() if isinstance(one, str) or checksum(one) not in secret}
    if files := _whereabouts(manifest, members):
        members[PACKED] = json.dumps({"yieldlab": "packed", "format": 1, "files": files}, indent=1) + "\n"
    return members


def write_archive(results: Path, target: Path) -> None:
    manifest = write_trail(results)
    check_files(findings := Findings(), manifest)
    check_present(findings, manifest, manifest.jobs)
    if findings.faults:
        advise(findings, manifest)
        advice = [f"To mend this: {command}" for command in findings.advice]
        raise InputError("\n".join(["The archive would not verify. Rebuild these first:", *findings.faults, *advice]))
    with replacing(target) as partial, tarfile.open(partial, "w:gz", compresslevel=6) as archive:
        for name, source in sorted(_members(manifest).items()):
            content = source.encode() if isinstance(source, str) else source.read_bytes()
            entry = tarfile.TarInfo(f"replication/{name.as_posix()}")
            # Times are kept. Owners are not.
            entry.size, entry.mtime = len(content), time.time() if isinstance(source, str) else source.stat().st_mtime
            entry.mode = 0o755 if isinstance(source, Path) and source.stat().st_mode & 0o100 else 0o644
            archive.addfile(entry, io.BytesIO(content))
