"""Which models suit a panel, judged without estimating any."""

from typing import Any, NamedTuple

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.curve.bound_choice import at_a_bound
from yieldlab.estimators.registry import options_of
from yieldlab.models.base import Model
from yieldlab.models.curve import CurveModel

# From one month to the next.
_PERSISTENT = 0.5
_FEWEST_YEARS = 3  # for auto


class Workhorse(NamedTuple):
    """The options of the fit behind forecasts and premia."""

    options: dict[str, Any]
    reasons: list[str]


def classic_models(panel: YieldPanel) -> tuple[list[str], str]:
    """Models for the tables of estimates, and the reason."""
    count = len(panel.labels)
    positive = bool(np.nanmin(panel.yields) > 0)
    if count == 1 and positive:
        return ["ckls", "vasicek_rate", "cir_rate"], "Short-rate models, since there is one series."
    if count == 1:
        return ["vasicek_rate", "merton"], "Gaussian short-rate models, since the one series reaches zero."
    models = ["vasicek", "cir", "cir2"] if positive else ["vasicek", "gaussian1", "gaussian2"]
    why = "Models of the whole curve." if positive else "Gaussian models, since the yields reach zero."
    return models if count > 2 else models[:2], why


def curve_model(panel: YieldPanel) -> tuple[str, str]:
    """A model for forecasts and premia, and the reason. A sample that is too short for auto gets a plain one."""
    if panel.gaps.sum() * panel.step >= _FEWEST_YEARS and len(panel.dates) >= 12 * _FEWEST_YEARS:
        return "auto", "The recommended model for term premia, with a prior on Sharpe ratios."
    factors = min(len(panel.labels) - 1, 3)
    if factors == 1:
        return "vasicek", "One factor, since there are only two yields."
    if at_a_bound(panel):
        return f"shadow{factors}", "A shadow-rate model, since the yields sit at a lower bound."
    return f"a0_{factors}", "A Gaussian model with correlated factors, since the yields stay clear of a lower bound."


def workhorse(panel: YieldPanel, model: Model) -> Workhorse:
    """One variance for all yields, since with one for each a model tends to fit a few exactly."""
    if not isinstance(model, CurveModel) or "noise_process" not in options_of(model.default_estimator):
        return Workhorse({}, [])
    kept = _persistence(panel, model.factors)
    if not kept > _PERSISTENT:
        return Workhorse({"noise": "common"}, [])
    reason = f"AR(1) noise, since what the factors cannot explain has a monthly autocorrelation of about {kept:.1f}."
    return Workhorse({"noise": "common", "noise_process": "ar1"}, [reason])


def _persistence(panel: YieldPanel, factors: int) -> float:
    """Of what that many principal components leave of the yields, which is about what a model would."""
    complete = np.isfinite(panel.yields).all(axis=1)
    if complete.sum() <= len(panel.labels) or len(panel.labels) <= factors:
        return 0.0
    centred = panel.yields[complete] - panel.yields[complete].mean(axis=0)
    left = centred @ np.linalg.svd(centred, full_matrices=False)[2][factors:].T
    lag = min(max(round(1 / (12 * panel.step)), 1), len(left) - 1)
    correlation = (left[lag:] * left[:-lag]).sum() / max((left**2).sum(), 1e-16)
    return float(max(correlation, 0.0) ** (1 / (12 * lag * panel.step)))
