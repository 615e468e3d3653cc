"""The Gaussian quasi-likelihood of a yield panel under a model, a measurement and a filter."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.checks import observed
from yieldlab.estimators.curve.sharpe_prior import SharpePrior
from yieldlab.estimators.inference.tests import Test, most_informative, robust_lm
from yieldlab.estimators.parameters import shared_parameters
from yieldlab.filters.kalman import KalmanFilter
from yieldlab.filters.recursive import AnyPass, RecursiveFilter
from yieldlab.measurement.measurement import Measurement
from yieldlab.measurement.registry import measurement_of
from yieldlab.models.affine.base import AffineModel
from yieldlab.models.curve import CurveModel
from yieldlab.numerics.statespace import System, offsets, with_shifts
from yieldlab.support.arrays import Array

_KALMAN = KalmanFilter()


class QuasiLikelihood:
    """Call it at a point of `parameters` for one pass of the filter. `model` is `base` as the filter adapts it.

    With `sharpe`, a call adds the log of that prior, since a search maximises their sum. `record` never does.
    """

    def __init__(
        self,
        model: CurveModel,
        panel: YieldPanel,
        measurement: Measurement | None = None,
        filter: RecursiveFilter = _KALMAN,
        fixed: Mapping[str, float] | None = None,
        sharpe: float | None = None,
    ) -> None:
        self.base = model
        self.panel = panel
        self.filter = filter
        self.measurement = measurement or measurement_of(panel.labels)
        self.recursion = filter.prepare(model, self.measurement, panel)
        self.model = self.recursion.model
        self.parameters = shared_parameters(self.model, self.measurement, self.measurement.held | dict(fixed or {}))
        self.sharpe = sharpe
        self.prior = None if sharpe is None else SharpePrior(sharpe, model, panel, self.measurement)
        self._last: tuple[bytes, System] | None = None
        self._recorded: tuple[System, AnyPass] | None = None
        self._informed: tuple[System, Array] | None = None

    def but(self, **changes: Any) -> "QuasiLikelihood":
        """The same likelihood with other arguments."""
        own = {"model": self.base, "panel": self.panel, "measurement": self.measurement, "filter": self.filter}
        arguments: dict[str, Any] = own | {"fixed": self.parameters.fixed, "sharpe": self.sharpe} | changes
        return QuasiLikelihood(**arguments)

    def system(self, point: Array) -> System:
        p = self.parameters
        # A climb ends where it last looked, and inference asks for that point again.
        if self._last is None or self._last[0] != point.tobytes():
            self._last = point.tobytes(), p.system(self.recursion.space(p.perturbed(point)), point)
        return self._last[1]

    def __call__(self, point: Array) -> AnyPass:
        found = self.recursion(self.system(point))
        if self.prior is None or not found.loglik > -np.inf:
            return found
        residuals, slopes = self.prior(self.parameters, point)
        return found._replace(
            loglik=found.loglik - float(residuals @ residuals) / 2,
            gradient=found.gradient - residuals @ slopes,
            curvature=found.curvature + slopes.T @ slopes,
        )

    def with_prior(self, point: Array, scores: Array, information: Array | None) -> tuple[Array, Array | None]:
        """The scores and the information, with the prior counted as further observations."""
        if self.prior is None:
            return scores, information
        slopes = self.prior(self.parameters, point).slopes
        return np.vstack([scores, slopes]), None if information is None else information + slopes.T @ slopes

    def record(self, point: Array) -> AnyPass:
        """A pass that keeps each date's scores and states."""
        system = self.system(point)
        if self._recorded is None or self._recorded[0] is not system:
            self._recorded = system, self.recursion(system, record=True)
        return self._recorded[1]

    def states(self, point: Array) -> Array:
        return self.record(point).filtered[:, : self.model.factors]

    def information(self, point: Array) -> Array:
        system = self.system(point)
        if self._informed is None or self._informed[0] is not system:
            earlier = self._recorded[1] if self._recorded and self._recorded[0] is system else None
            recorded, information = self.recursion.inform(system, earlier)
            self._recorded = (system, recorded)
            self._informed = (system, information)
        return self._informed[1]

    def information_before(self, point: Array, row: int) -> Array:
        """Of the dates before that row."""
        return self.recursion.before(row).inform(self.system(point))[1]

    def lm_test(self, point: Array) -> Test:
        """The robust LM test of Duan and Simonato (1995, 2.15) against free intercepts and loadings."""
        name = "Robust LM test"
        null = "the model's intercepts and loadings hold"
        if self.prior is not None:
            return Test.undefined(name, null, "it needs the maximum of the likelihood alone; fit without sharpe")
        if not isinstance(self.model, AffineModel):
            return Test.undefined(name, null, f"{self.model.name} has no constant intercepts and loadings to set free")
        recursion = self.recursion
        K = self.model.factors
        N = len(self.panel.maturities)
        M = len(recursion.maturities) + len(recursion.outlooks)
        shifts = _identified_shifts(K, N)
        df = self.model.restrictions(self.parameters.model_params(point), self.panel.maturities)
        if df is None:
            df = len(shifts)
        else:
            # Such a model spans some of the usual shifts itself. Offer them all, and keep those that it does not.
            shifts = [(n, k) for n in range(N) for k in (None, *range(K))]
        if df <= 0:
            return Test.undefined(
                name, null, f"{N} yields leave {self.model.name} no degrees of freedom; add maturities"
            )
        if observed(self.panel)[0] <= df + len(point):
            return Test.undefined(name, null, f"its {df} restrictions need more dates; use fewer maturities")

        first = offsets(K)[-1]
        rows = [np.flatnonzero(np.bincount(column)).tolist() for column in recursion.data.rows.T]
        positions = []
        for column, factor in shifts:
            positions.append([first + row if factor is None else first + M + row * K + factor for row in rows[column]])
        system = with_shifts(self.system(point), positions)
        recorded, information = recursion.inform(system)
        own = np.flatnonzero(self.parameters.interior(point))
        keep = np.concatenate([own, np.arange(len(point), system.parameters)])
        information = information[keep][:, keep]
        scores = recorded.scores[:, keep]
        if df < len(shifts):
            chosen = most_informative(information, len(own), df)
            if not chosen:
                return Test.undefined(name, null, "these data cannot tell its alternatives from the model")
            df = len(chosen)
            keep = np.array([*range(len(own)), *chosen])
            information = information[keep][:, keep]
            scores = scores[:, keep]
        return Test.chi_square(name, null, robust_lm(scores, information, df), df)


def _identified_shifts(K: int, N: int) -> list[tuple[int, int | None]]:
    """(yield, factor) for each free loading and (yield, None) for each free intercept.

    K intercepts and a triangle of loadings fix the factors' location and scale. K more stand in for the prices of risk:
    the second intercept with one factor, else the last yield's loadings.
    """
    if N <= K:
        return []
    intercepts: list[tuple[int, int | None]] = [(n, None) for n in range(max(K, 2), N)]
    return intercepts + [(n, k) for n in range(N if K == 1 else N - 1) for k in range(min(n, K))]
