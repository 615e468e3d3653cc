"""Long Euler simulations of a short rate, for EMM."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.emm.parts import Paths, Settings, Simulated, Simulator, lagged
from yieldlab.estimators.rate import gaussian_ml
from yieldlab.estimators.rate.series import prepare
from yieldlab.models.base import Model
from yieldlab.models.rate.schemes import euler_paths
from yieldlab.numerics.lanes import WIDTH
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError

# Unless told otherwise: 75,000 weeks in steps of a fiftieth of a week. Each path first runs for 2,000 weeks.
_YEARS = 75_000 / 52
_STEPS_A_YEAR = 50 * 52
_BURN_IN_YEARS = 2_000 / 52
_MOST_STEPS = 200_000_000
_SLOWEST = 0.1  # mean reversion a year, for a start
_SAMPLES_A_PATH = 4


class Segments(Simulated):
    """Independent paths (B, paths, dates) that together stand for one long one."""

    def __init__(self, segments: Array) -> None:
        self.segments = segments

    def paths(self) -> Array:
        return self.segments.reshape(len(self.segments), -1, 1)

    def moments(self, lags: int) -> tuple[Array, Array]:
        stacked = lagged(self.segments[..., None], lags).reshape(len(self.segments), -1, lags + 1)
        return stacked.mean(axis=1), np.array([np.atleast_2d(np.cov(row.T, bias=True)) for row in stacked])

    def samples(self, dates: int) -> Paths:
        length = self.segments.shape[2]
        dates = min(dates, length)
        return Paths(self.segments[0, :, : length - length % dates].reshape(-1, dates, 1))


class RateSimulator(Simulator):
    generator = "snp"
    tolerance = 1e-3

    def __init__(self, model: Model, panel: YieldPanel, fixed: Mapping[str, float] | None, settings: Settings) -> None:
        self._model, self._series, self.parameters = prepare(model, panel, "emm", fixed)
        if not self._model.reverts:
            raise InputError(f"emm needs a stationary model, and {model.name} has no long-run mean. Use llf_aggregate.")
        step = panel.step
        rates = self._series.rates
        substeps = settings.substeps or max(round(step * _STEPS_A_YEAR), 1)
        dates = max(-(-(settings.length or max(round(_YEARS / step), 20 * len(rates))) // WIDTH), 50)
        self.length = dates * WIDTH
        self._burn_in = round(_BURN_IN_YEARS / step)
        self._step = step / substeps
        if (self._burn_in + dates) * substeps * WIDTH > _MOST_STEPS:
            raise InputError(f"The simulation would take over {_MOST_STEPS:,} steps. Lower length or substeps.")
        self._shocks = np.random.default_rng(settings.seed).standard_normal((self._burn_in + dates, substeps, WIDTH))
        self._seed = settings.seed
        self._ceiling = max(1.0, 5 * float(rates.max()))

    def __call__(self, params: Array, variances: Array) -> Segments:
        coefficients = self._model.coefficients(params)
        paths = euler_paths(coefficients, self._series.rates.mean(), self._step, self._shocks, self._ceiling)
        # Without a pull back from zero and from above there is no stationary law; γ > 1 gives the second by itself.
        alpha, beta, _, gamma = coefficients[0]
        if (gamma > 0 and alpha <= 0) or (gamma <= 1 and beta >= 0):
            paths[:] = np.nan
        return Segments(paths[:, self._burn_in :].transpose(0, 2, 1))

    def pilot(self) -> Array:
        """Gaussian ML. Where that has no stationary law, it takes the drift of the search's first start."""
        c = self._gaussian(self.parameters.fixed)
        if not c[0] > 0 > c[1]:
            c[:2] = _SLOWEST * self._series.rates.mean(), -_SLOWEST
        return self._point(c)

    def sampled(self, point: Array, count: int) -> Iterator[Paths]:
        c = self._model.coefficients(self.parameters.model_params(point))
        rates = self._series.rates
        shape = (self._burn_in + _SAMPLES_A_PATH * len(rates), *self._shocks.shape[1:])
        if math.prod(shape) > _MOST_STEPS:
            raise InputError(f"The samples for the weights would take over {_MOST_STEPS:,} steps. Lower substeps.")
        rng = np.random.default_rng([self._seed, 1])
        for _ in range(-(-count // (WIDTH * _SAMPLES_A_PATH))):
            shocks = rng.standard_normal(shape)
            paths = euler_paths(c[None], rates.mean(), self._step, shocks, self._ceiling)[0, self._burn_in :]
            yield Paths(paths.T.reshape(-1, len(rates), 1))

    def _gaussian(self, fixed: Mapping[str, float]) -> Array:
        fit = gaussian_ml.estimate(self._model, self._series.panel, None, fixed)
        return self._model.coefficients(self._model.vector(fit.estimates.values))

    def _point(self, coefficients: Array) -> Array:
        return self.parameters.join(self._model.from_coefficients(coefficients), np.empty(0))

    def differences(self, point: Array) -> Array:
        """Long steps, towards lower and calmer rates.

        Where γ is high, one path in many shoots up and moves the mean scores abruptly. A derivative across such an
        edge would pass for information and give standard errors that are too small.
        """
        model = self._model
        level = np.abs(self._series.rates).mean()
        alpha, beta, _, _ = model.coefficients(self.parameters.model_params(point))
        speed = max(abs(beta), abs(alpha) / level, 0.02)
        steps = {"alpha": speed * level, "beta": speed, "kappa": speed, "sigma": 1.0, "gamma": 2.0}
        # With nothing fixed, θ moves through α.
        steps["theta"] = level if self.parameters.fixed else speed * level
        return -0.02 * np.array([steps[name] for name in self.parameters.free_names])

    def starts(self) -> Iterator[Array]:
        """Gaussian ML at several γ, each with the sample mean as its long-run mean."""
        for held in ({"gamma": g} for g in (0.5, 1.0, 1.5, 2.0)) if "gamma" in self.parameters.free_names else ({},):
            c = self._gaussian(self.parameters.fixed | held)
            # ML leaves the speed ill-determined, and one near zero would let the paths drift far from the data.
            speed = max(-c[1], _SLOWEST) * np.array([1.0] if held else [1.0, 0.4, 2.5])
            for kappa in speed:
                c[:2] = kappa * self._series.rates.mean(), -kappa
                yield self._point(c)
