"""Yield panels drawn from a model and a measurement."""

from collections.abc import Mapping

import numpy as np

from yieldlab.data.maturities import label
from yieldlab.data.panel import YieldPanel
from yieldlab.measurement.registry import stated
from yieldlab.models.curve import CurveModel
from yieldlab.support.arrays import Array


def simulate_panel(
    model: CurveModel,
    values: Mapping[str, float],
    maturities: Array,
    dates: int,
    step: float,
    rng: np.random.Generator,
    start: Array | None = None,
) -> tuple[Array, YieldPanel]:
    """The factors, and the yields with the noise that `values` state."""
    measurement, noise = stated(model, tuple(map(label, maturities.tolist())), values, step)
    params = model.vector(values)
    states = model.simulate(params, dates, step, rng, start)
    yields = model.yields(params, states, maturities) + measurement.draw(noise, np.ones(dates), step, rng)
    return states, YieldPanel.regular(yields, maturities, step)
