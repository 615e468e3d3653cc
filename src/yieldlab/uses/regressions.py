"""Regressions that test the expectations hypothesis: on the data, and on samples from a fitted model."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Annotated

import numpy as np
import pandas as pd

from yieldlab.data.maturities import listed
from yieldlab.data.panel import Maturities, YieldPanel
from yieldlab.display.style import COLORS, GREY, legend, panels
from yieldlab.estimators.checks import whole_number
from yieldlab.estimators.inference.covariance import newey_west
from yieldlab.estimators.result import Result
from yieldlab.support import limits
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError, unknown
from yieldlab.support.replicates import generator
from yieldlab.uses.common.arguments import Horizon, critical
from yieldlab.uses.common.drawing import BAND, interval_label, maturity_axis
from yieldlab.uses.common.expectations_hypothesis import REGRESSIONS, Estimated, Regression
from yieldlab.uses.common.options import Level, Option
from yieldlab.uses.common.outcome import Outcome
from yieldlab.uses.common.use import Row, Use

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FEWEST_SAMPLES = 39  # with fewer, no two-sided p-value can reach 5%
_LAGS_PER_STEP = 1.5  # 18 for yearly returns in monthly data


def _check_regression(name: object) -> None:
    if not isinstance(name, str) or name not in REGRESSIONS:
        raise unknown("regression", name, REGRESSIONS)


def _check_samples(count: object) -> None:
    limits.check("bootstrap samples", whole_number("bootstrap", count, _FEWEST_SAMPLES))


class Regressions(Use):
    """Test the expectations hypothesis, in data or in a fit."""

    name = "regressions"
    needs_fit = False

    regression: Annotated[str, Option(f"One of {', '.join(REGRESSIONS)}.", "NAME", check=_check_regression)] = (
        "campbell_shiller"
    )
    maturities: Annotated[Maturities | None, Option("The bonds to report, such as 2y,5y.", "LIST", "--at")] = None
    holding: Annotated[
        Horizon | None, Option("The holding period: 1y, or for campbell_shiller the shortest maturity.", "SPAN")
    ] = None
    lags: Annotated[
        int | None,
        Option(
            "The lags of the Newey-West errors; by default 1.5 holding periods.",
            "N",
            check=partial(whole_number, "lags", least=0),
        ),
    ] = None
    bootstrap: Annotated[int, Option("How many samples to draw from the fit.", "N", check=_check_samples)] = 1000
    seed: Annotated[int, Option("The seed of those samples.", "N", check=partial(whole_number, "seed", least=0))] = 1
    with_noise: Annotated[bool, Option("Whether the samples have the fit's measurement noise.")] = True
    level: Level = 0.9

    def compute_on_data(self, panel: YieldPanel) -> Outcome:
        return self._in_the_data(self._set_up(panel))

    def compute(self, fit: Result) -> Outcome:
        name = fit.curve.name
        regression = self._set_up(fit.panel)
        outcome = self._in_the_data(regression)
        table = outcome.table
        noisy, noiseless = self._in_samples(fit, regression)
        slopes, r2 = noisy if self.with_noise else noiseless

        table["model_slope"] = slopes.mean(axis=0)
        table["model_slope_lower"] = np.quantile(slopes, 0.5 - self.level / 2, axis=0)
        table["model_slope_upper"] = np.quantile(slopes, 0.5 + self.level / 2, axis=0)
        table["pvalue"] = _two_sided(table.slope.to_numpy(), slopes)
        table["noiseless_slope"] = noiseless[0].mean(axis=0)
        table["model_r2"] = r2.mean(axis=0)
        table["r2_pvalue"] = _two_sided(table.r2.to_numpy(), r2)
        outcome.title += f", beside those of {name}"
        outcome.notes.append(
            f"The model's columns are the mean and the middle {100 * self.level:g}% of {self.bootstrap} samples "
            f"like the data, drawn {'with' if self.with_noise else 'without'} noise at the estimates. A small p-value "
            "(two-sided) says that the model seldom gives a slope or an R² like the data's."
        )
        if self.with_noise:
            outcome.warnings += _driven_by_noise(regression, slopes, noiseless[0])
        return outcome

    def _set_up(self, panel: YieldPanel) -> Regression:
        return REGRESSIONS[self.regression](panel, self.holding, self.maturities)

    def _in_the_data(self, regression: Regression) -> Outcome:
        panel = regression.panel
        holding = regression.holding
        found = regression.slopes(panel.yields)
        if found.counts.max() < regression.fewest:
            raise InputError(
                f"The {regression.title} regression needs yields on {regression.fewest} dates and again "
                f"{holding.label} later. There are {found.counts.max()} such dates. Widen the window."
            )
        if np.isnan(found.coefficients).all():
            raise InputError("The yields or their spreads never change, so there is nothing to regress.")
        lags = int(np.ceil(_LAGS_PER_STEP * holding.steps)) if self.lags is None else self.lags
        columns = {"slope": found.coefficients, "std_error": _std_errors(found, panel, lags), "r2": found.r2}
        table = pd.DataFrame(columns | {"n": found.counts}, pd.Index(regression.labels, name="maturity"))

        notes = [f"Over {holding.label}: {regression.equation}. Standard errors are Newey-West, with {lags} lags."]
        if regression.hypothesis is not None:
            notes.append(f"If term premia are constant, the slope is {regression.hypothesis:g}.")
        if lacking := table.index[table.slope.isna()].tolist():
            notes.append(f"For {listed(lacking)} there is no slope: it needs {regression.fewest} dates, and a change.")
        details = {}
        if first_stage := regression.first_stage(panel.yields):
            details["factor"] = _factor_table(*first_stage, panel, lags)
            notes.append(_describe_factor(details["factor"]))
        warnings = [*regression.warnings, *regression.cautions(panel.yields)]
        return Outcome(f"{regression.title} regressions", table, notes + regression.notes, warnings, details)

    def _in_samples(self, fit: Result, regression: Regression) -> Array:
        """The slopes and R² of each sample, with noise and without: (2, 2, samples, maturities).

        A sample has the data's dates and missing yields. It starts from the factors' average over the data, since the
        stationary law of a slow factor may be unlike anything in them, or may not exist.
        """
        panel = fit.panel
        model, params, states = fit.factor_values()
        measurement = fit.parts()[1]
        periods = np.cumsum(panel.gaps)
        start = np.maximum(np.nanmean(states, axis=0), model.floor)
        absent = np.where(np.isnan(panel.yields), np.nan, 0.0)
        found = np.empty((2, 2, self.bootstrap, len(regression.labels)))
        for number in range(self.bootstrap):
            rng = generator(self.seed, "regressions", number)
            path = model.simulate(params, int(periods[-1]) + 1, panel.step, rng, start)[periods]
            curves = model.yields(params, path, panel.maturities) + absent
            noise = measurement.draw(fit.estimates.values, panel.gaps, panel.step, rng)[:, : len(panel.labels)]
            for kind, yields in enumerate((curves + noise, curves)):
                estimated = regression.slopes(yields)
                found[kind, :, number] = estimated.coefficients, estimated.r2
        return found

    def digest(self, outcome: Outcome) -> pd.DataFrame:
        return outcome.table.rename(columns={"model_slope_lower": "lower", "model_slope_upper": "upper"})

    def cells(self, outcome: Outcome) -> Iterator[Row]:
        title = REGRESSIONS[self.regression].title
        for maturity, row in outcome.table.iterrows():
            yield Row(f"yield_{maturity}", row, title)
        if "factor" in outcome.details:
            for regressor, row in outcome.details["factor"].iterrows():
                yield Row(str(regressor), row, f"{title} factor")

    def draw(self, outcome: Outcome) -> "Figure":
        table = outcome.table
        kind = REGRESSIONS[self.regression]
        places = np.arange(len(table))
        figure, (left, right) = panels(2, 2, height=2.6)
        data = f"Data, with a {interval_label(self.level)}"
        left.errorbar(places, table.slope, critical(self.level) * table.std_error, fmt="o", color="black", label=data)
        right.plot(places, table.r2, "o", color="black")
        if "model_slope" in table:
            band = f"Middle {100 * self.level:g}% of its samples"
            left.plot(places, table.model_slope, "s-", color=COLORS[0], markersize=2, label="Model, on average")
            lower = table.model_slope_lower
            left.fill_between(places, lower, table.model_slope_upper, color=COLORS[0], label=band, **BAND)
            right.plot(places, table.model_r2, "s-", color=COLORS[0], markersize=2)
        if kind.hypothesis is not None:
            left.axhline(kind.hypothesis, color=GREY, linestyle="--", linewidth=0.7, label="Constant premia")
        maturity_axis(left, list(table.index), f"{kind.title} slope")
        maturity_axis(right, list(table.index), "R²")
        legend(figure, left)
        return figure


def _std_errors(found: Estimated, panel: YieldPanel, lags: int) -> Array:
    """Newey and West's. Skipped dates count among the lags."""
    periods = np.cumsum(panel.gaps)
    terms = np.zeros((periods[-1] + 1, len(found.coefficients)))
    terms[periods] = found.influence
    return np.asarray(np.sqrt(newey_west(terms, lags).diagonal()))


def _factor_table(names: list[str], found: Estimated, panel: YieldPanel, lags: int) -> pd.DataFrame:
    columns = {"weight": found.coefficients, "std_error": _std_errors(found, panel, lags), "r2": found.r2}
    return pd.DataFrame(columns, pd.Index(names, name="regressor"))


def _describe_factor(factor: pd.DataFrame) -> str:
    weights = ", ".join(f"{weight:.2f} on {name}" for name, weight in factor.weight.iloc[1:].items())
    return (
        f"The factor has a constant of {factor.weight.iloc[0]:.2%} and the weights {weights}. Its R² for the average "
        f"return is {factor.r2.iloc[0]:.2f}, which would be near zero in a long sample if term premia were constant."
    )


def _two_sided(observed: Array, drawn: Array) -> Array:
    """Twice the share of the samples (S, M) in the nearer tail, with the data counted as one of them."""
    nearer = np.minimum((drawn <= observed).sum(axis=0), (drawn >= observed).sum(axis=0))
    pvalues = np.minimum(2 * (1 + nearer) / (1 + len(drawn)), 1.0)
    return np.where(np.isfinite(observed + drawn.sum(axis=0)), pvalues, np.nan)


def _driven_by_noise(regression: Regression, noisy: Array, noiseless: Array) -> list[str]:
    """A warning if noise moves a slope by more than its spread across samples.

    Noise in today's yield is on both sides of these regressions, so it looks like a premium that changes.
    """
    is_moved = np.abs(noisy.mean(axis=0) - noiseless.mean(axis=0)) > noiseless.std(axis=0)
    if not is_moved.any():
        return []
    moved = [name for name, one in zip(regression.labels, is_moved, strict=True) if one]
    text = (
        f"The model's slopes for {listed(moved)} owe much to its measurement noise, which makes returns look "
        "predictable. To test its prices of risk alone, use with_noise=False (--no-with-noise)."
    )
    return [Doubt("slopes_from_noise", text)]
