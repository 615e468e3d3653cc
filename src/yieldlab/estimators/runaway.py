"""Long-run means that are no estimates, because the factor hardly reverts to them."""

import math
import re
from collections.abc import Mapping

from yieldlab.estimators.inference.tests import ENDLESS, is_half_life
from yieldlab.estimators.result import Result
from yieldlab.models.rate.ckls import CKLS


def runaway(values: Mapping[str, float]) -> list[str]:
    """A mean is a drift over a speed. With the speed at zero, one beyond 100% only tells where the climb stopped."""
    if not any(is_half_life(name) and value > ENDLESS for name, value in values.items()):
        return []
    return [name for name, value in values.items() if re.fullmatch(r"theta\d*|mean_rate", name) and abs(value) > 1]


def endless_half_life(fit: Result) -> dict[str, tuple[float, float]]:
    """An infinite half-life for an explosive short rate, so that its replication counts among the slowest."""
    explosive = isinstance(fit.model, CKLS) and fit.model.reverts and "half_life" not in fit.estimates.derived
    return {"half_life": (math.inf, math.nan)} if explosive else {}


def reported(fit: Result) -> dict[str, tuple[float, float]]:
    """The fit's quantities and their standard errors, with each runaway mean infinite."""
    quantities = fit.quantities()
    values = {name: value for name, (value, _) in quantities.items()}
    return quantities | {name: (math.copysign(math.inf, values[name]), math.nan) for name in runaway(values)}
