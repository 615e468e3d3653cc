"""The replication README, in the sections of the Social Science Data Editors' template, filled in from the run."""

import re
from itertools import groupby
from pathlib import Path
from typing import Any

import jinja2

from yieldlab.audit.manifest import Manifest, command, inside, packed_path, target_of
from yieldlab.audit.trace import data_notes, describe_code, exhibits, role_of
from yieldlab.studies.project import HOME
from yieldlab.support.files import write_text
from yieldlab.support.user_code import is_code

BUNDLED_DATA = ("data/raw/mcculloch_kwon.csv", "data/raw/us_macro.csv", "data/raw/us_treasury.csv")


def in_checkout() -> bool:
    """Whether the project's folder is yieldlab's own, and not a study that uses it."""
    return HOME.resolve() == Path.cwd().resolve()


def shareable(manifest: Manifest, path: str) -> bool:
    """The bundled yields stay public, even where they were spliced with restricted ones."""
    return path not in manifest.withheld or Path(path).resolve() in [(HOME / one).resolve() for one in BUNDLED_DATA]


def _text(value: object) -> str:
    """Users' text, inert in Markdown and on one line."""
    return re.sub(r"([\\`*\[\]<>|]|(?<!\w)_)", r"\\\1", " ".join(str(value).split()))


def _code(value: object) -> str:
    text = " ".join(str(value).split()).replace("|", "\\|")
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence}{text}{fence}" if len(fence) == 1 else f"{fence} {text} {fence}"


def _data(manifest: Manifest) -> list[dict[str, Any]]:
    """Return what the README says of each data file that a sample, a figure or one of the user's rules reads."""
    found: dict[str, dict[str, Any]] = {}

    def add(inputs: dict[str, str], reader: str, notes: list[str]) -> None:
        for path, sha256 in inputs.items():
            if is_code(path) or path in manifest.makers or path in manifest.printed or path in manifest.temporary:
                continue
            provided = shareable(manifest, path)
            name = packed_path(path, sha256).as_posix() if provided or inside(path) else Path(path).name
            maker = manifest.lineage.makers.get(path)
            entry = found.setdefault(path, {"name": name, "sha256": sha256, "provided": provided, "notes": {}})
            entry["notes"] |= dict.fromkeys(notes)
            entry["rule"] = maker and maker.rule
            entry["readers"] = sorted({*entry.get("readers", ()), reader})

    for job in manifest.jobs:
        if job.rule == "estimate":
            add(job.inputs, job.study, data_notes(manifest, job))
        elif job.rule.startswith("figures_"):
            add(job.inputs, job.study, [])
    for own in reversed(manifest.lineage.jobs):
        # A raw file has the source that the description gives for what is made from it.
        add(own.inputs, own.rule, [note for path in own.outputs if path in found for note in found[path]["notes"]])
    return sorted(found.values(), key=lambda entry: entry["name"])


def _scripts(manifest: Manifest) -> list[str]:
    """Return the user's own programs, apart from the top Snakefile."""
    paths = {path for path, _ in manifest.files if is_code(path)} | set(manifest.lineage.sources)
    return sorted(paths - {"Snakefile"})


def _from_outside(manifest: Manifest) -> dict[str, str]:
    """Return the inputs of the user's rules that lie outside the project, with the place of each in the archive."""
    files = [file for job in manifest.lineage.jobs for file in job.inputs.items()]
    outside = [file for file in files if not inside(file[0]) and shareable(manifest, file[0])]
    return {path: packed_path(path, sha256).as_posix() for path, sha256 in outside}


def _duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.0f} s"
    if seconds < 7200:
        return f"{seconds / 60:.0f} min"
    return f"{seconds / 3600:.1f} h"


def _study(manifest: Manifest, name: str) -> dict[str, Any]:
    """Return what the README says of one study: its files, its command, its exhibits and its cost."""
    project = manifest.studies[name]
    jobs = [job for job in manifest.jobs if job.study == name]
    config = project.config.model_dump(mode="json", exclude_unset=True)
    file = project.sources[name]
    return {
        "name": name,
        "description": project.study(name),
        "file": file and file.name,
        "models": [path.name for path in project.description_files(name) if path != file],
        "seed": project.config.seed,
        "on_request": name not in project.default_studies,
        "command": command(config, target_of(jobs[-1]), "--forceall"),
        "exhibits": exhibits(project, name),
        "jobs": len(jobs),
        "replications": sum(len(range(*job.seed["replications"])) for job in manifest.of(name, "simulate")),
        "cpu_seconds": sum(job.cpu_seconds for job in jobs),
        "memory": max(job.peak_memory_mb or 0 for job in jobs),
    }


def _machines(manifest: Manifest) -> list[dict[str, Any]]:
    hardware = sorted((job.environment["hardware"] for job in manifest.jobs), key=str)
    return [machine for machine, _ in groupby(hardware)]


def _template() -> jinja2.Template:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("yieldlab.audit"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters |= {"text": _text, "code": _code, "duration": _duration, "role": role_of}
    return templates.get_template("README.md.j2")


def readme(manifest: Manifest) -> str:
    """Return the README's text."""
    return _template().render(
        manifest=manifest,
        results=manifest.results.as_posix(),
        studies=[_study(manifest, name) for name in manifest.studies],
        data=_data(manifest),
        printed=manifest.printed,
        own_jobs=manifest.lineage.jobs,
        scripts=_scripts(manifest),
        from_outside=_from_outside(manifest),
        manuscripts=manifest.of("", "manuscript"),
        everything=_command_for_everything(manifest),
        code=sorted({describe_code(job.environment) for job in manifest.jobs}),
        machines=_machines(manifest),
        packages=manifest.jobs[-1].environment["packages"],
        quick=any(project.quick for project in manifest.studies.values()),
        checkout=in_checkout(),
        megabytes=sum(Path(path).stat().st_size for path in manifest.makers if Path(path).exists()) / 1e6,
    )


def _command_for_everything(manifest: Manifest) -> str:
    """The default target, where it builds more than the studies' own targets do. Otherwise empty."""
    if not manifest.lineage.jobs and not manifest.of("", "manuscript"):
        return ""
    return command(manifest.jobs[-1].config, "--forceall")


def write_trail(results: Path) -> Manifest:
    """Bring the manifest and the README up to date with the jobs that have finished."""
    manifest = Manifest.gather(results)
    manifest.write()
    if manifest.studies:
        write_text(results / "README.md", readme(manifest))
    return manifest
