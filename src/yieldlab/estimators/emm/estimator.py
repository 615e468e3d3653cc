"""The efficient method of moments (Gallant and Tauchen 1996).

An auxiliary model is fitted to the data. The estimate minimises J = T m'S⁻¹m, where m is the mean of that model's
scores over a long simulation and S is their variance on the data, or their long-run variance under the model. That is a
least-squares problem.
"""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.checks import whole_number
from yieldlab.estimators.curve.search import Maximum, distinct
from yieldlab.estimators.degeneracy import degeneracy_warning
from yieldlab.estimators.emm.parts import ScoreGenerator, Settings, Simulated, Simulator
from yieldlab.estimators.inference.covariance import inverse
from yieldlab.estimators.inference.tests import Test, wald
from yieldlab.estimators.result import Result
from yieldlab.models.base import Model
from yieldlab.models.curve import CurveModel
from yieldlab.models.rate.ckls import CKLS
from yieldlab.numerics.optimize import maximize
from yieldlab.numerics.special import STEP
from yieldlab.support import lazy, parallel
from yieldlab.support.arrays import Array
from yieldlab.support.documents import plain
from yieldlab.support.errors import Doubt, InputError, unknown
from yieldlab.support.progress import report

# By the letters that begin a generator's label.
GENERATORS: dict[str, lazy.Entry] = {"var": "var_scores.fit", "snp": "snp_scores.fit"}
# By a class that the model is an instance of.
SIMULATORS: dict[type, lazy.Entry] = {
    CurveModel: "affine_simulator.AffineSimulator",
    CKLS: "rate_simulator.RateSimulator",
}
WEIGHTS = ("data", "model")
_SAMPLES_A_SCORE = 20
_FEWEST_SAMPLES = 300


def _variance_under_model(generator: ScoreGenerator, simulator: Simulator, point: Array) -> Array:
    """Of the mean scores, over simulated samples. It has their autocorrelation, and the tails that the data lack."""
    size = len(generator.names)
    count = max(_SAMPLES_A_SCORE * size, _FEWEST_SAMPLES)
    with np.errstate(all="ignore"):
        means = np.concatenate([generator.mean_scores(one) for one in simulator.sampled(point, count)])
    # This divisor makes the inverse unbiased, for normal means.
    return np.atleast_2d(np.cov(means.T, ddof=size + 2))


class Criterion:
    """−J/2, which is on the scale of a log-likelihood, with its gradient and Gauss-Newton curvature."""

    def __init__(self, generator: ScoreGenerator, simulator: Simulator, pilot: Array | None = None) -> None:
        """Given a `pilot`, the weights come from the model at that point."""
        self.generator = generator
        self.simulator = simulator
        scores = generator.scores
        # The variance of a mean score, and the matrix that makes it the identity.
        self.variance = scores.T @ scores / len(scores) ** 2
        if pilot is not None:
            self.variance = _variance_under_model(generator, simulator, pilot)
        if np.isnan(inverse(self.variance)).any():
            raise InputError(
                f"The scores of {generator.label} are collinear on these data. Choose a smaller generator."
            )
        spread = np.sqrt(self.variance.diagonal())
        count = len(simulator.parameters.free_names)
        self._directions = np.eye(count + 1, count, -1)
        self._whiten = np.linalg.inv(np.linalg.cholesky(self.variance / np.outer(spread, spread))) / spread

    def simulated(self, points: Array) -> Simulated:
        p = self.simulator.parameters
        places = p.noise_axes.places
        variances = np.where(places < 0, p.noise(points[0].real), points[:, p.free + places])
        return self.simulator(p.model_params(points), variances)

    def moments(self, point: Array) -> tuple[Array, Array]:
        """The mean scores, and their derivatives with one row for each coordinate."""
        analytic = self.simulator.analytic
        steps = np.full(len(point), 1j * STEP) if analytic else self.simulator.differences(point)
        means = self.generator.mean_scores(self.simulated(point + self._directions * steps))
        return means[0].real, means[1:].imag / STEP if analytic else (means[1:] - means[0]) / steps[:, None]

    def __call__(self, point: Array) -> tuple[float, Array, Array]:
        means, slopes = self.moments(point)
        residuals = self._whiten @ means
        jacobian = slopes @ self._whiten.T
        curvature = jacobian @ jacobian.T
        value = -0.5 * residuals @ residuals if np.isfinite(curvature).all() else -np.inf
        return value, -jacobian @ residuals, curvature


def estimate(
    model: Model,
    panel: YieldPanel,
    start: Mapping[str, float] | None = None,
    fixed: Mapping[str, float] | None = None,
    *,
    generator: str | None = None,
    length: int | None = None,
    substeps: int | None = None,
    seed: int = 0,
    noise: str = "maturity",
    weights: str = "data",
    feller: bool = False,
) -> Result:
    """`length` dates are simulated, in `substeps` steps each. The model's simulator chooses what is left out.

    The scores are weighted by their variance on the `data`, or for a short rate by that under the `model`.
    `feller` imposes 2κθ ≥ σ² on each square-root factor of a yield-curve model.
    """
    if weights not in WEIGHTS:
        raise unknown("kind of weights", weights, WEIGHTS)
    if not isinstance(feller, bool):
        raise InputError(f"feller must be true or false, not {feller!r}.")
    if feller and not isinstance(model, CurveModel):
        raise InputError(f"feller is for yield-curve models, and {model.name} is one of a short rate. Leave it out.")
    settings = Settings(
        None if length is None else whole_number("length", length, 100),
        None if substeps is None else whole_number("substeps", substeps, 1),
        whole_number("seed", seed, 0),
        noise,
        feller,
    )
    simulator = _simulator(model, panel, fixed, settings)
    auxiliary = _generator(panel, simulator.generator if generator is None else str(generator))
    _require_identified(model, simulator, auxiliary)
    parameters = simulator.parameters
    dates = len(auxiliary.scores)
    pilot = simulator.pilot() if weights == "model" else None
    criterion = Criterion(auxiliary, simulator, pilot)
    with np.errstate(all="ignore"):
        minima = _minima(criterion, start)
        best = minima[0]
        inside = parameters.interior(best.point)
        cov = inverse(criterion(best.point)[2][inside][:, inside])
        diagnostics = _diagnostics(criterion, best.point, inside, cov)
        warnings = [*simulator.warnings, *auxiliary.warnings]
        if pilot is None:
            warnings += _understated(criterion, best.point, inside, cov)
        else:
            warnings += _strayed((best.point - pilot)[inside], cov)
    warnings += _too_short(simulator.length, dates)
    warnings += _rival(minima, inside, cov)
    estimates = parameters.estimates(best.point, cov)
    states = simulator.states(estimates.values)
    if best.degenerate and isinstance(model, CurveModel):
        warnings.append(degeneracy_warning(model, estimates.values, panel, states))
    # A parameter that is held at a bound absorbs no score.
    df = len(auxiliary.names) - int(inside.sum())
    whose = ", weighted by their variance under the model" if weights == "model" else ""
    return Result(
        model,
        "emm",
        panel,
        estimates,
        nobs=dates,
        converged=best.converged,
        errors="asymptotic",
        warnings=warnings,
        notes=[f"Score generator {auxiliary.label}, with {len(auxiliary.names)} scores{whose}.", *auxiliary.notes],
        diagnostics=plain(
            diagnostics | {"minima": [-2 * found.loglik for found in minima if found.degenerate == best.degenerate]}
        ),
        measurement=simulator.measurement,
        filter=simulator.filter,
        state_values=states,
        known_tests={"j": Test.chi_square("J test", "the model matches every score", -2 * best.loglik, df)},
    )


def _simulator(model: Model, panel: YieldPanel, fixed: Mapping[str, float] | None, settings: Settings) -> Simulator:
    for kind, entry in SIMULATORS.items():
        if isinstance(model, kind):
            simulator: Simulator = lazy.load(__package__, entry)(model, panel, fixed, settings)
            return simulator
    raise InputError(f"emm cannot simulate {model.name}. Use {model.default_estimator}.")


def _generator(panel: YieldPanel, label: str) -> ScoreGenerator:
    family = re.split("[^a-z]", label)[0]
    if family not in GENERATORS:
        raise unknown("score generator", label, GENERATORS)
    generator: ScoreGenerator = lazy.load(__package__, GENERATORS[family])(panel, label)
    return generator


def _require_identified(model: Model, simulator: Simulator, auxiliary: ScoreGenerator) -> None:
    """Refuse a problem that has no free parameter, or more of them than scores."""
    free = len(simulator.parameters.free_names)
    if not free:
        raise InputError(f"Every parameter of {model.name} is fixed, so there is nothing to estimate. Free one.")
    if free > len(auxiliary.names):
        raise InputError(
            f"{auxiliary.label} has {len(auxiliary.names)} scores for {free} free parameters. "
            "EMM needs a score for each: choose a generator with more lags, or fix a parameter."
        )


def _minima(criterion: Criterion, start: Mapping[str, float] | None) -> list[Maximum]:
    """The distinct minima of J, lowest first and degenerate ones last."""
    simulator = criterion.simulator
    parameters = criterion.simulator.parameters
    found = []

    def climb(point: Array) -> Maximum:
        return simulator.classify(maximize(criterion, point, parameters.box, simulator.tolerance, 500))

    for one in parallel.each(climb, simulator.starts() if start is None else [parameters.point(start)]):
        found.append(one)
        report(f"{parameters.model.name}: EMM from start {len(found)}")
    if not (minima := distinct(found)):
        raise InputError(
            f"The simulation of {parameters.model.name} explodes at {'every' if start is None else 'this'} start. "
            "EMM needs a stationary model: check the starting and fixed values."
        )
    return minima


def _too_short(length: int | None, dates: int) -> list[str]:
    """A warning if the simulation is so short that its own noise matters."""
    if length is None or length >= 10 * dates:
        return []
    text = (
        f"The simulation is only {length / dates:.1f} times as long as the data, and the standard errors "
        f"and the J test leave out its noise. Raise length to {10 * dates} or more."
    )
    return [Doubt("short_simulation", text)]


def _rival(minima: list[Maximum], inside: Array, cov: Array) -> list[str]:
    """A warning if another minimum fits nearly as well although the standard errors would rule it out."""
    for other in minima[1:]:
        excess = 2 * (minima[0].loglik - other.loglik)
        distance = (other.point - minima[0].point)[inside]
        if not other.degenerate and excess < 15 and (implied := wald(distance, cov)) > 9 + 4 * excess:
            text = (
                f"J is only {excess:.1f} higher at another minimum, {implied**0.5:.0f} standard errors away: the "
                "standard errors understate the uncertainty. Try a smaller generator, or a longer simulation."
            )
            return [Doubt("rival_minimum", text)]
    return []


def _strayed(distance: Array, cov: Array) -> list[str]:
    """A warning if the estimates are far from those behind the weights. Under a true model both are consistent."""
    if not (errors := (np.abs(distance) / np.sqrt(cov.diagonal())).max(initial=0.0)) > 4:
        return []
    text = (
        f"These estimates are {errors:.0f} standard errors from the Gaussian ML ones at which the weights were "
        "simulated. Either the errors are too small, or the model is false and these weights with it. Compare "
        "weights='data' and llf_aggregate."
    )
    return [Doubt("weights_contradicted", text)]


def _understated(criterion: Criterion, point: Array, inside: Array, cov: Array) -> list[str]:
    """A warning if the scores vary far more between the fitted model's samples than S, taken from the data, says.

    Hermite scores have heavy tails. The data often lack them, and a few simulated dates can then decide the fit.
    """
    dates = len(criterion.generator.scores)
    if (samples := criterion.simulated(point[None]).samples(dates)) is None:
        return []
    influence = cov @ criterion.moments(point)[1][inside] @ inverse(criterion.variance)
    errors = criterion.generator.mean_scores(samples) @ influence.T
    variances = errors.var(axis=0, ddof=1) * samples.paths().shape[1] / dates
    if not (ratio := np.sqrt(variances / cov.diagonal()).max(initial=0.0)) > 2:
        return []
    text = (
        "The scores vary more under the fitted model than in these data, by enough to make a standard error "
        f"{ratio:.1f} times as large. The standard errors may be too small and J too large. Compare other seeds, or "
        "try a smaller generator or weights='model'."
    )
    return [Doubt("understated_errors", text)]


def _diagnostics(criterion: Criterion, point: Array, inside: Array, cov: Array) -> dict[str, Any]:
    """Which scores the model misses. Quasi-t ratios ignore that parameters were estimated, and so are smaller."""
    means, slopes = criterion.moments(point)
    variance = criterion.variance.diagonal()
    slopes = slopes[inside]
    names = criterion.generator.names
    left = variance - np.einsum("pi,pq,qi->i", slopes, cov, slopes)
    t = means / np.sqrt(np.where(left > 1e-8 * variance, left, np.nan))
    return {
        "generator": criterion.generator.label,
        "length": criterion.simulator.length,
        "mean_score": dict(zip(names, means.tolist(), strict=True)),
        "t": dict(zip(names, t.tolist(), strict=True)),
        "quasi_t": dict(zip(names, (means / np.sqrt(variance)).tolist(), strict=True)),
    }
