"""One estimation, as a study describes it."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.registry import check_options, estimate, options_of
from yieldlab.estimators.result import Result
from yieldlab.measurement.registry import supplements_among
from yieldlab.models.registry import get_model, is_model_file
from yieldlab.support.spec import Spec

_model_finder: ContextVar[Callable[[str], Path]] = ContextVar("model_finder", default=Path)


@contextmanager
def finding_models(find: Callable[[str], Path]) -> Iterator[None]:
    """While a description is parsed, `find` is asked for each model file that it names."""
    token = _model_finder.set(find)
    try:
        yield
    finally:
        _model_finder.reset(token)


def _stated_in_place(model: Any) -> Any:
    """A model file gives way to its content, so that editing it reruns the jobs that use it."""
    found = _model_finder.get()(model) if isinstance(model, str) and is_model_file(model) else model
    return get_model(found).statement or model


# A name, the path of a model file, or that file's keys.
ModelSpec = Annotated[str | dict[str, Any], BeforeValidator(_stated_in_place)]


class FitSpec(Spec):
    """A bare name stands for that model with its default estimator."""

    model: ModelSpec
    estimator: str = ""
    fixed: dict[str, float] = {}
    start: dict[str, float] | None = None
    options: dict[str, Any] = {}
    # What the cells call the model and the estimator, if not by their own names.
    model_label: str = ""
    estimator_label: str = ""

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, data: Any) -> Any:
        return {"model": data} if isinstance(data, str) else data

    @model_validator(mode="after")
    def _known(self) -> Self:
        check_options(self._estimator, self.options, get_model(self.model))
        self.files()
        return self

    def files(self) -> list[str]:
        """Those of its series besides the yields, such as surveys."""
        return [name for kind, described in supplements_among(self.options) for name in kind.files(described)]

    def with_series(self, locate: Callable[[str], Path]) -> Self:
        """With those series in the place of their files' names."""
        series = {kind.option: kind.read(described, locate) for kind, described in supplements_among(self.options)}
        return self.model_copy(update={"options": self.options | series}) if series else self

    @property
    def _estimator(self) -> str:
        return self.estimator or get_model(self.model).default_estimator

    @property
    def labels(self) -> tuple[str, str]:
        return self.model_label or get_model(self.model).name, self.estimator_label or self._estimator

    @property
    def name(self) -> str:
        """Tells the fits of one sample or experiment apart: 'cir2/kalman'."""
        return "/".join(self.labels)

    def seeded(self, seed: int) -> Self:
        """With its own random numbers, if it draws any. Replications that shared them would share their error."""
        if "seed" not in options_of(self._estimator):
            return self
        return self.model_copy(update={"options": {"seed": seed} | self.options})

    def run(self, panel: YieldPanel, start: Mapping[str, float] | None = None) -> Result:
        return estimate(panel, self.model, self.estimator or None, self.start or start, self.fixed, **self.options)
