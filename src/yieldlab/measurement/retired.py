"""Functions of earlier releases that the project no longer calls. `moved.py` leads their old paths here."""

import numpy as np

from yieldlab.data.maturities import label
from yieldlab.measurement.series.yields import YieldSeries
from yieldlab.measurement.simulation import simulate_panel
from yieldlab.models.curve import CurveModel
from yieldlab.support.arrays import Array


def simulate_yields(
    model: CurveModel,
    params: Array,
    maturities: Array,
    noise: Array,
    dates: int,
    step: float,
    rng: np.random.Generator,
    start: Array | None = None,
) -> tuple[Array, Array]:
    """`simulate_panel`, with arrays for the parameters, the noise and the yields."""
    terms = np.asarray(maturities, float)
    names = (*model.names, *YieldSeries(tuple(map(label, terms.tolist()))).columns)
    values = dict(zip(map(str, names), [*params, *np.broadcast_to(noise, len(terms))], strict=True))
    states, panel = simulate_panel(model, values, terms, dates, step, rng, start)
    return states, panel.yields
