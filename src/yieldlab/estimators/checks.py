"""Whether a panel can bear a model."""

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.models.curve import CurveModel
from yieldlab.support.errors import Doubt, InputError

_FEWEST_DATES = 10


def whole_number(option: str, value: object, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < least:
        raise InputError(f"{option} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def observed(panel: YieldPanel) -> tuple[int, list[int]]:
    """The number of dates with any yield, and of yields at each maturity."""
    seen = np.isfinite(panel.yields)
    if np.count_nonzero(seen) == seen.size:  # much quicker than counting along a short axis
        return len(seen), [len(seen)] * seen.shape[1]
    return int(seen.any(axis=1).sum()), seen.sum(axis=0).tolist()


def check_panel(model: CurveModel, panel: YieldPanel, free: int) -> list[str]:
    """Raise where estimation is hopeless; return warnings where it is doubtful."""
    dates, counts = observed(panel)
    if dates < _FEWEST_DATES or sum(counts) < 2 * free:
        raise InputError(
            f"Too few observations: {sum(counts)} yields on {dates} dates for {free} parameters. {model.name} needs "
            f"at least {_FEWEST_DATES} dates and {2 * free} yields. Widen the window or fit a smaller model."
        )
    if min(counts) < 3:
        sparse = ", ".join(label for label, count in zip(panel.labels, counts, strict=True) if count < 3)
        raise InputError(f"Too few observations of {sparse} in this window. Select other maturities.")
    if panel.interval:  # simulated, and so of the model's own making
        return []
    if (np.nanmax(panel.yields, axis=0) == np.nanmin(panel.yields, axis=0)).all():
        raise InputError("The yields never change, so there is nothing to estimate. Check the file and the window.")
    warnings: list[str] = []
    # With one yield and one factor, the price of risk is held fixed.
    if model.latent > 1 and len(panel.maturities) <= model.latent:
        text = (
            f"{model.name} has as many factors as there are maturities, or more, so its prices of risk and noise are "
            "barely identified. Add maturities, or fit fewer factors."
        )
        warnings.append(Doubt("few_maturities", text))
    if (below := panel.yields < model.lowest_rate).any():
        row, column = np.argwhere(below)[0]
        advice = (
            f"{below.sum()} of {sum(counts)} yields are negative (first {panel.labels[column]} on {panel.dates[row]}), "
            f"which {model.name} cannot produce. Use a Gaussian model (vasicek, gaussian2, a0_3), translated_cir, "
            "or a window with positive yields."
        )
        if below.sum() > 0.05 * sum(counts):
            raise InputError(advice)
        warnings.append(Doubt("negative_yields", f"{advice} Here they are treated as noise."))
    return warnings
