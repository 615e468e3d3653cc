"""Signs in a fitted curve that an assumption behind its estimates has failed, whatever the estimator."""

import numpy as np

from yieldlab.data.maturities import listed
from yieldlab.estimators.remedies import for_a_poor_fit, larger_model
from yieldlab.estimators.result import Result
from yieldlab.numerics.compile import filling
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt

# An autocorrelation counts if it is large enough to matter, and too many standard errors from zero to be chance.
_MATTERS = 0.25
_STANDARD_ERRORS = 3.5
_NEGLIGIBLE = 5e-5  # the size of the residuals of a yield that is as good as exact
# Residuals contradict their noise beyond this many times its size and this much more.
_TIMES = 2.0
_MORE = 5e-4
_NEAR_ZERO = 0.0025
_OFTEN = 0.05


@filling
def _describe(residuals: Array, gaps: Array, found: Array) -> None:
    """Each column's root mean square, its autocorrelation about zero, and the pairs of dates behind that."""
    for n in range(residuals.shape[1]):
        squares = count = products = 0.0
        for t in range(len(residuals)):
            if not np.isnan(residuals[t, n]):
                squares, count = squares + residuals[t, n] * residuals[t, n], count + 1
                if t and gaps[t] == 1 and not np.isnan(residuals[t - 1, n]):
                    products += residuals[t, n] * residuals[t - 1, n]
                    found[2, n] += 1
        found[0, n], found[1, n] = np.sqrt(squares / count), products / found[2, n] * count / squares


def doubts(fit: Result) -> list[str]:
    if fit.filter is None or fit.measurement is None or fit.state_values is None or not fit.filter.assumes_noise:
        return []
    panel = fit.panel
    states = fit.state_values
    table = np.zeros((3, len(panel.maturities)))
    _describe(panel.yields - fit.yields_at(states), panel.gaps, table)
    sizes, correlations, pairs = table.tolist()
    spreads = fit.measurement.spreads(fit.estimates.values).tolist()
    persistent = {}
    contradicted = {}
    for name, size, correlation, count, spread in zip(panel.labels, sizes, correlations, pairs, spreads, strict=False):
        if size > _NEGLIGIBLE and correlation > _MATTERS and correlation * count**0.5 > _STANDARD_ERRORS:
            persistent[name] = correlation
        if size > _TIMES * spread + _MORE:
            contradicted[name] = (size, spread)
    found: list[str] = []
    if persistent and fit.measurement.is_white:
        found.append(_autocorrelated(fit, persistent))
    if contradicted:
        name, (size, spread) = max(contradicted.items(), key=lambda item: item[1])
        text = (
            f"The residuals of {listed(list(contradicted))} contradict the estimated noise: {1e4 * size:.0f} basis "
            f"points at {name}, against {1e4 * spread:.0f}. The model cannot follow these yields, so do not rely on "
            f"its estimates or their errors. {for_a_poor_fit(fit)}"
        )
        found.append(Doubt("noise_contradicted", text))
    if not fit.measurement.is_white:
        found += _lasting(fit, max(spreads[: len(sizes)]))
    return found + _near_zero(fit, states)


def _lasting(fit: Result, largest: float) -> list[str]:
    """Noise that hardly decays within the sample is a factor by another name."""
    years = fit.panel.gaps.sum() * fit.panel.step
    if not fit.parts()[1].noise.persistence(fit.estimates.values, np.array(years / 2)) > 0.5:
        return []
    text = (
        f"The noise, of up to {1e4 * largest:.0f} basis points, keeps over half its size for {years / 2:.3g} years. It "
        "stands in for a missing factor, so the model fits the yields' changes and not their levels. "
        f"{for_a_poor_fit(fit)}"
    )
    return [Doubt("noise_as_factor", text)]


def _autocorrelated(fit: Result, persistent: dict[str, float]) -> Doubt:
    name = max(persistent, key=persistent.__getitem__)
    estimator = "" if fit.estimator.endswith("kalman") else " with the Kalman filter"
    larger = larger_model(fit)
    alternative = f", or fit {larger}" if larger else ""
    text = (
        f"The residuals are autocorrelated (up to {min(persistent[name], 1.0):.2f}, at {name}), but the noise is taken "
        "as white: the standard errors are too small, tests reject too often, and the estimates may be far off. "
        f"Use noise_process='ar1' (--noise-process ar1){estimator}{alternative}."
    )
    return Doubt("autocorrelated_residuals", text)


def _near_zero(fit: Result, states: Array) -> list[str]:
    model = fit.curve
    if model.floor.max() < 0:
        return []
    signs = []
    if model.lowest_rate == 0 and (low := (fit.panel.yields < _NEAR_ZERO).any(axis=1).mean()) > _OFTEN:
        signs.append(f"a yield is below {_NEAR_ZERO:.2%} on {low:.0%} of the dates")
    if fit.filter and fit.filter.kind == "kalman" and (held := (states <= model.floor).any(axis=1).mean()) > _OFTEN:
        signs.append(f"a factor is held at zero on {held:.0%} of the dates")
    if not signs:
        return []
    text = f"{model.name} has square-root factors, and {' and '.join(signs)}. Such factors hardly move near zero"
    if fit.estimator.endswith("kalman"):
        text += ", and the quasi-likelihood can be far from the true one, which exact_filter has for cir and cir2"
    return [Doubt("near_zero", f"{text}. For rates at a lower bound use shadow2 or shadow3.")]
