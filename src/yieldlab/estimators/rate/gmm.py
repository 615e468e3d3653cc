"""Hansen's (1982) generalised method of moments for a short rate, as in Chan, Karolyi, Longstaff and Sanders (1992).

The forecast error ε and ε² − var(ε) are each orthogonal to a constant, the rate, and any number of earlier rates.
Across k sampling intervals ε² is about k times as large and as variable, so its conditions are divided by k.
"""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.checks import whole_number
from yieldlab.estimators.inference.covariance import inverse, newey_west
from yieldlab.estimators.inference.tests import Test
from yieldlab.estimators.parameters import Parameters
from yieldlab.estimators.rate import gaussian_ml
from yieldlab.estimators.rate.nested import nested_tests
from yieldlab.estimators.rate.series import (
    RateSeries,
    errors_at,
    prepare,
    regression_starts,
    starting_point,
    without_long_gaps,
)
from yieldlab.estimators.result import Result
from yieldlab.models.base import Model
from yieldlab.models.rate.ckls import CKLS
from yieldlab.numerics.optimize import Box, Climb, maximize
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError, unknown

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


class _Moments:
    """The 2m moment conditions on n changes of the rate, for m instruments, as functions of a point (p,)."""

    def __init__(
        self, rate: CKLS, series: RateSeries, parameters: Parameters, aggregate: bool, skip: int, window: int
    ) -> None:
        """The instruments reach `skip` rates further back, and the weights have `window` Newey-West lags."""
        self._errors_at = partial(errors_at, rate, series, parameters)
        self._aggregate = aggregate
        self._skip = skip
        self._window = window
        n = len(series.changes) - skip
        # Centred rates span the same instruments, and keep the weighting matrix well conditioned.
        centred = series.before - series.before.mean()
        lagged = (centred[skip - lag : skip - lag + n] for lag in range(skip + 1))
        self._instruments = np.array([np.ones(n), *lagged])
        self._of_squares = self._instruments / series.only_kept(series.gaps)[skip:]
        self.count = 2 * len(self._instruments)
        # The terms at the last two points. The weights are taken where an optimisation starts or ends.
        self._recent: dict[bytes, tuple[Array, Array]] = {}

    def _terms_at(self, point: Array) -> tuple[Array, Array]:
        key = point.tobytes()
        found = self._recent.pop(key, None) or self._terms(point)
        if len(self._recent) == 2:
            del self._recent[next(iter(self._recent))]
        self._recent[key] = found
        return found

    def _terms(self, point: Array) -> tuple[Array, Array]:
        """Compute each date's terms (2m, n), and the derivatives of their sums (2m, p)."""
        errors = self._errors_at(point, self._aggregate)
        error = errors.error[self._skip :]
        variance = errors.variance[self._skip :]
        d_mean = errors.d_mean[self._skip :]
        d_variance = errors.d_variance[self._skip :]
        terms = np.concatenate([self._instruments * error, self._of_squares * (error * error - variance)])
        first = self._instruments @ d_mean
        second = 2 * ((self._of_squares * error) @ d_mean) + self._of_squares @ d_variance
        return terms, -np.concatenate([first, second]) @ errors.chain

    def conditions(self, point: Array) -> tuple[Array, Array]:
        """Compute the conditions g (2m,), summed over the dates, and their derivatives (2m, p)."""
        terms, slopes = self._terms_at(point)
        return terms.sum(axis=1), slopes

    def weight(self, point: Array) -> Array:
        """Compute W (2m, 2m), the inverse of the conditions' long-run variance."""
        terms, _ = self._terms_at(point)
        return inverse(newey_west(terms.T, self._window))


def _lag_counts(changes: int, instrument_lags: int, lags: int | None) -> tuple[int, int]:
    """Check the instruments' lags and Newey and West's against the number of changes, and return both."""
    skip = whole_number("instrument_lags", instrument_lags, 0)
    n = changes - skip
    if n < 4 * (skip + 2):
        raise InputError(f"Too few observations for {2 * skip + 4} moment conditions. Lower instrument_lags.")
    window = int(n**0.24) if lags is None else whole_number("lags", lags, 0)
    if window > n / 2:
        raise InputError(f"{window} Newey-West lags are too many for {n} observations. Lower lags.")
    return skip, window


def _minimize_in_rounds(
    moments: _Moments, pilot: Array, starts: list[Array], box: Box, iterated: bool
) -> tuple[Climb, Array, bool]:
    """Minimise J with the weights at `pilot`. If they are `iterated`, repeat with those at each new minimum.

    Returns the last minimum, the weights for its covariance, and whether the rounds settled.
    """
    for _ in range(_MOST_ROUNDS):
        weight = moments.weight(pilot)
        best = minimize_distance(moments.conditions, weight, starts, box)
        if not np.isfinite(best.value):
            raise InputError("The moment conditions are collinear or undefined here. Check the data and any start.")
        if not iterated:
            return best, moments.weight(best.point), True
        if best.evaluations == 1:  # the new weights left the minimum where it was
            return best, weight, True
        pilot = best.point
        starts = [best.point]
    return best, weight, False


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
    iterated = weights == "iterated"
    skip, window = _lag_counts(len(series.changes), instrument_lags, lags)
    moments = _Moments(rate, series, parameters, aggregate, skip, window)

    starts = regression_starts(rate, series, parameters)
    if len(starts) > 1:
        gaussian = gaussian_ml.estimate(rate, panel, None, fixed, aggregate)
        starts.insert(0, parameters.point(gaussian.estimates.values))
    pilot = starts[0]
    if start is not None:
        starts = [starting_point(parameters, start)]
        # Weights that are never updated must come from a consistent estimate, which a user's start need not be.
        if iterated:
            pilot = starts[0]
    best, weight, settled = _minimize_in_rounds(moments, pilot, starts, parameters.box, iterated)

    # The covariance is (G'WG)⁻¹, for the conditions' derivatives G in the coordinates that are not at a bound.
    point = best.point
    slopes = moments.conditions(point)[1][:, parameters.interior(point)]
    cov = inverse(slopes.T @ weight @ slopes)
    statistic = -2 * best.value
    df = moments.count - len(point)
    refit = partial(
        estimate, panel=panel, aggregate=aggregate, instrument_lags=instrument_lags, lags=lags, weights=weights
    )

    notes.insert(0, f"{moments.count} moment conditions; {weights.replace('_', '-')} weights with {window} lags.")
    if not settled:
        notes.append("The iterated weights did not settle, which no start can mend. Use weights='two_step'.")
    j = Test.chi_square("J test", "every moment condition holds", statistic, df)
    return Result(
        rate,
        "gmm",
        panel,
        parameters.estimates(point, cov),
        nobs=len(series.changes) - skip,
        # With as many conditions as parameters, anything but a root is a failure.
        converged=best.converged and settled and (df > 0 or statistic < 1e-4),
        errors="newey_west",
        notes=notes,
        known_tests={"j": j} if fixed else partial(_tests, j, rate, refit),
    )


def _tests(j: Test, model: CKLS, refit: Callable[[Model], Result]) -> dict[str, Test]:
    return {"j": j} | nested_tests(model, None, refit)
