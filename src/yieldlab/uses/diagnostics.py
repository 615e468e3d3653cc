"""Whether the residuals and the one-step forecast errors look as the model says they should."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Annotated

import numpy as np
import pandas as pd
from scipy.special import chdtrc, ndtri

from yieldlab.display.style import GREY, legend, panels
from yieldlab.estimators.checks import whole_number
from yieldlab.estimators.result import Result
from yieldlab.measurement.series.yields import terms_by_date
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError
from yieldlab.uses.common.drawing import BAND, a_few, maturity_axis
from yieldlab.uses.common.evaluation import Evaluation, quadratic
from yieldlab.uses.common.options import Option
from yieldlab.uses.common.outcome import Outcome
from yieldlab.uses.common.use import Row, Use, in_basis_points

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Residuals that vary by less than this are those of a yield that is priced exactly.
_EXACT = 1e-9


class Diagnostics(Use):
    """Test a fit's residuals and one-step forecast errors."""

    name = "diagnostics"
    kind = "residual_diagnostics"

    lags: Annotated[
        int,
        Option("The number of lags in the autocorrelation tests.", "N", check=partial(whole_number, "lags", least=1)),
    ] = 12

    def compute(self, fit: Result) -> Outcome:
        panel = fit.panel
        evaluated = Evaluation(fit)
        if self.lags > len(panel.dates) // 2:
            raise InputError(f"lags must be a whole number from 1 to {len(panel.dates) // 2}, not {self.lags!r}.")
        # On the sampling grid, so that a lag never spans a skipped date.
        periods = np.cumsum(panel.gaps)
        residuals, errors = np.full((2, periods[-1] + 1, len(panel.labels)), np.nan)
        residuals[periods] = fit.residuals.to_numpy()
        errors[periods] = _surprises(evaluated)
        rows = [_describe(*pair, self.lags) for pair in zip(residuals.T, errors.T, strict=True)]
        table = pd.DataFrame(rows, pd.Index(panel.labels, name="maturity"))

        kept = float(evaluated.measurement.noise.persistence(evaluated.values, np.array(panel.step)))
        notes = [
            f"mean, rmse and autocorr describe observed less fitted yields. The model takes autocorr to be {kept:.2g}.",
            "The rest describe one-step forecast errors over their predicted standard deviation: error_sd should be 1.",
            f"Ljung-Box tests at {self.lags} lags of those errors and of their squares (arch); Jarque-Bera tests "
            "normality.",
        ]
        if np.isfinite(evaluated.model.floor).any():
            notes.append("Square-root factors are not normal, so a failed Jarque-Bera test does not reject this model.")
        title = f"Residual diagnostics of {fit.model.name}; mean and rmse in basis points"
        return Outcome(title, table, notes, details={"errors": errors})

    def digest(self, outcome: Outcome) -> pd.DataFrame:
        table = outcome.table
        return table.assign(mean=1e4 * table["mean"], rmse=1e4 * table.rmse).T

    def cells(self, outcome: Outcome) -> Iterator[Row]:
        for maturity, row in outcome.table.iterrows():
            yield Row(f"yield_{maturity}", in_basis_points(row, "mean", "rmse"))

    def draw(self, outcome: Outcome) -> "Figure":
        from matplotlib.ticker import MaxNLocator

        panel = outcome.panel
        errors = outcome.details["errors"]
        lags = self.lags
        figure, (size, quantiles, plain, squared) = panels(4, 2, height=2.1)
        size.bar(range(len(panel.labels)), 1e4 * outcome.table.rmse, width=0.6, color=GREY)
        size.set_ylabel("Basis points")
        maturity_axis(size, panel.labels, "Root mean squared residual")
        for name, marker in zip(a_few(panel.labels, 3), "os^", strict=False):
            own = errors[:, panel.labels.index(name)]
            ranked = np.sort(own[np.isfinite(own)])
            normal = ndtri((np.arange(len(ranked)) + 0.5) / len(ranked))
            quantiles.plot(normal, ranked, marker, markersize=1.8, markeredgewidth=0)
            for axis, series in ((plain, own), (squared, own**2)):
                axis.plot(
                    range(1, lags + 1), autocorrelations(series, lags)[0], marker=marker, linewidth=0.7, label=name
                )
        quantiles.axline((0, 0), slope=1, color=GREY, linewidth=0.6, zorder=0)
        quantiles.set_title("Standardised forecast errors", loc="left")
        quantiles.set_xlabel("Normal quantile")
        for axis, title in ((plain, "Their autocorrelation"), (squared, "Autocorrelation of their squares")):
            margin = 1.96 / np.sqrt(len(panel.dates))
            axis.axhspan(-margin, margin, color=GREY, label="95% range under the model", **BAND)
            axis.set_title(title, loc="left")
            axis.set_xlabel("Lag")
            axis.xaxis.set_major_locator(MaxNLocator(integer=True))
        legend(figure, plain)
        return figure


def autocorrelations(series: Array, lags: int) -> tuple[Array, Array]:
    """At lags 1 to `lags` of a series with NaN where missing, and the number of pairs behind each."""
    seen = np.isfinite(series).astype(float)
    centred = np.nan_to_num(series - np.nanmean(series))
    products, pairs = (np.array([x[lag:] @ x[:-lag] for lag in range(1, lags + 1)]) for x in (centred, seen))
    return products / (centred @ centred), pairs


def ljung_box(series: Array, lags: int) -> tuple[float, float]:
    values, pairs = autocorrelations(series, lags)
    n = np.isfinite(series).sum()
    seen = pairs > 0
    statistic = n * (n + 2) * (values[seen] ** 2 / pairs[seen]).sum()
    return (statistic, chdtrc(seen.sum(), statistic)) if seen.any() else (np.nan, np.nan)


def _describe(residuals: Array, errors: Array, lags: int) -> dict[str, float]:
    standard = (errors - np.nanmean(errors)) / np.nanstd(errors)
    skewness = np.nanmean(standard**3)
    kurtosis = np.nanmean(standard**4)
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


def _surprises(evaluated: Evaluation) -> Array:
    """The one-step forecast errors in standard deviations."""
    found = evaluated.filtered
    model = evaluated.model
    panel = evaluated.panel
    if found.surprises is not None:
        return found.surprises
    terms = terms_by_date(panel)
    expected = model.yields_at(evaluated.params, found.ahead, terms)
    slopes = [
        (model.yields_at(evaluated.params, found.ahead + step, terms) - expected) / 1e-4
        for step in 1e-4 * np.eye(model.factors)
    ]
    return np.asarray(
        (panel.yields - expected) / np.sqrt(quadratic(np.stack(slopes, -1), found.ahead_cov) + evaluated.spreads**2)
    )
