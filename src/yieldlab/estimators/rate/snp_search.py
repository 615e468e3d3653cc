"""Quasi-maximum likelihood for SNP densities of one rate, and the sequential choice of their orders."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.parameters import Parameters
from yieldlab.estimators.rate.series import rate_series
from yieldlab.models.rate.snp import SNP, Orders
from yieldlab.numerics.optimize import Climb, maximize
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError, unknown
from yieldlab.support.progress import report

CRITERIA = ("bic", "hq", "aic")
_MOST_LU = 4
_MOST_LR = 10
_MOST_KZ = 12
# Every density is fitted to the dates after these, so that their criteria can be compared.
_HELD_BACK = _MOST_LU + _MOST_LR
_DATES_A_PARAMETER = 5
_RESTARTS = 4
_BRIDGED = 3  # the most sampling intervals that count as one
# Left free, the likelihood puts roots of P just beyond the extreme observations, or between them. Scores are unbounded
# there, and EMM then rejects true models and gives standard errors that are far too small. So a penalty, which is zero
# wherever P is above the floor, keeps it there for |z| ≤ 6.
_FLOOR = 0.2
_GUARDED = np.linspace(-6.0, 6.0, 49)
_STIFFNESS = 300.0


class Density(NamedTuple):
    model: SNP
    climb: Climb
    dates: int

    def criteria(self) -> dict[str, float]:
        """Minus the mean log-likelihood of the standardised series, s_n, and that plus each penalty."""
        s_n = -self.climb.value / self.dates
        share = len(self.model.names) / self.dates
        penalties = {"s_n": 0.0, "bic": 0.5 * np.log(self.dates), "hq": np.log(np.log(self.dates)), "aic": 1.0}
        return {name: float(s_n + share * penalty) for name, penalty in penalties.items()}


def _clear_of_gaps(gaps: Array, lags: int) -> Array | slice:
    """Which dates, from number `lags` on, have no gap too long to bridge between themselves and any of their lags."""
    crossed = np.append(0, np.cumsum(gaps > _BRIDGED))
    return np.asarray(crossed[lags:] == crossed[:-lags]) if crossed[-1] else slice(None)


class Densities:
    """The SNP fits to one series. Each is grown from the next smaller one, so it never fits worse than that does."""

    def __init__(self, panel: YieldPanel, memory: int = 0) -> None:
        series = rate_series(panel, "The SNP density")
        skipped = int(np.count_nonzero(series.gaps > 1))
        self.warnings: list[str] = []
        if skipped > 0.1 * len(series.gaps):
            raise InputError(
                f"The SNP density needs equally spaced dates, but {skipped} of {len(series.gaps)} changes span missing "
                "dates. Choose a lower frequency, or fit ckls by llf_aggregate or gmm, which take any spacing."
            )
        if bridged := int(np.count_nonzero((series.gaps > 1) & (series.gaps <= _BRIDGED))):
            text = (
                f"The SNP density needs equal spacing: {bridged} changes across one or two missing dates count as one "
                "interval. The estimators llf_aggregate and gmm give each change its own."
            )
            self.warnings.append(Doubt("uneven_dates", text))
        self.centre = float(series.rates.mean())
        self.spread = float(series.rates.std())
        self.y = self.standardised(series.rates)
        self.first = max(_HELD_BACK, memory)
        self.dates = series.dates[self.first :]
        # Which of those dates enter the likelihood.
        self.used = _clear_of_gaps(series.gaps, self.first)
        self.count = len(self.dates[self.used])
        self.notes: list[str] = []
        if left_out := len(self.dates) - self.count:
            text = f"The SNP density left out {left_out} dates whose change or lags span a gap in the dates."
            self.notes.append(Doubt("changes_left_out", text))
        self._fitted: dict[Orders, Density] = {}

    def standardised(self, rates: Array) -> Array:
        return (rates - self.centre) / self.spread

    def climb(self, model: SNP, start: Array, tolerance: float = 1e-7) -> Density:
        if self.count < _DATES_A_PARAMETER * len(model.names):
            needed = max(len(self.y) - self.count, self.first) + _DATES_A_PARAMETER * len(model.names)
            raise InputError(
                f"Too few observations: {model.name} needs {needed} and "
                f"there are {len(self.y)}. Widen the window or lower the orders."
            )

        design = model.heights(self.y, self.first, _GUARDED)
        design = np.pad(design, ((0, 0), (len(start) - design.shape[1], 0)))

        def likelihood(params: Array) -> tuple[float, Array, Array]:
            values, scores, _, _ = model.evaluate(params, self.y, self.first)
            values = values[self.used]
            scores = scores[self.used]
            shortfall = _FLOOR - 1 - design @ params
            low = design[shortfall > 0]
            shortfall = shortfall[shortfall > 0]
            value = float(values.sum() - 0.5 * _STIFFNESS * shortfall @ shortfall)
            gradient = np.ones(len(scores)) @ scores + _STIFFNESS * shortfall @ low
            return value, gradient, scores.T @ scores + _STIFFNESS * low.T @ low

        with np.errstate(all="ignore"):
            return Density(model, maximize(likelihood, start, Parameters(model).box, tolerance, 2000), self.count)

    def fit(self, orders: Orders) -> Density:
        if orders not in self._fitted:
            self._fitted[orders] = self._grow(SNP(*orders))
        return self._fitted[orders]

    def _grow(self, model: SNP) -> Density:
        o = model.orders
        lowered = next((name for name in ("Lp", "Kx", "Kz", "Lr", "Lu") if getattr(o, name) > (name == "Lp")), None)
        if lowered is None:
            return self.climb(model, np.array([0.0, 1.0]))
        below = self.fit(o._replace(**{lowered: getattr(o, lowered) - 1}))
        report(f"Fitting {model.name}")
        start = model.grown_from(below.model, below.climb.point)
        if not o.Kz:
            return self.climb(model, start)
        gaussian = self.fit(o._replace(Lp=1, Kz=0, Kx=0))
        plain = model.grown_from(gaussian.model, gaussian.climb.point)
        own = len(gaussian.model.names)
        typical = 0.1 / np.sqrt(np.cumprod(np.maximum(2.0 * np.arange(o.Kz + 1) - 1, 1)))
        spread = np.append(np.zeros(own), np.tile(typical, len(model.monomials))[1:])
        rng = np.random.default_rng(o)
        starts = [start, *((plain if n % 2 else start) + rng.normal(0, spread) for n in range(_RESTARTS))]
        best = max((self.climb(model, point, 1e-3) for point in starts), key=lambda one: one.climb.value)
        return self.climb(model, best.climb.point)

    def search(self, criterion: str = "bic") -> tuple[Density, list[Density]]:
        """Choose Lu, Lr, Kz, Kx and Lp in turn. Returns the choice and every density tried."""
        if criterion not in CRITERIA:
            raise unknown("criterion", criterion, CRITERIA)
        best = self.fit(Orders(1, 0, 1, 0, 0))
        tried = [best]

        def refine(candidates: Iterable[Orders], patience: int) -> None:
            nonlocal best
            idle = 0
            for orders in candidates:
                if idle == patience or self.count < 2 * _DATES_A_PARAMETER * orders.size:
                    return
                tried.append(self.fit(orders))
                better = tried[-1].criteria()[criterion] < best.criteria()[criterion]
                best, idle = (tried[-1], 0) if better else (best, idle + 1)

        for name, values in (("Lu", range(2, _MOST_LU + 1)), ("Lr", range(1, _MOST_LR + 1))):
            refine([best.model.orders._replace(**{name: value}) for value in values], len(values))
        # A polynomial of degree under four mostly shifts and scales the normal, as the mean and scale already do.
        refine([best.model.orders._replace(Kz=degree) for degree in range(4, _MOST_KZ + 1)], 2)
        if (o := best.model.orders).Kz:
            refine([o._replace(Lp=lags, Kx=degree) for lags, degree in ((1, 1), (1, 2), (2, 1), (3, 1))], 4)
        return best, tried
