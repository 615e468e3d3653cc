"""Simulated maximum likelihood (Pedersen 1995; Brandt and Santa-Clara 2002), conditional on the first date."""

from collections.abc import Mapping

import numpy as np

from yieldlab.data.panel import Maturities, YieldPanel
from yieldlab.estimators.checks import whole_number
from yieldlab.estimators.curve.inversion import Density, estimate_by_inversion, independent
from yieldlab.estimators.result import Result
from yieldlab.models.base import Model
from yieldlab.models.independent.factors import IndependentFactors
from yieldlab.numerics.euler_density import draw_shocks, simulated_transition
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError, unknown

# Each sampler's default number of paths.
SAMPLERS = {"bridge": 16, "pedersen": 2500}


def estimate(
    model: Model,
    panel: YieldPanel,
    start: Mapping[str, float] | None = None,
    fixed: Mapping[str, float] | None = None,
    *,
    exact: Maturities | None = None,
    noise: str = "maturity",
    errors: str = "robust",
    stationary: bool = True,
    sampler: str = "bridge",
    paths: int | None = None,
    substeps: int = 5,
    seed: int = 0,
    degenerate: str = "set_aside",
) -> Result:
    """`exact` names one maturity for each factor. `stationary=False` admits explosive factors."""
    base = independent(model, "simulated_ml")
    if not isinstance(stationary, bool):
        raise InputError(f"stationary must be true or false, not {stationary!r}.")
    density = simulated_density(base, len(panel.dates), sampler, paths, substeps, seed)
    return estimate_by_inversion(base, panel, start, fixed, density, exact, noise, errors, stationary, degenerate)


def simulated_density(
    model: IndependentFactors, dates: int, sampler: str, paths: int | None, substeps: int, seed: int
) -> Density:
    """The random numbers are drawn once, so the likelihood is a smooth function of the parameters."""
    if sampler not in SAMPLERS:
        raise unknown("sampler", sampler, SAMPLERS)
    count = SAMPLERS[sampler] if paths is None else whole_number("paths", paths, 2)
    rng = np.random.default_rng(whole_number("seed", seed, 0))
    steps = whole_number("substeps", substeps, 1)
    shocks = [draw_shocks(dates, steps, count, rng) for _ in range(model.factors)]

    def density(factor: int, states: Array, intervals: Array, coefficients: Array) -> tuple[Array, Array]:
        return simulated_transition(
            states, intervals, coefficients, model.square_root, shocks[factor], count, sampler == "bridge"
        )

    return density
