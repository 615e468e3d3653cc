"""Adrian, Crump and Moench's (2013) regressions, with the New York Fed's choices.

1. The factors are principal components of the yields from 3 months up, and follow a VAR around their sample mean.
2. Monthly excess returns are regressed on the factors at both ends of the month: rx = a + c x(t) + β x(t+1) + e.
3. No arbitrage means c = −β phi_q and a + (βΣβ' + Var e) / 2 = −β mu_q, which are solved by least squares across bonds.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from yieldlab.data.maturities import label
from yieldlab.data.monthly_grid import MonthlyGrid, monthly_grid
from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.least_squares import noise_sizes, regress
from yieldlab.estimators.parameters import Estimates
from yieldlab.estimators.result import Result
from yieldlab.filters.projection import Projection
from yieldlab.measurement.registry import measurement_of
from yieldlab.models.affine.monthly import MONTH, MonthlyGaussian
from yieldlab.models.base import Model
from yieldlab.numerics.special import STEP
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError

_LAGS = 12  # of the pricing errors, which persist
_FEWEST_MONTHS = 36
# US samples shorter than this put the 10-year premium up to a point and more from that of the years since 1961.
_AMPLE_YEARS = 50
# A component this much smaller than the first is rounding.
_NOTHING = 1e-5
# Pricing errors are too large at this many times those of the factors without the restrictions, and this much more.
_WORSE = 2.0
_SLACK = 15e-4
_USELESS = 0.02  # a fit that misses a yield by less is never refused


def _components(grid: Array, factors: int) -> Array:
    """Weights on the grid, scaled so that the first factor is about the average yield."""
    sizes, vectors = np.linalg.eigh(np.cov(grid[:, 2:].T))
    if (found := int((sizes > max(_NOTHING**2 * sizes[-1], 1e-20)).sum())) < factors:
        raise InputError(f"These yields move in only {found} ways, too few for {factors} factors. Ask for fewer.")
    vectors = vectors[:, : -factors - 1 : -1]
    return np.vstack([np.zeros((2, factors)), vectors * np.where(vectors[-1] < 0, -1, 1) / np.sqrt(len(vectors))])


def _bonds(longest: int, factors: int) -> Array:
    """The maturities of the returns, in months: 6 and each whole year, or for a short curve more."""
    months = np.array([6, *range(12, longest + 1, 12)])
    return months if len(months) > factors else np.unique(np.linspace(3, longest, 2 * factors).round().astype(int))


def _risk_neutral(coefficients: Array, variance: Array, noise: Array) -> Array:
    """mu_q and phi_q, end to end. The arguments may be complex, with a leading axis."""
    K = variance.shape[-1]
    turned = coefficients[..., K + 1 :, :]
    beta = turned.swapaxes(-1, -2)
    others = coefficients[..., : K + 1, :].swapaxes(-1, -2)
    convexity = (((beta @ variance) * beta).sum(axis=-1) + noise[..., None]) / 2
    solved = -np.linalg.solve(turned @ beta, turned @ (others + convexity[..., None] * np.eye(K + 1)[0]))
    return np.concatenate([solved[..., 0], solved[..., 1:].reshape(*solved.shape[:-2], -1)], axis=-1)


def _regressions(grid: Array, states: Array, now: Array, bonds: Array) -> tuple[Array, Array, Array]:
    """The parameters, and what each month of `now` adds to their error by its shocks and by its pricing errors."""
    K = states.shape[1]
    count = len(now)
    theta = states.mean(axis=0)
    before = states[now]
    after = states[now + 1]
    dynamics = regress(after, before)
    phi = dynamics.coefficients[1:].T
    shocks = after - theta - (before - theta) @ phi.T
    variance = np.atleast_2d(np.cov(shocks.T))
    sigma = np.linalg.cholesky(variance)
    lower = np.tril_indices(K)

    excess = (bonds * grid[now][:, bonds - 1] - (bonds - 1) * grid[now + 1][:, bonds - 2] - grid[now, :1]) * MONTH
    returns = regress(excess, before, after)
    rate = regress(grid[:, :1], states)
    squares = (returns.residuals**2).mean(axis=1)
    noise = np.asarray(squares.mean())
    priced = _risk_neutral(returns.coefficients, variance, noise)
    params = [theta, phi.ravel(), sigma[lower], rate.coefficients[:, 0], priced, [np.sqrt(noise)]]

    # The derivative of a Cholesky factor L is L times the lower half of L⁻¹ dΣ L⁻ᵀ.
    standard = np.linalg.solve(sigma, dynamics.residuals.T).T
    excesses = (standard[:, :, None] * standard[:, None, :] - np.eye(K)) / count
    by_shocks = [
        np.linalg.solve(np.eye(K) - phi, dynamics.residuals.T).T / count,
        dynamics.influence[:, 1:].swapaxes(1, 2).reshape(count, -1),
        (sigma @ (excesses * (np.tri(K) - np.eye(K) / 2)))[:, *lower],
        np.zeros((count, K + 1)),
        _risk_neutral(returns.coefficients, variance + 1j * STEP * sigma @ excesses @ sigma.T, noise).imag / STEP,
        np.zeros((count, 1)),
    ]
    moved = (squares - noise) / count
    nudged = _risk_neutral(returns.coefficients + 1j * STEP * returns.influence, variance, noise + 1j * STEP * moved)
    by_errors = [
        np.zeros((count, K + K * K + len(lower[0]))),
        rate.influence[now + 1, :, 0],
        nudged.imag / STEP,
        moved[:, None] / (2 * np.sqrt(noise)),
    ]
    return np.concatenate(params), np.hstack(by_shocks), np.hstack(by_errors)


def _newey_west(terms: Array) -> Array:
    """From moving sums, which for so many columns is much quicker than a product for each lag."""
    totals = np.cumsum(np.pad(terms, ((_LAGS + 1, _LAGS), (0, 0))), axis=0)
    sums = totals[_LAGS + 1 :] - totals[: -_LAGS - 1]
    return np.asarray(sums.T @ sums / (_LAGS + 1))


def _derived(model: MonthlyGaussian, params: Array, cov: Array) -> dict[str, tuple[float, float]]:
    steps = 1e-6 * np.sqrt(cov.diagonal())
    derived = {}
    for name, values in model.derived(params + np.vstack([0 * steps, np.diag(steps)])).items():
        slopes = (values[1:] - values[0]) / steps
        derived[name] = (float(values[0]), float(np.sqrt(max(slopes @ cov @ slopes, 0.0))))
    return derived


def _check(data: MonthlyGrid, factors: int, pairs: int) -> list[str]:
    """Raise where the data cannot bear the model; return warnings where they hardly do."""
    maturities = data.panel.maturities[data.columns]
    if len(maturities) < factors:
        raise InputError(
            f"{len(maturities)} yields cannot give {factors} principal components. Add maturities, or ask for "
            f"factors={min(len(maturities) - 1, 3)}."
        )
    if maturities[0] > 1.01 or maturities[-1] < 0.99:
        raise InputError(
            f"acm needs yields from a year or less, for the one-month rate, to a year or more. These run from "
            f"{label(maturities[0])} to {label(maturities[-1])}. Add maturities, or use a0_3."
        )
    if pairs < (fewest := max(_FEWEST_MONTHS, 4 * (2 * factors + 1))):
        raise InputError(
            f"Too few observations: acm with {factors} factors needs {fewest} one-month returns, and there are "
            f"{pairs}. Widen the window."
        )
    warnings: list[str] = []
    if len(maturities) == factors:
        text = f"{factors} factors from as many yields take in all their noise. Add maturities or ask for fewer."
        warnings.append(Doubt("few_maturities", text))
    if maturities[0] > 0.26:
        text = (
            f"The one-month rate, on which every return and expectation rests, is extrapolated from "
            f"{label(maturities[0])}. Add a yield of 3 months or less."
        )
        warnings.append(Doubt("no_short_yield", text))
    return warnings


def _refuse_a_useless_fit(model: MonthlyGaussian, data: MonthlyGrid, misses: Array) -> None:
    """A model that misses a yield by half of that yield's whole range is no model of it."""
    ranges = np.ptp(data.panel.yields[data.rows][:, data.columns], axis=0)
    useless = ~(misses <= np.maximum(ranges / 2, _USELESS))
    if useless.any():
        worst = int(np.where(useless, misses, 0.0).argmax())
        smaller = (
            f"Fit fewer factors, such as factors={min(model.factors - 1, 3)}, or" if model.factors > 1 else "Instead,"
        )
        raise InputError(
            f"With {model.factors} factors, acm misses the {np.array(data.panel.labels)[data.columns][worst]} yield by "
            f"{1e4 * misses[worst]:,.0f} basis points, since its regressions need a smooth curve with many maturities. "
            f"{smaller} use auto."
        )


def _doubts(model: MonthlyGaussian, params: Array, data: MonthlyGrid, states: Array, residuals: Array) -> list[str]:
    """Nothing in the regressions makes the model fit yields, or the factors stationary, so both are checked."""
    warnings: list[str] = []
    free = regress(data.panel.yields[data.rows][:, data.columns], states).residuals
    own, least = (np.sqrt(np.mean(errors**2, axis=0)) for errors in (residuals[:, data.columns], free))
    _refuse_a_useless_fit(model, data, own)
    if not (excess := own - _WORSE * least).max() <= _SLACK:
        worst = int(excess.argmax())
        text = (
            f"The model misses the {np.array(data.panel.labels)[data.columns][worst]} yield by "
            f"{1e4 * own[worst]:,.0f} basis points, where its factors alone would miss it by {1e4 * least[worst]:.2g}, "
            "and its premia share that error. Try another number of factors or a smoother curve, or use a0_3."
        )
        warnings.append(Doubt("poor_fit", text))
    warnings += model.cautions(params, data.panel.maturities, states)
    if model.speeds(params).min() <= 0:
        text = "The factors are not stationary, so expected rates and premia explode with maturity. Widen the window."
        warnings.append(Doubt("not_stationary", text))
    return warnings


def _short_sample(data: MonthlyGrid) -> list[str]:
    """The sample's own persistence is no guide here: it cannot show the levels that rates had in other decades."""
    if (years := len(data.yields) / 12) >= _AMPLE_YEARS:
        return []
    rate = data.yields[:, 0]
    early, late = (half.mean() for half in np.array_split(rate, 2))
    text = (
        f"Expected rates return to the mean short rate of these {years:.0f} years, {rate.mean():.1%} ({early:.1%} in "
        f"their first half, {late:.1%} in the second). Another window can move long premia by a percentage point, so "
        "do not compare their level with the New York Fed's, which start in 1961. Widen the window, or use a0_3 with "
        "surveys."
    )
    return [Doubt("short_sample", text)]


def estimate(
    model: Model,
    panel: YieldPanel,
    start: Mapping[str, float] | None = None,
    fixed: Mapping[str, float] | None = None,
    *,
    noise: str = "maturity",
) -> Result:
    """The estimates are in closed form and need no `start`. `noise` only says how the residuals are summed up."""
    if not isinstance(model, MonthlyGaussian):
        raise InputError(f"The estimator acm is for the model acm. For {model.name}, use {model.default_estimator}.")
    if fixed:
        raise InputError("The regressions of acm cannot hold a parameter fixed. Leave that out, or use a0_3.")
    data = monthly_grid(panel, "acm")
    measurement = measurement_of(panel.labels, noise=noise)
    K = model.factors
    now = np.flatnonzero(np.diff(np.cumsum(data.panel.gaps)[data.rows]) == 1)
    warnings = data.warnings + _check(data, K, len(now)) + _short_sample(data)
    grid = data.yields
    model = model.configured(longest=float(panel.maturities[data.columns][-1]))
    components = _components(grid, K)
    bonds = _bonds(grid.shape[1], K)
    states = grid @ components
    weights = np.zeros((len(panel.labels), K))
    weights[data.columns] = data.spline @ components
    params, by_shocks, by_errors = _regressions(grid, states, now, bonds)
    with np.errstate(all="ignore"):
        residuals = data.panel.yields[data.rows] - model.yields(params, states, panel.maturities)
    if not np.nanmax(np.abs(residuals[:, data.columns]), initial=0.0) < 1.0 or np.isinf(residuals).any():
        raise InputError(
            f"With {K} factors the risk-neutral dynamics explode, and so do the model's yields. Ask for fewer factors "
            "or shorter maturities, or use a0_3."
        )
    spreads, by_residuals = noise_sizes(measurement, residuals)
    cov = _newey_west(np.hstack([by_errors, by_residuals[now + 1]]))
    own = slice(len(params))
    cov[own, own] += by_shocks.T @ by_shocks
    values = dict(zip((*model.names, *measurement.names), [*params.tolist(), *spreads.tolist()], strict=True))
    size = 1e4 * np.sqrt(np.mean(residuals[:, data.columns] ** 2))
    note = (
        f"{K} principal components; returns of {len(bonds)} bonds from {bonds[0]} to {bonds[-1]} months. "
        f"The yields are fitted to {size:.1f} basis points (root mean square)."
    )
    result = Result(
        model,
        "acm",
        data.panel,
        Estimates(values, cov, _derived(model, params, cov[own, own]), (), ()),
        nobs=len(states),
        converged=True,
        errors="newey_west",
        warnings=warnings + _doubts(model, params, data, states, residuals),
        notes=[*data.notes, note, model.premium_note],
        diagnostics={"return_maturities": bonds.tolist()},
        measurement=measurement,
        filter=Projection(weights.tolist(), states.mean(axis=0).tolist(), states.std(axis=0).tolist()),
    )
    if data.panel is not panel:
        result = replace(result, panel=panel, origin=data.panel, nobs=int(np.isfinite(panel.yields).any(axis=1).sum()))
    result.state_values = result.refilter().mean
    return result
