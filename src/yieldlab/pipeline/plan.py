"""What each job reads, depends on and writes under a given config. The rules, the jobs and `verify` all ask here."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from yieldlab.paper.accepted import accepted_files, files_in, public_folder
from yieldlab.paper.exhibits import exhibits_of, figure_path, table_path
from yieldlab.paper.manuscript.build import SUBMISSION, manuscript_files
from yieldlab.paper.results import cited_paths, published_path
from yieldlab.paper.texts import text_files
from yieldlab.pipeline.citations import cited_in_text
from yieldlab.pipeline.records import Step
from yieldlab.studies.names import file_name, fingerprint
from yieldlab.studies.project import Project
from yieldlab.studies.source import code_version
from yieldlab.support.errors import InputError

Wildcards = Mapping[str, Any]
# Keys of a description that each kind of exhibit ignores. Any other counts, so a new key is never overlooked.
_NOT_IN_TABLES = {"figures", "claims", "overview", "appendix"}
_NOT_IN_FIGURES = {"title", "citation", "tables", "reasons", "findings", "references", "claims", "overview", "appendix"}


def _names(paths: Iterable[Path]) -> list[str]:
    return [path.as_posix() for path in paths]


def _described(project: Project, study: str, **choice: Any) -> Any:
    return project.study(study).model_dump(mode="json", **choice)


def _collected(project: Project, study: str) -> list[str]:
    return _names(project.results / study / name for name in ("cells.csv", "about.json"))


def _computed(project: Project, study: str) -> list[str]:
    samples = [project.sample_path(study, name) for name in project.study(study).samples]
    return _names([*samples, *(path for name in project.experiments(study) for path in project.chunks(study, name))])


def _printed(project: Project, study: str) -> list[Path]:
    """What a study is scored against: the printed numbers, and the accepted cells that its reasons cite."""
    return [*filter(None, [published_path(project, study)]), *cited_paths(project, study)]


def _behind_figures(project: Project, study: str) -> list[Path]:
    """The printed numbers, the figures' own files and scripts, and the plugins behind the figures or their fits."""
    description = project.study(study)
    own = [project.find(name) for spec in exhibits_of(project, study).figures for name in spec.files()]
    own += [path for spec in exhibits_of(project, study).figures for path in spec.code()]
    is_compared = any(spec.kind == "agreement" for spec in exhibits_of(project, study).figures)
    if is_compared and (folder := public_folder(project, study)):
        own += files_in(folder)
    sources = {source for spec in exhibits_of(project, study).figures for source in spec.sources()}
    drawn = [sample for name, sample in description.samples.items() if f"samples/{name}" in sources]
    return [*_printed(project, study), *own, *project.code_behind(study, description.figures, *drawn)]


def _restricted_in_figures(project: Project, study: str) -> list[str]:
    """The figures' own input files that are restricted."""
    if project.config.restricted or project.lineage.restricted:
        names = [name for spec in exhibits_of(project, study).figures for name in spec.files()]
        with suppress(InputError):
            return [name for name in names if project.is_restricted(project.find(name))]
    return []


def table_files(project: Project, study: str) -> list[str]:
    return _names(table_path(project, study, spec.id) for spec in exhibits_of(project, study).tables)


def figure_files(project: Project, study: str, kind: str) -> list[str]:
    return _names(figure_path(project, study, spec.id, kind) for spec in exhibits_of(project, study).figures)


def _exhibit_files(project: Project, studies: list[str], kind: str) -> list[str]:
    return [path for study in studies for path in table_files(project, study) + figure_files(project, study, kind)]


def _estimate(project: Project, study: str, wildcards: Wildcards) -> Step | None:
    samples = project.study(study).samples
    name = {file_name(name, samples): name for name in samples}.get(wildcards["sample"])
    if name is None:
        return None
    params = {"name": name, "design": project.sample_design(study, name), "code": code_version("estimate")}
    return Step(
        log=f"{study}/estimate/{wildcards['sample']}",
        params=params | ({"restricted": True} if project.reads_restricted_files(study, name) else {}),
        outputs=_names([project.sample_path(study, name)]),
        given=partial(project.sample_files, study, name),
    )


def _simulate(project: Project, study: str, wildcards: Wildcards) -> Step | None:
    experiments = project.study(study).experiments
    name = {file_name(name, experiments): name for name in experiments}.get(wildcards["experiment"])
    if name is None:
        return None
    chunk = f"{wildcards['experiment']}/{wildcards['start']}-{wildcards['stop']}"
    sample = experiments[name].sample
    return Step(
        log=f"{study}/simulate/{chunk}",
        params={"name": name, "design": project.experiment_design(study, name), "code": code_version("simulate")},
        outputs=_names([project.results / study / "replications" / f"{chunk}.csv"]),
        made=_names([project.sample_path(study, sample)] if sample else []),
        given=partial(project.code_behind, study, experiments[name]),
    )


def _cells(project: Project, study: str, wildcards: Wildcards) -> Step:
    made = _computed(project, study)
    design = fingerprint([_described(project, study, include={"data", "experiments", "copies"}), made])
    return Step(
        f"{study}/cells", {"design": design, "code": code_version("simulate")}, _collected(project, study), made
    )


def _reporting(*design: Any) -> dict[str, Any]:
    return {"design": fingerprint(design), "code": code_version("report")}


def _tables(project: Project, study: str, wildcards: Wildcards) -> Step:
    return Step(
        log=f"{study}/tables",
        params=_reporting(_described(project, study, exclude=_NOT_IN_TABLES)),
        outputs=[(project.results / study / "scorecard.csv").as_posix(), *table_files(project, study)],
        made=_collected(project, study),
        given=partial(_printed, project, study),
    )


def _figures(project: Project, study: str, wildcards: Wildcards) -> Step | None:
    if not project.study(study).figures:
        return None
    params = _reporting(_described(project, study, exclude=_NOT_IN_FIGURES), project.config.seed)
    return Step(
        log=f"{study}/figures",
        params=params | ({"restricted": restricted} if (restricted := _restricted_in_figures(project, study)) else {}),
        outputs=figure_files(project, study, "pdf") + figure_files(project, study, "png"),
        made=_collected(project, study) + _computed(project, study),
        given=partial(_behind_figures, project, study),
    )


def _scorecard(project: Project) -> Step:
    parts = _names(project.results / study / "scorecard.csv" for study in project.default_studies)
    return Step("scorecard", _reporting(parts), _names([project.results / "scorecard.csv"]), parts)


def _document(project: Project, name: str, kind: str) -> Step | None:
    if name not in ("paper", "report", *project.sources):
        return None
    studies = [name] if name in project.sources else project.default_studies
    log, outputs = f"{name}.{kind}", _names([project.paper / f"{name}.{kind}"])
    if kind == "pdf":
        made = [(project.paper / f"{name}.tex").as_posix(), *_exhibit_files(project, studies, "pdf")]
        return Step(log, _reporting(), outputs, made)
    made, given = [], []
    for study in studies:
        made += _collected(project, study)
        made += _names(project.sample_path(study, sample) for sample in project.study(study).samples)
        given += [*_printed(project, study), *cited_in_text(project, study)]
    given += [*text_files(project, studies), *accepted_files(project, studies)]
    if kind == "html":
        made += _exhibit_files(project, studies, "png")
    params = _reporting({study: _described(project, study) for study in studies}, project.config.seed)
    return Step(log, {"studies": studies} | params, outputs, made, lambda: given)


def _manuscript(project: Project) -> Step | None:
    if not project.config.manuscript:
        return None
    studies = project.default_studies
    made = [path for study in studies for path in _collected(project, study)] + _exhibit_files(project, studies, "pdf")
    params = _reporting({study: _described(project, study) for study in studies}, project.config.manuscript)
    outputs = _names([project.paper / "manuscript.pdf", project.paper / f"{SUBMISSION}.zip"])

    def given() -> list[Path]:
        files = [*manuscript_files(project), *(path for study in studies for path in _printed(project, study))]
        return [path for path in files if path.as_posix() not in made]

    return Step("manuscript", {"studies": studies} | params, outputs, made, given)


_OF_A_STUDY: dict[str, Callable[[Project, str, Wildcards], Step | None]] = {
    "estimate": _estimate,
    "simulate": _simulate,
    "cells": _cells,
    "tables": _tables,
    "figures": _figures,
}


def stage_of(rule: str) -> str:
    """Whose hash of the source a rule goes by."""
    return {"estimate": "estimate", "simulate": "simulate", "cells": "simulate"}.get(rule, "report")


def step_of(project: Project, rule: str, wildcards: Wildcards) -> Step | None:
    """None for a job that this config has no place for. A record's `params` serve as its wildcards."""
    kind, _, study = rule.partition("_")
    if kind in _OF_A_STUDY:
        study = study or wildcards["study"]
        return _OF_A_STUDY[kind](project, study, wildcards) if study in project.sources else None
    if rule in ("html", "tex", "pdf"):
        return _document(project, wildcards["document"], rule)
    if rule == "manuscript":
        return _manuscript(project)
    return _scorecard(project) if rule == "scorecard" else None
