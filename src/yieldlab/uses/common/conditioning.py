"""The factors after the end of the sample, given a path that the user fixes.

Today's factors and the later ones are jointly normal, with a mean μ and covariances Σ. The conditions are g(x) = y.
With G the slopes of g, and S = G Σ G' + R, the factors given the conditions have

    mean = μ + Σ G' S⁻¹ (y − g(μ)),    variance = Σ − Σ G' S⁻¹ G Σ.

R is zero unless a date has more conditions than the factors can meet. The same formula, with a random path in the
place of μ, turns that path into a draw given the conditions. A shadow rate's g is not linear, so there the formula is
iterated, each time with g linearised at the last answer. That meets the conditions, and is exact far from the bound.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, ndtr

from yieldlab.support import limits
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError
from yieldlab.uses.common.ahead import factors_ahead
from yieldlab.uses.common.evaluation import Evaluation
from yieldlab.uses.common.given import Given

_ITERATIONS = 25
_PACE = 0.5  # the share of each iteration's move that is taken, since whole moves can cycle near the bound
_LEAST_NOISE = 1e-4  # for conditions that cannot all be met exactly
_AT_THE_BOUND = 2e-4  # a shadow rate's yields never quite reach the bound, so its conditions are met this closely
_MOST_CONDITIONS = 600
_UNLIKELY = 0.01


class Surprise(NamedTuple):
    """How unlikely the path is under the model."""

    statistic: float  # χ², with a degree of freedom for each condition
    df: int
    pvalue: float
    largest: float  # the one condition that is furthest from its forecast, in standard deviations


class Conditioning:
    """`states` are (…, H + 1, K): today's factors, and then those of each of H future dates."""

    def __init__(self, at: Evaluation, given: Given, steps: int) -> None:
        self.at = at
        self.given = given
        self.model = at.today
        if not self.model.linear or np.isfinite(self.model.floor).any():
            raise InputError(
                f"given needs normally distributed factors, and those of {self.model.name} have a volatility that "
                "moves with them. Fit a Gaussian or a shadow-rate model, such as a0_3."
            )
        if len(given.values) > _MOST_CONDITIONS:
            raise InputError(
                f"given has {len(given.values):,} values. Give at most {_MOST_CONDITIONS}, on fewer dates."
            )
        means, covs = factors_ahead(at, np.array([-1]), steps)
        self.mean = np.vstack([at.filtered.mean[-1:], means[:, 0]])
        self.cov = np.concatenate([at.filtered.cov[-1:], covs[:, 0]])
        self.cross = self._cross_covariances()
        self.nugget = self._nugget()

    def _cross_covariances(self) -> Array:
        """Cov(x(t), x(the date of condition c)) for every t: (H + 1, C, K, K)."""
        move = self.at.transition(self.at.panel.step).transition
        powers = [np.eye(len(move))]
        for _ in range(len(self.mean) - 1):
            powers.append(move @ powers[-1])
        dates = np.arange(len(self.mean))[:, None]
        apart = np.array(powers)[np.abs(dates - self.given.steps)]
        later = apart @ self.cov[self.given.steps]
        earlier = self.cov[:, None] @ apart.swapaxes(2, 3)
        return np.where((dates >= self.given.steps)[..., None, None], later, earlier)

    def _nugget(self) -> Array:
        """The diagonal of R."""
        given = self.given
        is_rate = given.columns < len(given.variables.labels) - len(given.variables.macro)
        rates_on_its_date = np.bincount(given.steps, is_rate)[given.steps]
        too_many = is_rate & (rates_on_its_date > self.model.latent)
        noise = max(float(np.median(self.at.spreads)), _LEAST_NOISE)
        return np.where(too_many, noise**2, 0.0 if self.model.affine else _AT_THE_BOUND**2)

    def _linearised(self, points: Array) -> tuple[Array, Array]:
        """g and G at the factors (…, C, K) of each condition's date."""
        given = self.given
        own = np.arange(len(given.values))
        values = given.variables.values(self.model, self.at.params, points)[..., own, given.columns]
        return values, given.variables.slopes(self.model, self.at.params, points)[..., own, given.columns, :]

    def _spread(self, slopes: Array) -> Array:
        """S."""
        blocks = self.cross[self.given.steps]
        return np.asarray(
            np.einsum("...ck,cdkl,...dl->...cd", slopes, blocks, slopes, optimize=True) + np.diag(self.nugget)
        )

    def conditioned(self, states: Array, targets: Array) -> Array:
        """Move paths to where the conditions take the `targets` (…, C)."""
        start = states[..., self.given.steps, :]
        points = start
        for _ in range(1 if self.model.affine else _ITERATIONS):
            values, slopes = self._linearised(points)
            misses = targets - values - (slopes * (start - points)).sum(axis=-1)
            pulls = slopes * self._solved(slopes, misses)[..., None]
            moved = start + np.einsum("cdkl,...dl->...ck", self.cross[self.given.steps], pulls, optimize=True)
            points = points + _PACE * (moved - points)
        return np.asarray(states + np.einsum("tdkl,...dl->...tk", self.cross, pulls, optimize=True))

    def _solved(self, slopes: Array, misses: Array) -> Array:
        """S⁻¹ times the `misses`. An affine model has the same S on every path."""
        try:
            if self.model.affine:
                return np.linalg.solve(self._spread(slopes.reshape(-1, *slopes.shape[-2:])[0]), misses.T).T
            return np.linalg.solve(self._spread(slopes), misses[..., None])[..., 0]
        except np.linalg.LinAlgError:
            raise InputError("Some of the given rates follow from the others on their date. Leave those out.") from None

    def drawn(self, states: Array, targets: Array, rng: np.random.Generator) -> Array:
        """Turn random paths into draws given the conditions."""
        limits.check("paths x steps", len(states) * len(targets) * (1 if self.model.affine else len(targets)))
        return self.conditioned(
            states, targets + np.sqrt(self.nugget) * rng.standard_normal((len(states), len(targets)))
        )

    def variances(self, centre: Array) -> Array:
        """Each date's variance (H + 1, K, K), with g linearised at the path `centre`."""
        slopes = self._linearised(centre[self.given.steps])[1]
        reach = np.einsum("tdkl,dl->tkd", self.cross, slopes)
        return np.asarray(self.cov - reach @ np.linalg.solve(self._spread(slopes), reach.swapaxes(1, 2)))

    def surprise(self, centre: Array, targets: Array) -> Surprise:
        points = centre[self.given.steps]
        values, slopes = self._linearised(points)
        misses = targets - values - (slopes * (self.mean[self.given.steps] - points)).sum(axis=-1)
        statistic = float(misses @ self._solved(slopes, misses))
        each = misses / np.sqrt(self._spread(slopes).diagonal())
        return Surprise(statistic, len(misses), float(chdtrc(len(misses), statistic)), float(np.abs(each).max()))

    def remarks(self, surprise: Surprise) -> tuple[list[str], list[str]]:
        """Notes and warnings on the conditions."""
        text = (
            f"Under the model, the given path has χ² = {surprise.statistic:.1f} on {surprise.df} df (p = "
            f"{surprise.pvalue:.2g}). At its furthest it is {surprise.largest:.1f} standard deviations from the "
            "forecast."
        )
        notes = ["The rest is what the model expects if it sees this path, and not the effect of a policy."]
        if self.nugget.max() > _AT_THE_BOUND**2:
            notes.append("Some dates have more given rates than the model has factors, so those are met only closely.")
        if min(surprise.pvalue, 2 * ndtr(-surprise.largest) * surprise.df) >= _UNLIKELY:
            return [text, *notes], []
        return notes, [Doubt("unlikely_path", f"{text} The sample says little of such paths. Try a more gradual one.")]


def check_reachable(at: Evaluation, given: Given) -> None:
    """Refuse rates under a model's lower bound."""
    bound = at.today.lower_bound(at.params)
    if given.values.min() < bound - 2 * _AT_THE_BOUND:
        raise InputError(
            f"given has a rate of {given.values.min():.2%}, but {at.today.name} has a lower bound of {bound:.2%}. Give "
            "higher rates, or fit a0_3."
        )
