"""Nelson and Siegel's curve, and the search that Svensson's shares with it.

The zero yield is y(t) = β₀ + β₁ s(t/τ₁) + β₂ h(t/τ₁), with the slope s(x) = (1 − e⁻ˣ)/x and the hump h(x) = s(x) − e⁻ˣ.
Each further decay τ adds a hump. As in Gürkaynak, Sack and Wright, the fit minimises Σ((P̂ − P)/duration)².

Near a curve that fits roughly, prices are almost linear in the yields. So the betas have a closed form at any decays,
and a whole grid of decays costs a few matrix products. The grid's best local minima are then polished. No start is
needed, and a date's curve depends on no other date.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg.lapack import dposv
from scipy.ndimage import minimum_filter
from scipy.optimize import minimize

from yieldlab.bonds.curves.section import Curve, Method, NoCurve, Section
from yieldlab.support.arrays import Array

_DECAYS = (0.1, 30.0)
_GRID = 48
# A local minimum of the grid is polished if it is among the best few, and not far above the very best.
_MOST_STARTS = 6
_WORST_START = 1.1
# A narrow valley can pass between the points of the grid, which then overstate its error in yield by up to this.
_GRID_ERROR = 1e-4
# Added to the normal equations, in proportion to the level's, so that loadings which coincide leave the betas finite.
_RIDGE = 1e-13


def _shapes(years: Array, decays: Array) -> tuple[Array, Array, Array]:
    """Return the slope, the hump and the hump's derivative in log τ, each (T, decays). The slope's is the hump."""
    x = years[:, None] / decays
    fallen = np.expm1(-x)
    slope = -fallen / x
    hump = slope - fallen - 1
    return slope, hump, hump - x * (fallen + 1)


def _loadings(slope: Array, hump: Array) -> Array:
    loadings = np.ones((len(slope), 2 + hump.shape[1]))
    loadings[:, 1] = slope[:, 0]
    loadings[:, 2:] = hump
    return loadings


@dataclass(frozen=True, eq=False)
class ExponentialCurve(Curve):
    betas: Array
    decays: Array

    def zero(self, years: Array) -> Array:
        slope, hump, _ = _shapes(years, self.decays)
        return np.asarray(_loadings(slope, hump) @ self.betas)

    def discount(self, years: Array) -> Array:
        return np.asarray(np.exp(-years * self.zero(years)))

    @property
    def parameters(self) -> dict[str, float]:
        betas = {f"beta{number}": float(beta) for number, beta in enumerate(self.betas)}
        return betas | {f"tau{number}": float(decay) for number, decay in enumerate(self.decays, 1)}


class Linearised:
    """The weighted pricing errors as a linear function of the zero yields, near the yields `around` (T,)."""

    def __init__(self, section: Section, weights: Array, around: Array) -> None:
        self.section = section
        self.weights = weights
        discounts = np.exp(-section.times * around)
        self._sensitivity = (section.times * discounts)[:, None]
        errors = weights * (section.payments @ discounts - section.prices)
        self.objective = float(errors @ errors)  # exact, at `around`
        self.target = errors + self.design(around[:, None])[:, 0]

    def near(self, curve: Curve) -> "Linearised":
        return Linearised(self.section, self.weights, curve.zero(self.section.times))

    def design(self, loadings: Array) -> Array:
        """Turn loadings of the yields (T, K) into regressors for `target` (M, K)."""
        return np.asarray(self.weights[:, None] * (self.section.payments @ (self._sensitivity * loadings)))

    def curve(self, decays: Array) -> ExponentialCurve:
        """Return the best curve with these decays. This is one step of Gauss-Newton in the betas."""
        slope, hump, _ = _shapes(self.section.times, decays)
        return ExponentialCurve(self._regress(self.design(_loadings(slope, hump)))[0], decays)

    def profile(self, log_decays: Array) -> tuple[float, Array]:
        """Return the logarithm of the least sum of squares at these decays, and its gradient."""
        count = len(log_decays)
        slope, hump, bend = _shapes(self.section.times, np.exp(log_decays))
        design = self.design(np.concatenate([_loadings(slope, hump), bend], axis=1))
        betas, residuals = self._regress(design[:, :-count])
        total = residuals @ residuals + 1e-20
        # The betas are at their best, so their change does not count. Nor does the slope's, which is a regressor.
        gradient = -2 * betas[2:] * (residuals @ design[:, -count:])
        return float(np.log(total)), gradient / total

    def _regress(self, design: Array) -> tuple[Array, Array]:
        normal = design.T @ design
        normal.flat[:: len(normal) + 1] += _RIDGE * normal[0, 0]
        betas = dposv(normal, self.target @ design)[1]
        return betas, self.target - design @ betas


@dataclass(frozen=True)
class Projections:
    """The Nelson-Siegel regression at each of G decays, with the level taken out of everything."""

    humps: Array  # (M, G)
    bases: tuple[Array, Array]  # each (M, G): the slope and the hump, made orthonormal
    residuals: Array  # (M, G)
    size: float  # the sum of squares if every yield is wrong by 1

    @property
    def ridge(self) -> float:
        return _RIDGE * self.size

    @classmethod
    def of(cls, problem: Linearised, decays: Array) -> "Projections":
        slope, hump, _ = _shapes(problem.section.times, decays)
        level = problem.design(np.ones((len(slope), 1)))
        size = float(np.sum(level**2))

        def without(columns: Array, unit: Array) -> Array:
            return np.asarray(columns - unit * (unit * columns).sum(axis=0))

        def normalised(columns: Array) -> Array:
            return np.asarray(columns / np.sqrt((columns**2).sum(axis=0) + _RIDGE * size))

        level = normalised(level)
        humps = without(problem.design(hump), level)
        first = normalised(without(problem.design(slope), level))
        second = normalised(without(humps, first))
        residuals = without(without(without(problem.target[:, None], level), first), second)
        return cls(humps, (first, second), residuals, size)


class NelsonSiegel(Method):
    # Decays that suit most curves, for the rough fit.
    usual_decays: tuple[float, ...] = (2.0,)

    def fit(self, section: Section) -> Curve:
        return self.weighted_fit(section, 1 / section.durations)

    def weighted_fit(self, section: Section, weights: Array) -> ExponentialCurve:
        """Minimise Σ(weights · (P̂ − P))²."""
        flat = Linearised(section, weights, np.full(len(section.times), np.median(section.yields)))
        rough = _settled(flat, np.array(self.usual_decays))[1]
        # The grid is exact only near the curve at which it is linearised, so it is searched again from its own best.
        closer = _settled(rough, np.exp(self._starts(rough)[0]))[1]
        near = closer if closer.objective < rough.objective else rough
        found = [self._polished(near, start, 1e-5) for start in self._starts(near)]
        if not (found := [one for one in found if np.isfinite(one[1].objective)]):
            raise NoCurve(f"No {self.title} curve comes near the prices.")
        curve, problem = min(found, key=lambda one: one[1].objective)
        again, polished = self._polished(problem, np.log(curve.decays), 1e-9)
        return again if polished.objective < problem.objective else curve

    def _starts(self, problem: Linearised) -> Array:
        """Return the log decays of the grid's local minima that are worth polishing, a row each, the best first."""
        grid = np.log(np.geomspace(*_DECAYS, _GRID))
        projections = Projections.of(problem, np.exp(grid))
        sums = self.sums_of_squares(projections, grid)
        worst = _WORST_START * sums.min() + projections.size * _GRID_ERROR**2
        is_start = np.isfinite(sums) & (sums <= minimum_filter(sums, size=3, mode="nearest")) & (sums <= worst)
        if not is_start.any():
            raise NoCurve(f"No {self.title} curve comes near the prices.")
        order = np.argsort(sums[is_start], kind="stable")
        return np.asarray(grid[np.argwhere(is_start)[order[:_MOST_STARTS]]])

    def sums_of_squares(self, projections: Projections, grid: Array) -> Array:
        """Return the least sum of squares on the grid of log decays, with an axis for each decay."""
        return np.asarray((projections.residuals**2).sum(axis=0))

    def constraints(self, start: Array) -> list[dict[str, Any]]:
        """Return what SciPy's optimiser must keep to, besides the range of the log decays."""
        return []

    def _polished(self, problem: Linearised, start: Array, tolerance: float) -> tuple[ExponentialCurve, Linearised]:
        best = minimize(
            problem.profile,
            start,
            jac=True,
            method="SLSQP",
            bounds=[tuple(np.log(_DECAYS))] * len(start),
            constraints=self.constraints(start),
            options={"ftol": tolerance, "maxiter": 40},
        )
        is_better = best.success or best.fun <= problem.profile(start)[0]
        return _settled(problem, np.exp(best.x if is_better else start))


def _settled(problem: Linearised, decays: Array) -> tuple[ExponentialCurve, Linearised]:
    """Find the betas by Gauss-Newton. Return the curve, and the problem linearised there."""
    for _ in range(20):
        before = problem.objective
        curve = problem.curve(decays)
        problem = problem.near(curve)
        if not abs(before - problem.objective) > 1e-4 * problem.objective + 1e-20:
            break
    return curve, problem
