"""Which estimator takes which model, found by trying every pair.

An estimator takes a model if it finishes the fit or begins its search, and refuses it if it raises `InputError` first.
Any other error stops the script.
"""

from functools import cache

from manual_tables.markdown import table

import yieldlab as yl
from yieldlab.estimators.registry import ESTIMATORS, estimate
from yieldlab.models.curve import CurveModel
from yieldlab.models.registry import MODELS, get_model
from yieldlab.support import progress


class AtWork(BaseException):
    """Stops a fit that has begun its search. It is no `Exception`, so that no estimator takes it for a failed start."""


def stop_at_work(message: str) -> None:
    if message != progress.COMPILING:
        raise AtWork


@cache
def panel_of(*maturities: str) -> yl.YieldPanel:
    """Twenty years in which yields stayed well above zero, so that no estimator has a reason to refuse the data."""
    return yl.example_yields("mcculloch_kwon").select(maturities, start="1965-01", end="1984-12")


def takes(estimator: str, model: str) -> bool:
    """Try a model of the curve on several yields, and any other on one short rate."""
    is_curve = isinstance(get_model(model), CurveModel)
    panel = panel_of("3m", "6m", "1y", "3y", "5y", "10y") if is_curve else panel_of("3m")
    try:
        with progress.listening(stop_at_work):
            estimate(panel, model, estimator)
    except AtWork:
        return True
    except yl.InputError:
        return False
    return True


def marked(estimator: str, model: str) -> str:
    """The model's name, in bold if this is its default estimator."""
    return f"**`{model}`**" if get_model(model).default_estimator == estimator else f"`{model}`"


def pairs() -> str:
    """A row for each estimator. Those that take the same models, and are no model's default, share one."""
    estimators_by_models: dict[str, list[str]] = {}
    for estimator in ESTIMATORS:
        models = ", ".join(marked(estimator, model) for model in MODELS if takes(estimator, model))
        if models:
            estimators_by_models.setdefault(models, []).append(f"`{estimator}`")
    rows = [[", ".join(estimators), models] for models, estimators in estimators_by_models.items()]
    return table(["Estimator", "Models"], rows)
