"""Whether the residuals and the one-step forecast errors look as the model says they should."""

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from yieldlab.estimators.result import Result
from yieldlab.measurement.noise.white import terms_by_date
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError
from yieldlab.uses.common.evaluation import Fitted, quadratic
from yieldlab.uses.common.outcome import Outcome

# Residuals that vary by less than this are those of a yield that is priced exactly.
_EXACT = 1e-9


def autocorrelations(series: Array, lags: int) -> tuple[Array, Array]:
    """At lags 1 to `lags` of a series with NaN where missing, and the number of pairs behind each."""
    seen = np.isfinite(series).astype(float)
    centred = np.nan_to_num(series - np.nanmean(series))
    products, pairs = (np.array([x[lag:] @ x[:-lag] for lag in range(1, lags + 1)]) for x in (centred, seen))
    return products / (centred @ centred), pairs


def ljung_box(series: Array, lags: int) -> tuple[float, float]:
    values, pairs = autocorrelations(series, lags)
    n, seen = np.isfinite(series).sum(), pairs > 0
    statistic = n * (n + 2) * (values[seen] ** 2 / pairs[seen]).sum()
    return (statistic, chdtrc(seen.sum(), statistic)) if seen.any() else (np.nan, np.nan)


def _describe(residuals: Array, errors: Array, lags: int) -> dict[str, float]:
    standard = (errors - np.nanmean(errors)) / np.nanstd(errors)
    skewness, kurtosis = np.nanmean(standard**3), np.nanmean(standard**4)
    normality = np.isfinite(errors).sum() * (skewness**2 / 6 + (kurtosis - 3) ** 2 / 24)
    tests = {
        "ljung_box": ljung_box(errors, lags),
        "arch": ljung_box(errors**2, lags),
        "jarque_bera": (normality, chdtrc(2, normality)),
    }
    row = {
        "mean": np.nanmean(residuals),
        "rmse": np.sqrt(np.nanmean(residuals**2)),
        "autocorr": autocorrelations(residuals, 1)[0][0] if np.nanstd(residuals) > _EXACT else np.nan,
        "error_sd": np.nanstd(errors),
        "skewness": skewness,
        "kurtosis": kurtosis,
    }
    return row | {name + end: pair[i] for name, pair in tests.items() for i, end in enumerate(("", "_pvalue"))}


def _surprises(fitted: Fitted) -> Array:
    """The one-step forecast errors in standard deviations."""
    found, model, panel = fitted.filtered, fitted.model, fitted.panel
    if found.surprises is not None:
        return found.surprises
    terms = terms_by_date(panel)
    expected = model.yields_at(fitted.params, found.ahead, terms)
    slopes = [
        (model.yields_at(fitted.params, found.ahead + step, terms) - expected) / 1e-4
        for step in 1e-4 * np.eye(model.factors)
    ]
    return np.asarray(
        (panel.yields - expected) / np.sqrt(quadratic(np.stack(slopes, -1), found.ahead_cov) + fitted.spreads**2)
    )


def residual_diagnostics(fit: Result, lags: int) -> Outcome:
    panel, fitted = fit.panel, Fitted(fit)
    if not isinstance(lags, int | np.integer) or not 1 <= lags <= len(panel.dates) // 2:
        raise InputError(f"lags must be a whole number from 1 to {len(panel.dates) // 2}, not {lags!r}.")
    # On the sampling grid, so that a lag never spans a skipped date.
    periods = np.cumsum(panel.gaps)
    residuals, errors = np.full((2, periods[-1] + 1, len(panel.labels)), np.nan)
    residuals[periods] = fit.residuals.to_numpy()
    errors[periods] = _surprises(fitted)

    rows = [_describe(*pair, lags) for pair in zip(residuals.T, errors.T, strict=True)]
    table = pd.DataFrame(rows, pd.Index(panel.labels, name="maturity"))
    kept = float(fitted.measurement.persistence(fitted.values, np.array(panel.step)))
    notes = [
        f"mean, rmse and autocorr describe observed less fitted yields. The model takes autocorr to be {kept:.2g}.",
        "The rest describe one-step forecast errors over their predicted standard deviation: error_sd should be 1.",
        f"Ljung-Box tests at {lags} lags of those errors and of their squares (arch); Jarque-Bera tests normality.",
    ]
    if np.isfinite(fitted.model.floor).any():
        notes.append("Square-root factors are not normal, so a failed Jarque-Bera test does not reject this model.")
    digest = table.assign(mean=1e4 * table["mean"], rmse=1e4 * table.rmse).T
    title = f"Residual diagnostics of {fit.model.name}; mean and rmse in basis points"
    extra = {"errors": errors, "lags": lags}
    return Outcome("residual_diagnostics", title, table, notes, panel, digest, extra)
