"""What a model of the curve can learn from a single yield: its dynamics, and nothing of the price of risk."""

from collections.abc import Mapping

from yieldlab.data.maturities import listed
from yieldlab.data.panel import YieldPanel
from yieldlab.models.curve import CurveModel
from yieldlab.support.errors import Doubt, InputError


def unpriced(model: CurveModel, panel: YieldPanel, fixed: Mapping[str, float]) -> tuple[dict[str, float], list[str]]:
    """The prices of risk to hold at zero because the panel has one yield, and a note that says so.

    A model that has no such parameters is refused, unless the user has restricted it.
    """
    if len(panel.maturities) > 1:
        return {}, []
    prices = model.pricing_only()
    if not prices and fixed.keys().isdisjoint(model.names):
        raise InputError(
            f"One yield cannot identify {model.name}, which describes a whole curve. Fit vasicek_rate to this series, "
            "or add maturities."
        )
    free = [name for name in prices if name not in fixed]
    if not free:
        return {}, []
    text = f"One rate alone cannot identify {listed(free)}: fixed at zero. For one series, vasicek_rate is simpler."
    return dict.fromkeys(free, 0.0), [Doubt("unpriced", text)]
