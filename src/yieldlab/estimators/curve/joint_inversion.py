"""The likelihood by inversion for Gaussian factors that move together, as in Joslin, Singleton and Zhu (2011)."""

from collections.abc import Mapping

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.curve.inversion import Inversion, Inverted
from yieldlab.models.affine.base import AffineModel
from yieldlab.numerics.inversion import invert
from yieldlab.numerics.special import STEP
from yieldlab.support.arrays import Array


class JointLikelihood(Inversion):
    """`with_first` includes the stationary density of the first date."""

    def __init__(
        self,
        model: AffineModel,
        panel: YieldPanel,
        exact: list[int],
        noise: str = "maturity",
        fixed: Mapping[str, float] | None = None,
        with_first: bool = True,
    ) -> None:
        super().__init__(model, panel, exact, noise, fixed)
        self.first = 0 if with_first else 1
        self.spans = {span: 1 + np.flatnonzero(self.intervals == span) for span in np.unique(self.intervals).tolist()}

    def __call__(self, point: Array) -> Inverted:
        p = self.parameters
        params = self.parameters.perturbed(point)
        space = self.model.state_space(params, self.maturities, self.step)
        states, slopes, values, scores = invert(p.system(space, point, 1), self.data)
        x = states.T
        dx = slopes.swapaxes(0, 1)[..., : len(point)]
        scores = scores[:, : len(point)]

        def add(rows: Array, drift: Array, transition: Array, variance: Array) -> None:
            """The normal density of these rows given the ones before."""
            before = x[rows - 1]
            move = transition[0].real
            weight = np.linalg.inv(variance[0].real)
            errors = x[rows] - drift[0].real - before @ move.T
            scaled = errors @ weight
            log_determinant = 2 * np.log(np.linalg.cholesky(2 * np.pi * variance[0].real).diagonal()).sum()
            values[rows] -= (log_determinant + (scaled * errors).sum(axis=1)) / 2
            scores[rows] += ((scaled @ move)[:, None] @ dx[rows - 1] - scaled[:, None] @ dx[rows])[:, 0]
            outer = scaled[:, :, None]
            by = (scaled, outer * before[:, None], (outer * scaled[:, None] - weight) / 2)
            for own, part in zip(by, (drift, transition, variance), strict=True):
                scores[rows, : p.free] += (
                    own.reshape(len(rows), -1) @ part.reshape(len(part), -1)[: p.free].imag.T / STEP
                )

        # Without a stationary law the density of the first date is NaN, whether or not it counts.
        try:
            add(np.zeros(1, int), space.mean, 0 * space.transition, space.cov)
            for span, rows in self.spans.items():
                s = space if span == self.step else self.model.state_space(params, np.zeros(1), span)
                add(rows, s.drift, s.transition, s.variance)
        except np.linalg.LinAlgError:
            values[:] = np.nan
        scores = scores[self.first :]
        curvature = scores.T @ scores
        defined = np.isfinite(values).all() and np.isfinite(curvature).all()
        loglik = float(values[self.first :].sum()) if defined else -np.inf
        return Inverted(loglik, scores.sum(axis=0), curvature, scores, states)
