"""A study's stored results, as exhibits read them."""

from functools import cached_property
from pathlib import Path
from typing import Any

from yieldlab.data.panel import YieldPanel
from yieldlab.display.text import parameter_label, statistic_label
from yieldlab.estimators.result import Result
from yieldlab.models.registry import MODELS, get_model
from yieldlab.paper.evidence import Evidence, accepted_path
from yieldlab.paper.scorecard import Printed, Reason, Score, in_words, read_published, score, tally
from yieldlab.studies.jobs import SampleResults, read_collected, stored_rows
from yieldlab.studies.montecarlo.draws import Draws
from yieldlab.studies.project import HOME, Project
from yieldlab.support.cells import KEY, Cell, Key, as_lists, matches
from yieldlab.support.errors import InputError, unknown
from yieldlab.support.spec import Spec


class NeedsData(Exception):
    """An exhibit rests on a sample whose data are not here. The message says how to get them."""


class _Reasons(Spec):
    reasons: list[Reason]


def published_path(project: Project, study: str) -> Path | None:
    name = project.study(study).published
    if not name:
        return None
    return project.root / name if (project.root / name).is_file() else HOME / "data" / "published" / name


def reasons_of(project: Project, study: str) -> list[Reason]:
    return _Reasons.parse({"reasons": project.study(study).reasons}, study).reasons


def cited_paths(project: Project, study: str) -> list[Path]:
    """The accepted cells that a study's reasons look up."""
    cited = {reason.see.partition("/")[0] for reason in reasons_of(project, study) if reason.see}
    return [accepted_path(project, name) for name in sorted(cited)]


class Results:
    """Tables and the scorecard need only `folder`'s cells.csv and about.json. Figures may use the rest."""

    def __init__(self, project: Project, name: str, folder: Path | None = None) -> None:
        self.project = project
        self.name = name
        self.study = project.study(name)
        self.cells, about = read_collected(folder or project.results / name)
        self.sources: dict[str, Any] = about["sources"]
        self.quick: bool = about["scale"] == "quick"
        self._samples: dict[str, SampleResults] = {}
        self.opened: set[str] = set()  # the samples that were asked for, to tell what a figure shows

    @cached_property
    def published(self) -> dict[Key, Printed]:
        path = published_path(self.project, self.name)
        return read_published(path) if path else {}

    def printed_key(self, **where: str) -> Key | None:
        """The key of the printed cell that stands for ours with these parts, or else of the only one that has them."""
        if cell := self.cell(**where):
            return cell.key if cell.key in self.published else None
        lists = as_lists(where)
        keys = [key for key in self.published if matches(key, lists)]
        return keys[0] if len(keys) == 1 else None

    @property
    def planned(self) -> dict[str, int]:
        """By source, the replications that the description asks for."""
        return {f"experiments/{name}": one.replications for name, one in self.study.experiments.items()}

    @cached_property
    def scores(self) -> list[Score]:
        reasons = [
            one.model_copy(update={"reason": self.cited(one.see).filled(one.reason)}) if one.see else one
            for one in reasons_of(self.project, self.name)
        ]
        return score(self.cells, self.published, reasons, self.sources, self.planned)

    def cited(self, table: str) -> Evidence:
        return Evidence(self.project, table)

    @property
    def verdicts(self) -> str:
        return in_words(tally(self.scores))

    def select(self, **where: str | list[str]) -> list[Cell]:
        lists = as_lists(where)
        return [cell for key, cell in self._keyed if matches(key, lists)]

    @cached_property
    def _keyed(self) -> list[tuple[Key, Cell]]:
        return [(cell.key, cell) for cell in self.cells]

    def cell(self, **where: str) -> Cell | None:
        """The one cell with these parts of the key."""
        found = self.select(**where)
        if len(found) > 1:
            differing = [part for i, part in enumerate(KEY) if len({cell[i] for cell in found}) > 1]
            raise InputError(f"{len(found)} cells of {self.name} fit {where}. Give the {' and '.join(differing)} too.")
        return found[0] if found else None

    def restricted(self, sample: str) -> bool:
        return bool(self.sources[f"samples/{sample}"].get("restricted"))

    def _require(self, name: str) -> None:
        if name not in self.study.samples:
            raise unknown("sample", name, self.study.samples)
        if remedy := self.sources[f"samples/{name}"].get("needs_data"):
            raise NeedsData(remedy)

    def sample(self, name: str) -> SampleResults:
        self._require(name)
        self.opened.add(name)
        if name not in self._samples:
            self._samples[name] = SampleResults(self.project.sample_path(self.name, name))
        return self._samples[name]

    def opened_panels(self) -> list[YieldPanel]:
        """The panels of the samples that were asked for."""
        return [self._samples[name].panel for name in self.opened if self._samples[name].available]

    def fit(self, sample: str, name: str) -> Result:
        """`name` is 'cir2/kalman', or 'cir2' for the first fit of that model."""
        fits = self.sample(sample).fits
        for label, fit in fits.items():
            if name in (label, label.rpartition("/")[0]):
                return fit
        raise unknown(f"fit of the sample {sample}", name, fits)

    def draws(self, experiment: str) -> Draws:
        if experiment not in self.study.experiments:
            raise unknown("experiment", experiment, self.study.experiments)
        if sample := self.study.experiments[experiment].sample:
            self._require(sample)
        return Draws(stored_rows(self.project, self.name, experiment))

    def label(self, part: str, value: str) -> str:
        """How to show one part of a cell's key."""
        if value in self.study.labels:
            return self.study.labels[value]
        if part == "panel" and value in self.study.samples:
            return self.study.samples[value].title or value
        if part == "model" and value in MODELS:
            return get_model(value).title
        if part == "estimator":
            return statistic_label(value) if len(value) > 4 else value.upper()
        return (
            parameter_label(value) if part == "parameter" else statistic_label(value) if part == "statistic" else value
        )
