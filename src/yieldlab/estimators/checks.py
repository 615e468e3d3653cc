"""Whether a panel can bear a model."""

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.errors import InputError
from yieldlab.models.base import AffineModel, Model

_FEWEST_DATES = 10


def affine(model: Model, estimator: str) -> AffineModel:
    if not isinstance(model, AffineModel):
        raise InputError(f"{estimator} needs bond prices, which {model.name} lacks. Use {model.default_estimator}.")
    return model


def whole_number(option: str, value: object, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < least:
        raise InputError(f"{option} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def check_panel(model: AffineModel, panel: YieldPanel, free: int) -> list[str]:
    """Raise where estimation is hopeless; return warnings where it is doubtful."""
    seen = np.isfinite(panel.yields)
    dates, counts = int(seen.any(axis=1).sum()), seen.sum(axis=0)
    if dates < _FEWEST_DATES or counts.sum() < 2 * free:
        raise InputError(
            f"Too few observations: {counts.sum()} yields on {dates} dates for {free} parameters. {model.name} needs "
            f"at least {_FEWEST_DATES} dates and {2 * free} yields. Widen the window or fit a smaller model."
        )
    if counts.min() < 3:
        sparse = ", ".join(label for label, count in zip(panel.labels, counts, strict=True) if count < 3)
        raise InputError(f"Too few observations of {sparse} in this window. Select other maturities.")
    if panel.interval:  # simulated, and so of the model's own making
        return []
    if (np.nanmax(panel.yields, axis=0) == np.nanmin(panel.yields, axis=0)).all():
        raise InputError("The yields never change, so there is nothing to estimate. Check the file and the window.")
    warnings = []
    if len(panel.maturities) <= model.factors:
        warnings.append(
            f"{model.name} has as many factors as there are maturities, or more, so its prices of risk and noise are "
            "barely identified. Add maturities or fix them."
        )
    if (below := panel.yields < model.lowest_rate).any():
        row, column = np.argwhere(below)[0]
        advice = (
            f"{below.sum()} of {seen.sum()} yields are negative (first {panel.labels[column]} on {panel.dates[row]}), "
            f"which {model.name} cannot produce. Use a Gaussian model (vasicek, gaussian2, a0_3), translated_cir, "
            "or a window with positive yields."
        )
        if below.sum() > 0.05 * seen.sum():
            raise InputError(advice)
        warnings.append(f"{advice} Here they are treated as noise.")
    return warnings
