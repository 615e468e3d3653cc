"""The factors after a given date: their moments, and random paths."""

import numpy as np
from scipy.special import ndtr

from yieldlab.models.expectations import expected_states
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt
from yieldlab.uses.common.evaluation import Evaluation, quadratic

# A Gaussian model is warned about if it takes a yield below zero, and this far below the sample's lowest, this often.
_WELL_BELOW = 0.005
_REAL_CHANCE = 0.05


def simulate_factors(
    evaluated: Evaluation, steps: int, paths: int, rng: np.random.Generator, parts: int = 1, risk_neutral: bool = False
) -> Array:
    """As paths by dates, with `parts` dates to a step. Each path begins with its own draw of today's factors."""
    model = evaluated.today
    found = evaluated.filtered
    step = evaluated.panel.step / parts
    starts = rng.multivariate_normal(found.mean[-1], found.cov[-1], paths, check_valid="ignore", method="eigh")
    simulate = model.simulate_risk_neutral if risk_neutral else model.simulate
    states = np.empty((paths, steps * parts + 1, model.factors))
    states[:, 0] = np.maximum(starts, model.floor)
    for path in states:
        path[1:] = simulate(evaluated.params, steps * parts, step, rng, path[0])
    return states


def factors_ahead(evaluated: Evaluation, rows: Array, steps: int) -> tuple[Array, Array]:
    """The factors' mean (steps, rows, K) and variance each step after these rows. The latter needs `linear`."""
    model = evaluated.model
    mean = evaluated.filtered.mean[rows]
    cov = evaluated.filtered.cov[rows]
    s = model.transition(evaluated.params, evaluated.panel.step)
    means = [mean]
    covs = np.empty((steps, *cov.shape))
    for step, following in enumerate(expected_states(model, evaluated.params, mean, evaluated.panel.step, steps)):
        covs[step] = cov = (
            s.transition @ cov @ s.transition.T + s.variance + np.tensordot(means[-1], s.variance_slope, 1)
        )
        means.append(following)
    return np.array(means[1:]), covs


def below_the_sample(evaluated: Evaluation, steps: int) -> list[str]:
    """A warning if a Gaussian model sends the shortest yield far below anything that it was fitted to."""
    panel = evaluated.panel
    model = evaluated.today
    if not model.normal:
        return []
    lowest = float(np.nanmin(panel.yields))
    shortest = panel.maturities[:1]
    mean, cov = factors_ahead(evaluated, np.array([-1]), steps)
    limit = min(lowest - _WELL_BELOW, 0.0)
    sd = np.sqrt(quadratic(model.slopes(evaluated.params, mean, shortest), cov))
    chance = ndtr((limit - model.yields(evaluated.params, mean, shortest)) / sd).max()
    if not chance > _REAL_CHANCE:
        return []
    text = (
        f"{model.name} has no lower bound: within this horizon it puts up to {chance:.0%} on a {panel.labels[0]} yield "
        f"below {limit:.2%}, where the lowest in the data is {lowest:z.2%}. Use shadow2 or shadow3."
    )
    return [Doubt("below_lower_bound", text)]
