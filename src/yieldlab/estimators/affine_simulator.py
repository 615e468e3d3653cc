"""Yields with noise under an affine model, as EMM's simulator."""

from collections.abc import Iterator, Mapping

import numpy as np

from yieldlab.arrays import Array
from yieldlab.data.panel import YieldPanel
from yieldlab.errors import InputError
from yieldlab.estimators.checks import check_panel
from yieldlab.estimators.emm_parts import Settings, Simulated, Simulator
from yieldlab.estimators.kalman import filter_at
from yieldlab.estimators.quasi_likelihood import QuasiLikelihood
from yieldlab.estimators.search import scale_of, search
from yieldlab.models.base import AffineModel

_RESTARTS = 8


class Limit(Simulated):
    """The limit of an endless simulation: the model's own moments."""

    def __init__(self, source: "AffineSimulator", params: Array, variances: Array) -> None:
        self.source, self.params, self.variances = source, params, variances

    def paths(self) -> Array:
        raise InputError("This score generator needs simulated paths. Give a length, such as 50000.")

    def moments(self, lags: int) -> tuple[Array, Array]:
        model, panel = self.source.model, self.source.panel
        space = model.state_space(self.params, panel.maturities, panel.step)
        rows, n = space.intercept.shape
        Z = space.loadings[:, None]
        blocks = Z @ model.autocovariances(self.params, space, panel.step, lags) @ Z.transpose(0, 1, 3, 2)
        blocks[:, 0, range(n), range(n)] += self.variances
        # Block (i, j) is the covariance of y(t − i) with y(t − j).
        both = np.concatenate([blocks[:, :0:-1].transpose(0, 1, 3, 2), blocks], axis=1)
        order = np.arange(lags + 1)
        cov = both[:, lags + order - order[:, None]].transpose(0, 1, 3, 2, 4).reshape(rows, n * (lags + 1), -1)
        return np.tile(space.intercept + (space.loadings @ space.mean[..., None])[..., 0], lags + 1), cov


class AffineSimulator(Simulator):
    generator = "var"
    length = None
    analytic = True

    def __init__(self, model: AffineModel, panel: YieldPanel, fixed: Mapping[str, float] | None, noise: str) -> None:
        if panel.maturity_by_date is not None:
            raise InputError("emm needs maturities that stay the same over time. Use kalman.")
        self.model, self.panel = model, panel
        self._likelihood = QuasiLikelihood(model, panel, noise, fixed)
        self.parameters = self._likelihood.parameters
        self.warnings = tuple(check_panel(model, panel, len(self.parameters.free_names)))

    def __call__(self, params: Array, variances: Array) -> Simulated:
        return Limit(self, params, variances)

    def starts(self) -> Iterator[Array]:
        """The best maxima of the filter's likelihood, and points scattered about them."""
        p, scale, rng = self.parameters, scale_of(self.panel), np.random.default_rng(0)
        for found in search(self._likelihood)[:4]:
            yield found.point
            for _ in range(_RESTARTS):
                yield p.join(self.model.shake(p.model_params(found.point), scale, rng), p.variances(found.point))

    def states(self, values: dict[str, float]) -> Array | None:
        try:
            return filter_at(self.model, values, self.panel).filtered[:, : self.model.factors]
        except InputError:  # more yields are free of noise than there are factors
            return None


def simulator(
    model: AffineModel, panel: YieldPanel, fixed: Mapping[str, float] | None, settings: Settings
) -> Simulator:
    return AffineSimulator(model, panel, fixed, settings.noise)
