"""A Gaussian canonical model for a shadow rate s, with the short rate max(bound, s) (Black 1995).

Bonds are priced by the option-based formula of Krippner (2013) and Wu and Xia (2016). With f the Gaussian forward rate,
w² the risk-neutral variance of s at its horizon and z = (f − bound) / w, the forward rate is

    bound + (f − bound) Φ(z) + w φ(z),

and a yield is its average. The factors are the level, slope and curvature of the shadow curve.
"""

from copy import copy
from typing import Any, NamedTuple, Self

import numpy as np

from yieldlab.data.maturities import label
from yieldlab.data.panel import YieldPanel
from yieldlab.models.affine.canonical import GaussianCanonical
from yieldlab.models.affine.duffie_kan import loadings
from yieldlab.models.base import Axis, Model, Scale
from yieldlab.models.curve import CurveModel, Outlook
from yieldlab.models.risk import Compensation
from yieldlab.models.shadow.bounds import Bound, Steps, lowest_so_far, parse_bound
from yieldlab.models.shadow.pricing import simulated_yield
from yieldlab.numerics.horizons import moments_ahead
from yieldlab.numerics.soft_floor import Nodes, averaging_nodes, floored_mean
from yieldlab.numerics.statespace import StateSpace
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError

_NO_WIDTH = 1e-24  # the variance at a horizon of zero, which is divided by
_LARGE_ERROR = 5e-4
_MOST_CHECKED = 8
# A yield this far under the bound is more than noise, if it is there this often.
_BENEATH = 0.003
_OFTEN = 3


class Forwards(NamedTuple):
    """The Gaussian forward rates at some horizons, and the variances of s there, with a leading batch axis."""

    intercept: Array  # (J,)
    loadings: Array  # (J, K)
    variance: Array  # (J,)


class ShadowRate(CurveModel):
    default_estimator = "extended_kalman"
    default_filter = "extended"
    search_effort = 0.1
    density = 8.0  # quadrature nodes for each unit of √years
    options = ("bound",)
    stated: Bound = "auto"  # as the user gave it
    steps: Steps | None = None  # of a bound that moves, to which the parameter `bound` is added

    def __init__(self, factors: int) -> None:
        if factors > 3:
            raise InputError(
                f"There is no shadow{factors}: such a model has at most three factors. Fit shadow3, or a0_4."
            )
        self.gaussian = base = GaussianCanonical(factors)
        self.name = f"shadow{factors}"
        self.title = f"{factors}-factor shadow rate"
        self.factors = factors
        self.names = (*base.names, "bound")
        self.axes = (*base.axes, Axis(reach=0.005))
        self.floor = base.floor
        self.labels = base.labels
        self.positive = base.positive
        self._shift: Array = np.zeros(1)

    def configured(self, **settings: Any) -> Self:
        """`bound` is the user's. `lowest` holds the steps that an estimator took from the data, if it did."""
        other: Self = copy(self)
        other.stated = bound = parse_bound(settings.get("bound", "auto"))
        levels = bound if isinstance(bound, dict) else settings.get("lowest")
        other.settings = settings | {"bound": bound}
        other.steps = Steps.of(levels) if levels else None
        other._shift = np.zeros(1) if other.steps is None else other.steps.levels[-1:]
        return other

    def following(self, panel: YieldPanel) -> Self:
        """The model with a bound that is read from the yields carried on to this panel's later dates."""
        if (
            self.steps is None
            or "lowest" not in self.settings
            or panel.dates[-1].astype("M8[D]") <= self.steps.days[-1]
        ):
            return self
        return self.configured(bound=self.stated, lowest=lowest_so_far(panel, self.steps).to_dict())

    def carried(self, panel: YieldPanel, sample: YieldPanel, **newer: Any) -> Self:
        """`bound` is a longer series in place of the one that the model was estimated with."""
        if "bound" in newer:
            return self._with_longer_bound(newer["bound"], sample.dates)
        if "lowest" not in self.settings:
            return self
        return self.configured(bound=self.stated, lowest=lowest_so_far(panel, self.steps, between=True).to_dict())

    def _with_longer_bound(self, bound: object, fitted_dates: Array) -> Self:
        levels = parse_bound(bound)
        if not (isinstance(self.stated, dict) and isinstance(levels, dict)):
            raise InputError("A saved bound can be replaced only if both are series by date. Otherwise estimate again.")
        longer = self.configured(bound=levels)
        changed = fitted_dates[np.abs(longer.shifts(fitted_dates) - self.shifts(fitted_dates)) > 1e-9]
        if changed.size:
            raise InputError(
                f"The new bound differs on {changed[0]} from the one behind the estimates. Only add later dates to it, "
                "or estimate again."
            )
        return longer

    def out_of_reach(self, params: Array, panel: YieldPanel) -> list[str]:
        gaps = params[-1] + self.shifts(panel.dates) - np.fmin.reduce(panel.yields, axis=1)
        if (count := int(np.count_nonzero(gaps > _BENEATH))) < _OFTEN:
            return []
        text = (
            f"On {count} dates a yield is over {1e4 * _BENEATH:.0f} basis points under the bound, and on "
            f"{panel.dates[np.nanargmax(gaps)]} by {1e4 * np.nanmax(gaps):.0f}. The model cannot go there, so its "
            "shadow rate means little. Estimate with a lower bound, or with the bound 'lowest', which follows the "
            "yields down."
        )
        return [Doubt("yields_under_bound", text)]

    def shifts(self, dates: Array) -> Array:
        """What is added to `bound` on each date."""
        return np.zeros(len(dates)) if self.steps is None else self.steps.at(dates)

    def dated(self, dates: Array) -> Self:
        if self.steps is None:
            return self
        other: Self = copy(self)
        other._shift = self.shifts(dates)
        return other

    def shadow(self, params: Array) -> Array:
        """The shadow rate, as a row that multiplies (1, x)."""
        return self.gaussian.at(params[:-1]).rate

    def lower_bound(self, params: Array) -> float:
        return float(params[-1] + self._shift[-1])

    def forwards(self, params: Array, horizons: Array) -> Forwards:
        """For complex `params` of shape (B, p)."""
        d = self.gaussian.dynamics(params[:, :-1])
        sigma = d.variance[:, 0]
        speed = d.speed_q
        slope = d.rate[:, 1:, None]
        # With B the bond's loadings, s loads on slope − speed'B. So w² is the integral of a quadratic in B, which is
        # what the Riccati equations give for the intercept of another model.
        rate = np.concatenate([(slope.swapaxes(1, 2) @ sigma @ slope)[:, 0], slope[..., 0]], axis=1)
        quadratic = np.zeros_like(d.variance)
        quadratic[:, 0] = -2 * speed @ sigma @ speed.swapaxes(1, 2)
        solved = loadings(rate, -2 * (speed @ sigma @ slope)[..., 0], speed, quadratic, horizons) * horizons[:, None]
        bond = solved[..., 1:]
        intercept = d.rate[:, :1] + (bond * (d.level_q[:, None] - 0.5 * bond @ sigma)).sum(axis=2)
        return Forwards(intercept, slope.swapaxes(1, 2) - bond @ speed, solved[..., 0] + _NO_WIDTH)

    def nodes(self, maturities: Array, outlooks: tuple[Outlook, ...] = ()) -> tuple[Array, Array, Nodes]:
        """Each node's horizon in years and the months until it is read, and their averages: yields, then outlooks."""
        horizons, nodes = averaging_nodes(maturities, self.density)
        parts = [(horizons, np.zeros(len(horizons), int), nodes.weights)]
        spans = nodes.spans.tolist()
        for first, last, maturity in outlooks:
            # Expectations change ever more slowly, so a long span is read at ever wider steps.
            months = np.unique(np.round(first + (last - first) * np.linspace(0, 1, 17) ** 2).astype(int))
            shares = np.convolve(np.diff(months), [0.5, 0.5]) if last > first else np.ones(1)
            within, inner = averaging_nodes(np.array([maturity]), self.density / 2)
            own = slice(*inner.spans[0])
            within = within[own]
            weights = inner.weights[own]
            done = sum(len(part[0]) for part in parts)
            parts.append((np.tile(within, len(months)), months.repeat(len(within)), np.outer(shares, weights)))
            spans.append([done, done + len(months) * len(within)])
        horizons, months, weights = (
            np.concatenate([part.ravel() for part in same]) for same in zip(*parts, strict=True)
        )
        return horizons, months, Nodes(weights, np.array(spans, np.int64).reshape(-1, 2))

    def _expected_forwards(self, params: Array, horizons: Array, months: Array) -> Forwards:
        """As they will stand so many months on. Their own variance until then adds to that of s."""
        f = self.forwards(params, horizons)
        if not months.any():
            return f
        s = self.gaussian.state_space(params[:, :-1], np.zeros(1), 1 / 12)
        means, covs = (part[:, months] for part in moments_ahead(s.drift, s.transition, s.variance, months.max(), True))
        moved = (f.loadings[..., None] * means).sum(axis=2)
        spread = (f.loadings[..., None] * covs).sum(axis=2)
        return Forwards(f.intercept + moved[..., 0], moved[..., 1:], f.variance + (spread * f.loadings).sum(axis=2))

    def softened(self, params: Array, horizons: Array, months: Array, step: float) -> tuple[Array, ...]:
        """The fields of a `StateSpace` with a row for each of the `nodes`, then their widths, and the bound."""
        space = self.gaussian.state_space(params[:, :-1], np.zeros(1), step)
        f = self._expected_forwards(params, horizons, months)
        return (*space._replace(intercept=f.intercept, loadings=f.loadings), np.sqrt(f.variance), params[:, -1].copy())

    def _floored(self, params: Array, mean: Array, variance: Array) -> tuple[Array, Array]:
        bound = params[-1] + (self._shift[:, None] if len(self._shift) > 1 else self._shift)
        return floored_mean(mean, np.sqrt(variance), bound)

    def _at_nodes(self, params: Array, maturities: Array, outlooks: tuple[Outlook, ...] = ()) -> tuple[Forwards, Nodes]:
        horizons, months, nodes = self.nodes(np.asarray(maturities, float), outlooks)
        f = self._expected_forwards(params.astype(complex)[None], horizons, months)
        return Forwards(*(part[0].real for part in f)), nodes

    def yields(self, params: Array, states: Array, maturities: Array) -> Array:
        f, nodes = self._at_nodes(params, maturities)
        # Many paths are taken a few at a time, since there are far more nodes than yields.
        pieces = np.array_split(states, min(len(states), 1 + states.size // 10**5)) if states.ndim > 2 else [states]
        curves = [nodes.average(self._floored(params, f.intercept + x @ f.loadings.T, f.variance)[0]) for x in pieces]
        return np.concatenate(curves)

    def slopes(self, params: Array, states: Array, maturities: Array) -> Array:
        f, nodes = self._at_nodes(params, maturities)
        above = self._floored(params, f.intercept + states @ f.loadings.T, f.variance)[1]
        return nodes.average(above[..., None, :] * f.loadings.T).swapaxes(-1, -2)

    def expected_yields(self, params: Array, mean: Array, cov: Array, maturities: Array) -> Array:
        f, nodes = self._at_nodes(params, maturities)
        variance = f.variance + np.maximum(((f.loadings @ cov) * f.loadings).sum(axis=-1), 0.0)
        return nodes.average(self._floored(params, f.intercept + mean @ f.loadings.T, variance)[0])

    def outlooks(self, params: Array, states: Array, outlooks: tuple[Outlook, ...]) -> Array:
        f, nodes = self._at_nodes(params, np.zeros(0), outlooks)
        return nodes.average(self._floored(params, f.intercept + states @ f.loadings.T, f.variance)[0])

    def shadow_ahead(self, params: Array, horizons: Array, tilt: Array | None = None) -> Forwards:
        """The physical mean of s at each horizon, as an intercept and loadings, and its variance."""
        from scipy.linalg import expm

        d = self.gaussian.at(params[:-1])
        drift = self.drift(params, tilt)
        size = self.factors + 1
        # The variance solves a linear equation of its own, which stays stable where the usual block form overflows.
        block = np.zeros((size**2 + 1, size**2 + 1))
        block[:-1, :-1] = np.kron(drift, np.eye(size)) + np.kron(np.eye(size), drift)
        block[:-1, -1] = np.pad(d.variance[0], (1, 0)).ravel()
        mean = d.rate @ expm(drift * horizons[:, None, None])
        variance = expm(block * horizons[:, None, None])[:, :-1, -1] @ np.kron(d.rate, d.rate)
        return Forwards(mean[:, 0], mean[:, 1:], variance + _NO_WIDTH)

    def expected_rate(self, params: Array, states: Array, terms: Array, tilt: Array | None = None) -> Array:
        horizons, nodes = averaging_nodes(terms, self.density)
        s = self.shadow_ahead(params, horizons, tilt)
        return nodes.average(self._floored(params, s.intercept + states @ s.loadings.T, s.variance)[0])

    def pricing_error(self, params: Array, states: Array, maturity: float) -> float:
        """The formula's yield less the model's true one, at the lowest shadow rate or the last, whichever is worse."""
        row = self.shadow(params)
        errors = []
        bounds = np.broadcast_to(params[-1] + self._shift, len(states))
        for at in sorted({int((states @ row[1:] - bounds).argmin()), len(states) - 1}):
            f, nodes = self._at_nodes(params, np.array([maturity]))
            forwards = floored_mean(f.intercept + f.loadings @ states[at], np.sqrt(f.variance), bounds[at])[0]
            true = simulated_yield(self.gaussian, params[:-1], bounds[at], states[at], maturity)
            errors.append(float(nodes.average(forwards)[0]) - true)
        return errors[int(np.abs(errors).argmax())]

    def cautions(self, params: Array, maturities: Array, states: Array) -> list[str]:
        large: dict[float, float] = {}
        # The error grows with the maturity, so the first small one ends the search.
        for maturity in np.sort(maturities[maturities > 1])[::-1][:_MOST_CHECKED].tolist():
            if abs(error := self.pricing_error(params, states, maturity)) <= _LARGE_ERROR:
                break
            large[maturity] = error
        if not large:
            return []
        sizes = ", ".join(
            f"{1e4 * error:+.0f} at {label(maturity)}" if np.isfinite(error) else f"beyond measure at {label(maturity)}"
            for maturity, error in reversed(large.items())
        )
        text = (
            f"The pricing formula of {self.name} is an approximation. Its yields less those from simulating the model "
            f"are, in basis points, {sizes}. Rely on shorter maturities."
        )
        return [Doubt("pricing_error", text)]

    def transition(self, params: Array, step: float) -> StateSpace:
        return self.gaussian.transition(params[:-1], step)

    def compensation(self, params: Array, maturities: Array) -> Compensation:
        return self.gaussian.compensation(params[:, :-1], maturities)

    def speeds(self, params: Array) -> Array:
        return self.gaussian.speeds(params[:-1])

    def simulate(self, params: Array, *arguments: Any, **options: Any) -> Array:
        return self.gaussian.simulate(params[:-1], *arguments, **options)

    def simulate_risk_neutral(self, params: Array, *arguments: Any, **options: Any) -> Array:
        return self.gaussian.simulate_risk_neutral(params[:-1], *arguments, **options)

    def suited(self, maturities: Array) -> Self:
        if (base := self.gaussian.suited(maturities)) is self.gaussian:
            return self
        other: Self = copy(self)
        other.gaussian = base
        return other

    def to_axes(self, params: Array) -> Array:
        return self.gaussian.to_axes(params)

    def from_axes(self, point: Array) -> Array:
        return self.gaussian.from_axes(point)

    def ordered(self, params: Array) -> Array:
        return self.gaussian.ordered(params)

    def nested(self) -> GaussianCanonical:
        """The same model with the bound far away."""
        return self.gaussian

    def extend(self, smaller: Array, scale: Scale, rng: np.random.Generator | None) -> Array:
        lowest = min(scale.lowest, 0.0) if self.steps is None else 0.0
        return np.append(smaller, lowest + (0.0 if rng is None else rng.uniform(-0.001, 0.002)))

    def draw(self, scale: Scale, rng: np.random.Generator) -> Array:
        return self.extend(self.gaussian.draw(scale, rng), scale, rng)

    def shake(self, params: Array, scale: Scale, rng: np.random.Generator) -> Array:
        return np.append(self.gaussian.shake(params[:-1], scale, rng), params[-1])

    def derived(self, params: Array) -> dict[str, Any]:
        return self.gaussian.derived(params[..., :-1])

    def notes(self, params: Array, years: float) -> list[str]:
        return self.gaussian.notes(params[:-1], years)


def shadow_model(model: Model, what: str) -> ShadowRate:
    """The model, if it has a lower bound. `what` is the thing that needs one."""
    if not isinstance(model, ShadowRate):
        raise InputError(f"{model.name} has no lower bound, and so no {what}. Fit shadow2 or shadow3.")
    return model
