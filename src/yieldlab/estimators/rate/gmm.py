"""Hansen's (1982) generalised method of moments for a short rate, as in Chan, Karolyi, Longstaff and Sanders (1992).

The forecast error ε and ε² − var(ε) are each orthogonal to a constant, the rate, and any number of earlier rates.
Across k sampling intervals ε² is about k times as large and as variable, so its conditions are divided by k.
"""

from collections.abc import Callable, Mapping
from functools import lru_cache, partial

import numpy as np

from yieldlab.arrays import Array
from yieldlab.data.panel import YieldPanel
from yieldlab.errors import InputError, unknown
from yieldlab.estimators.checks import whole_number
from yieldlab.estimators.rate import gaussian_ml
from yieldlab.estimators.rate.nested import nested_tests
from yieldlab.estimators.rate.series import errors_at, prepare, regression_starts, starting_point, without_long_gaps
from yieldlab.estimators.result import Result
from yieldlab.inference.covariance import inverse, newey_west
from yieldlab.inference.tests import Test
from yieldlab.models.base import Model
from yieldlab.models.rate.ckls import CKLS
from yieldlab.numerics.optimize import Box, Climb, maximize

WEIGHTS = ("iterated", "two_step")
_MOST_ROUNDS = 200
# From a point to the moment conditions and their derivatives (conditions, coordinates).
Conditions = Callable[[Array], tuple[Array, Array]]


def minimize_distance(conditions: Conditions, weight: Array, starts: list[Array], box: Box) -> Climb:
    """The lowest minimum of J = g'Wg from these starts. The result's value is −J/2."""

    def objective(point: Array) -> tuple[float, Array, Array]:
        g, slopes = conditions(point)
        weighted = weight @ g
        return -0.5 * float(g @ weighted), -weighted @ slopes, slopes.T @ weight @ slopes

    with np.errstate(all="ignore"):
        return max((maximize(objective, start, box) for start in starts), key=lambda climb: climb.value)


def estimate(
    model: Model,
    panel: YieldPanel,
    start: Mapping[str, float] | None = None,
    fixed: Mapping[str, float] | None = None,
    aggregate: bool = False,
    *,
    instrument_lags: int = 0,
    lags: int | None = None,
    weights: str = "two_step",
) -> Result:
    """`lags` are Newey and West's: n^0.24 unless given. The first weights are those at the Gaussian estimates."""
    rate, series, parameters = prepare(model, panel, "gmm", fixed)
    series, notes = without_long_gaps(series, "gmm")
    if weights not in WEIGHTS:
        raise unknown("kind of weights", weights, WEIGHTS)
    skip = whole_number("instrument_lags", instrument_lags, 0)
    n = len(series.changes) - skip
    if n < 4 * (skip + 2):
        raise InputError(f"Too few observations for {2 * skip + 4} moment conditions. Lower instrument_lags.")
    window = int(n**0.24) if lags is None else whole_number("lags", lags, 0)
    if window > n / 2:
        raise InputError(f"{window} Newey-West lags are too many for {n} observations. Lower lags.")
    # Centred rates span the same instruments, and keep the weighting matrix well conditioned.
    centred = series.before - series.before.mean()
    instruments = np.array([np.ones(n), *(centred[skip - lag : skip - lag + n] for lag in range(skip + 1))])

    of_squares = instruments / series.only_kept(series.gaps)[skip:]

    @lru_cache(maxsize=2)  # the weights are taken where a climb starts or ends
    def at(*point: float) -> tuple[Array, Array]:
        """Each date's terms, and the derivatives of their sums."""
        errors = errors_at(rate, series, parameters, np.array(point), aggregate)
        error, weighted = errors.error[skip:], instruments * errors.error[skip:]
        second = 2 * ((of_squares * error) @ errors.d_mean[skip:]) + of_squares @ errors.d_variance[skip:]
        terms = np.concatenate([weighted, of_squares * (error * error - errors.variance[skip:])])
        return terms, -np.concatenate([instruments @ errors.d_mean[skip:], second]) @ errors.chain

    def conditions(point: Array) -> tuple[Array, Array]:
        terms, slopes = at(*point.tolist())
        return terms.sum(axis=1), slopes

    def weight_at(point: Array) -> Array:
        return inverse(newey_west(at(*point.tolist())[0].T, window))

    starts = regression_starts(rate, series, parameters)
    if len(starts) > 1:
        starts.insert(0, parameters.point(gaussian_ml.estimate(rate, panel, None, fixed, aggregate).estimates.values))
    point, settled = starts[0], False
    if start is not None:
        starts = [starting_point(parameters, start)]
        # Weights that are never updated must come from a consistent estimate, which a user's start need not be.
        point = point if weights == "two_step" else starts[0]
    for _ in range(_MOST_ROUNDS):
        best = minimize_distance(conditions, weight := weight_at(point), starts, parameters.box)
        if not np.isfinite(best.value):
            raise InputError("The moment conditions are collinear or undefined here. Check the data and any start.")
        point, starts = best.point, [best.point]
        if settled := weights == "two_step" or best.evaluations == 1:
            break

    inside, statistic, df = parameters.interior(point), -2 * best.value, 2 * len(instruments) - len(point)
    slopes = conditions(point)[1][:, inside]
    cov = inverse(slopes.T @ (weight_at(point) if weights == "two_step" else weight) @ slopes)
    refit = partial(
        estimate, panel=panel, aggregate=aggregate, instrument_lags=instrument_lags, lags=lags, weights=weights
    )

    notes.insert(
        0, f"{2 * len(instruments)} moment conditions; {weights.replace('_', '-')} weights with {window} lags."
    )
    if not settled:
        notes.append("The iterated weights did not settle, which no start can mend. Use weights='two_step'.")
    j = Test.chi_square("J test", "every moment condition holds", statistic, df)
    return Result(
        rate,
        "gmm",
        panel,
        parameters.estimates(point, cov),
        nobs=n,
        # With as many conditions as parameters, anything but a root is a failure.
        converged=best.converged and settled and (df > 0 or statistic < 1e-4),
        errors="newey_west",
        notes=notes,
        _tests={"j": j} if fixed else partial(_tests, j, rate, refit),
    )


def _tests(j: Test, model: CKLS, refit: Callable[[Model], Result]) -> dict[str, Test]:
    return {"j": j} | nested_tests(model, None, refit)
