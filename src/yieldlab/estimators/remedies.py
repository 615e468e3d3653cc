"""What to try when a fitted curve is in doubt. A remedy names only what exists, and what the panel can bear."""

from yieldlab.estimators.curve.bound_choice import at_a_bound
from yieldlab.estimators.result import Result

_MOST_GAUSSIAN = 4  # factors
_MOST_SHADOW = 3


def larger_model(fit: Result) -> str:
    """The name of a model with one more factor that suits the yields, or '' if there is none."""
    factors = fit.curve.latent + 1
    if factors >= len(fit.panel.maturities):
        return ""
    if _is_bounded(fit) or (factors <= _MOST_SHADOW and _could_be_bounded(fit)):
        return f"shadow{factors}" if factors <= _MOST_SHADOW else ""
    return f"a0_{factors}" if factors <= _MOST_GAUSSIAN else ""


def for_a_poor_fit(fit: Result) -> str:
    """A sentence on what to try when the model cannot follow the yields."""
    if larger := larger_model(fit):
        return f"Fit {larger}, which has one more factor."
    if not _is_bounded(fit) and fit.curve.latent > 1 and _could_be_bounded(fit):
        return f"Fit shadow{min(fit.curve.latent, _MOST_SHADOW)}, since the yields sit at a lower bound."
    return "Leave out the yields that it misses most, or fit a shorter window."


def _is_bounded(fit: Result) -> bool:
    return "bound" in fit.model.options


def _could_be_bounded(fit: Result) -> bool:
    """Whether a shadow-rate model would suit the yields, and could take the fit's other series."""
    return at_a_bound(fit.panel) and not fit.curve.direct
