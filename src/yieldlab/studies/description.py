"""The validated description of a study."""

from typing import Any, ClassVar, Self

from pydantic import model_validator

from yieldlab.data.exclusion import period_of
from yieldlab.studies.analyses import AnyAnalysis
from yieldlab.studies.experiments import AnyExperiment
from yieldlab.studies.recipe import Day, Maturity, Recipe
from yieldlab.support.cells import Where, check_parts
from yieldlab.support.errors import InputError, unknown
from yieldlab.support.spec import Spec


class DataSet(Spec):
    """A recipe for each setting of `data`. A bare recipe serves both; with none, the samples need data."""

    bundled: Recipe | None = None
    public: Recipe | None = None
    # Said wherever results are missing for want of these data, if `data=public` is not the answer.
    how_to_get: str = ""

    @model_validator(mode="wrap")
    @classmethod
    def _from_recipe(cls, data: Any, handler: Any) -> Any:
        return handler({"bundled": data} if isinstance(data, dict) and "files" in data else data)


class Period(Spec):
    start: Day
    end: Day

    @model_validator(mode="before")
    @classmethod
    def _from_any_form(cls, data: Any) -> Any:
        return data if isinstance(data, dict) else dict(zip(("start", "end"), period_of(data), strict=True))

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        period_of((self.start, self.end))
        return self


class Sample(Spec):
    later_keys = frozenset({"exclude"})

    data: str
    title: str = ""
    maturities: list[Maturity] | None = None
    start: Day | None = None
    end: Day | None = None
    frequency: str | None = None
    weekday: str | None = None
    analyses: list[AnyAnalysis] = []
    exclude: list[Period] = []


class Copy(Spec):
    """Files the cells `where` selects under another key too, or with `move` under that key alone."""

    where: Where
    to: dict[str, str]
    move: bool = False

    @model_validator(mode="after")
    def _parts_of_the_key(self) -> Self:
        check_parts(self.to)
        return self


class Study(Spec):
    title: str
    citation: str = ""
    published: str = ""  # a CSV of printed cells, to be compared with
    data: dict[str, DataSet] = {}
    samples: dict[str, Sample] = {}
    experiments: dict[str, AnyExperiment] = {}
    copies: list[Copy] = []
    # The reporting layer validates these.
    tables: list[dict[str, Any]] = []
    figures: list[dict[str, Any]] = []
    reasons: list[dict[str, Any]] = []
    findings: list[dict[str, Any]] = []  # for the opening summary
    references: list[str] = []  # for the bibliography: keys of the bundled list, or citations in full
    labels: dict[str, str] = {}  # how tables and figures show a panel, model, estimator, parameter or statistic
    claims: list[dict[str, Any]] = []  # what the authors of the rebuilt paper claimed
    overview: dict[str, Any] | None = None  # what the main text shows; the other exhibits then go to an appendix
    appendix: bool = False  # in a document of several studies, this one stands after the main text

    later_keys: ClassVar[frozenset[str]] = frozenset({"claims", "overview", "appendix"})

    @model_validator(mode="after")
    def _references(self) -> Self:
        for sample in self.samples.values():
            if sample.data not in self.data:
                raise unknown("data set", sample.data, self.data)
        for experiment in self.experiments.values():
            if experiment.sample and experiment.sample not in self.samples:
                raise unknown("sample", experiment.sample, self.samples)
            if experiment.same_draws_as and experiment.same_draws_as not in self.experiments:
                raise unknown("experiment", experiment.same_draws_as, self.experiments)
        return self


def parse_study(data: Any, source: str, quick: bool) -> Study:
    """Any analysis or experiment may hold a mapping `quick`, whose keys take over at that scale."""

    def prepared(part: Any, name: object) -> Any:
        if not isinstance(part, dict):
            return part
        smaller = part.get("quick", {})
        if not isinstance(smaller, dict):
            raise InputError(f"{source}: {name}: `quick` takes keys and their values at scale=quick.")
        return {"panel": str(name)} | {k: v for k, v in part.items() if k != "quick"} | (smaller if quick else {})

    if isinstance(data, dict):
        # Keys that start with an underscore only hold YAML anchors.
        data = {key: value for key, value in data.items() if not str(key).startswith("_")}
        if isinstance(data.get("experiments"), dict):
            data["experiments"] = {name: prepared(part, name) for name, part in data["experiments"].items()}
        if isinstance(data.get("samples"), dict):
            data["samples"] = {
                name: sample | {"analyses": [prepared(part, name) for part in sample["analyses"]]}
                if isinstance(sample, dict) and isinstance(sample.get("analyses"), list)
                else sample
                for name, sample in data["samples"].items()
            }
    return Study.parse(data, source)
