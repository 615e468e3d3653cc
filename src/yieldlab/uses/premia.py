"""Each model yield as the average short rate expected over its life, plus a term premium that includes convexity."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import pandas as pd

from yieldlab.data import sampling
from yieldlab.data.terms import Terms, span_of
from yieldlab.display.style import COLORS, GREY, dated, legend, panels
from yieldlab.estimators.apply import apply
from yieldlab.estimators.result import Result
from yieldlab.models.curve import CurveModel
from yieldlab.support import parallel
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError
from yieldlab.uses.common.arguments import Horizon, cautions, critical, steps_of, terms_of
from yieldlab.uses.common.drawing import BAND, a_few, interval_label, reference_line
from yieldlab.uses.common.evaluation import Evaluation, allowances, quadratic, with_estimation_error
from yieldlab.uses.common.options import Level, Option, Refit, Reported
from yieldlab.uses.common.outcome import Outcome, long_table
from yieldlab.uses.common.persistence import correction
from yieldlab.uses.common.use import Row, Use
from yieldlab.uses.common.windows import expanding, troubles

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FIRST_WINDOW = 10.0  # years, unless a start is given
_LONGEST_BILL = 0.5  # years
_LARGEST_ON_A_BILL = 0.03
_SPARE_PREMIUM = 0.05  # by which a longer bond's premium may exceed the range of the yields
_IN_DIGEST = ["observed", "fitted", "residual", "expected_rate", "premium", "premium_lower", "premium_upper"]


class Premia(Use):
    """Split yields into expected short rates and term premia."""

    name = "premia"
    kind = "term_premia"

    maturities: Reported = None
    level: Level = 0.9
    bias_corrected: Annotated[bool, Option("Remove the bias of mean reversion.")] = False
    real_time: Annotated[bool, Option("Use only the data up to each date.")] = False
    start: Annotated[
        Any, Option("The first date of real-time premia; by default after ten years.", "DATE", "--first-origin")
    ] = None
    refit: Refit = "1y"

    def compute(self, fit: Result) -> Outcome:
        panel = fit.panel
        model = fit.curve
        terms = terms_of(self.maturities, panel)
        check_priced(fit)
        if self.real_time:
            parts, sd, notes = _in_real_time(fit, terms, self.bias_corrected, self.start, self.refit)
        elif self.start is None:
            parts, sd, notes = _split(fit, terms, self.bias_corrected)
        else:
            raise InputError("A start belongs to real-time premia. Ask for those, or leave it out.")
        rows = slice(len(panel.dates) - parts.shape[1], None)
        columns = with_bands(parts, sd, self.level)
        warnings = cautions(fit, terms) + _keep_above_the_bound(fit, terms, panel.dates[rows], columns)
        observed = terms.combine(terms.pick(panel, panel.yields[rows]))
        columns |= {"observed": observed, "residual": observed - columns["fitted"]}
        table = long_table(panel.dates[rows], "maturity", terms.labels, **columns)

        sources = allowances(fit, "the filtered factors")
        notes.insert(0, f"{100 * self.level:g}% bands for each date allow for {sources}, if the model is true.")
        notes += filter(None, [model.premium_note])
        if (np.isnan(observed).any(axis=0) & np.isfinite(observed).any(axis=0)).any():
            notes.append(
                "The averages of observed and residual are over the dates with a quote, and the others over all."
            )
        for series in fit.parts()[1].supplements.values():
            warnings += series.doubts_about_bands()
        return Outcome(f"Expected short rates and term premia by {model.name}, per cent", table, notes, warnings)

    def rates(self, table: pd.DataFrame) -> list[str]:
        return ["fitted", "expected_rate", "premium"]

    def impossible(self, outcome: Outcome) -> tuple[Any, list[str], str]:
        labels = outcome.table.index.get_level_values("maturity")
        bills = [label for label in labels.unique() if span_of(label)[1] <= _LONGEST_BILL]
        yields = outcome.panel.yields
        on_a_bill = max(_LARGEST_ON_A_BILL, np.nanmax(yields) / 5)  # more where rates are very high
        largest = np.where(labels.isin(bills), on_a_bill, np.nanmax(yields) - np.nanmin(yields) + _SPARE_PREMIUM)
        wrong = (outcome.table.premium.abs() > largest).to_numpy()
        return wrong, ["expected_rate", "premium"], "its premium is larger than such a bond could earn in this market"

    def digest(self, outcome: Outcome) -> pd.DataFrame:
        """On average, and on the last date."""
        by_maturity = (100 * outcome.table[_IN_DIGEST]).groupby("maturity", sort=False)
        return pd.concat({"average": by_maturity.mean(), str(outcome.panel.dates[-1]): by_maturity.last(skipna=False)})

    def cells(self, outcome: Outcome) -> Iterator[Row]:
        """On the last date, with bands, and on average."""
        for maturity, own in outcome.table.groupby("maturity", sort=False):
            over_time = {"mean_premium": own.premium.mean(), "sd_premium": own.premium.std()}
            yield Row(f"yield_{maturity}", {**own.iloc[-1], **over_time})

    def draw(self, outcome: Outcome) -> "Figure":
        every = list(dict.fromkeys(outcome.table.index.get_level_values("maturity")))
        # The premium of the shortest yields is next to nothing.
        labels = a_few(every if len(every) <= 3 else every[len(every) // 2 :], 3 if len(every) <= 3 else 2)
        figure, axes = panels(2 * len(labels), 2, height=2.0 if len(labels) > 1 else 2.4, sharex=True, sharey="col")
        for left, right, name in zip(axes[::2], axes[1::2], labels, strict=True):
            own = 100 * outcome.table.loc[name]
            left.plot(own.index, own["fitted"], color="black", linewidth=0.7, label="Fitted yield")
            left.plot(own.index, own.expected_rate, color=COLORS[0], linewidth=0.8, label="Expected short rate")
            left.fill_between(own.index, own.expected_rate_lower, own.expected_rate_upper, color=COLORS[0], **BAND)
            right.plot(own.index, own.premium, color=COLORS[1], linewidth=0.8)
            right.fill_between(own.index, own.premium_lower, own.premium_upper, color=COLORS[1], **BAND)
            left.set_ylabel("Per cent")
            reference_line(right)
            dated(left, f"{name} {'forward rate' if span_of(name)[0] else 'yield'}")
            dated(right, f"{name} term premium")
        axes[0].plot([], [], color=COLORS[1], label="Term premium")
        axes[0].fill_between([], [], color=GREY, label=interval_label(self.level), **BAND)
        legend(figure, axes[0])
        return figure


def with_bands(parts: Array, sd: Array, level: float) -> dict[str, Array]:
    """The table's columns, from the expected rate and the premium (2, T, M) and their standard errors."""
    z = critical(level)
    columns = {"fitted": parts.sum(axis=0)}
    for name, value, se in zip(("expected_rate", "premium"), parts, sd, strict=True):
        columns |= {name: value, f"{name}_se": se, f"{name}_lower": value - z * se, f"{name}_upper": value + z * se}
    return columns


def _keep_above_the_bound(fit: Result, terms: Terms, dates: Array, columns: dict[str, Array]) -> list[str]:
    """Cut the bands off at the model's lower bound, which the delta method knows nothing of. Returns warnings."""
    model = fit.curve
    params = model.vector(fit.estimates.values)
    if not np.isfinite(model.lower_bound(params)):
        return []
    bounds = np.array([model.dated(day).lower_bound(params) for day in dates[:, None]])[:, None]
    lowest = np.minimum(bounds, columns["expected_rate"])
    columns["expected_rate_lower"] = np.maximum(columns["expected_rate_lower"], lowest)
    columns["premium_upper"] = np.minimum(columns["premium_upper"], columns["fitted"] - lowest)
    return _pinned(terms, dates, columns["expected_rate"] - bounds)


def decompose(model: CurveModel, params: Array, states: Array, terms: Terms, tilt: Array | None = None) -> Array:
    """The expected short rate and the premium: (2, T, M)."""
    expected = model.expected_rate(params, states, terms.years, tilt)
    return terms.combine(np.array([expected, model.yields(params, states, terms.years) - expected]))


def _split(fit: Result, terms: Terms, bias_corrected: bool) -> tuple[Array, Array, list[str]]:
    """`decompose` at the filtered factors, its standard errors, and notes on those."""
    evaluated = Evaluation(fit)
    tilt = correction(fit)
    if bias_corrected and tilt is None:
        raise InputError(
            f"The bias of this fit of {fit.model.name} is unknown: that needs an affine drift, standard errors and "
            "factors that all move. Leave out the correction, or use a model such as a0_3."
        )
    corrected, variance, notes = with_estimation_error(
        fit, lambda at: decompose(at.model, at.params, at.filtered.mean, terms, tilt)
    )
    mean = evaluated.filtered.mean
    cov = evaluated.filtered.cov
    slopes = [
        (decompose(evaluated.model, evaluated.params, mean + step, terms, tilt) - corrected) / 1e-6
        for step in 1e-6 * np.eye(mean.shape[1])
    ]
    sd = np.sqrt(variance + quadratic(np.stack(slopes, axis=-1), cov))
    if tilt is None:
        notes.append("They ignore that mean reversion is overstated in small samples, and so may be too narrow.")
    elif tilt.any():
        centre = "The estimates and their widths are" if bias_corrected else "Their widths, but not the estimates, are"
        notes.append(f"{centre} corrected for the small-sample bias of mean reversion.")
    return corrected if bias_corrected else decompose(evaluated.model, evaluated.params, mean, terms), sd, notes


def _in_real_time(
    fit: Result, terms: Terms, bias_corrected: bool, start: object, refit: Horizon
) -> tuple[Array, Array, list[str]]:
    """As `_split`, for the last rows of the panel, each from the data up to its date."""
    panel = fit.panel
    every = steps_of(refit, fit.panel, "refit interval")
    if start is None:
        # Counted from the first date, so that later data cannot move it.
        first = int(np.searchsorted(np.cumsum(panel.gaps), round(_FIRST_WINDOW / panel.step) - 1))
    else:
        first = int(np.searchsorted(panel.dates, sampling.span(start, "start")[0]))
    if first >= len(panel.dates):
        begins = f"after {_FIRST_WINDOW:.0f} years of data" if start is None else f"in {start}"
        raise InputError(
            f"Real-time premia would begin {begins}, but the data end on {panel.dates[-1]}. Give an earlier start."
        )
    trouble: list[str] = []
    series = {option: fit.options[option] for option, one in fit.parts()[1].supplements.items() if one.renewable}

    def split(window: tuple[Result, Array]) -> tuple[Array, Array, list[str]]:
        estimated, rows = window
        carried = apply(estimated, panel.select(end=panel.dates[rows[-1]]), **series)
        part, error, own = _split(carried, terms, bias_corrected)
        return part[:, rows], error[:, rows], own

    windows = list(expanding(fit, np.arange(first, len(panel.dates)), every, False, trouble))
    parts, errors, said = zip(*parallel.each(split, windows, slow=True), strict=True)
    notes = dict.fromkeys(note for own in said for note in own)
    how = f"In real time: each date uses only the data up to it, with {len(parts)} estimates on an expanding window."
    return np.concatenate(parts, axis=1), np.concatenate(errors, axis=1), [*notes, how, *troubles(trouble)]


def _pinned(terms: Terms, dates: Array, room: Array) -> list[str]:
    """A warning if the short rate is expected to stay at its bound for years, which no small nudge changes.

    `room` is the expected rate less the bound, by date and term.
    """
    longest = int(np.flatnonzero(terms.weights[-1])[0])
    days = dates[room[:, longest] < 0.005].astype("M8[D]")
    if terms.years[-1] < 5 or not len(days):
        return []
    when = f"On {days[0]}" if len(days) == 1 else f"On {len(days)} dates from {days[0]} to {days[-1]}"
    text = (
        f"{when} the short rate is expected to stay within half a point of its bound over {terms.labels[longest]}. "
        "The premium is then little but the yield less the bound, and its band may be far too narrow: it cannot see "
        "an earlier lift-off."
    )
    return [Doubt("pinned_at_bound", text)]


def check_priced(fit: Result) -> None:
    """Refuse a fit to one yield, unless its prices of risk are the user's own."""
    stated = fit.options.get("fixed", {})
    assumed = not stated.keys().isdisjoint(fit.model.names) and set(fit.curve.pricing_only()) <= set(stated)
    if len(fit.panel.maturities) == 1 and not assumed:
        raise InputError(
            "One yield says nothing of term premia, which lie in the gaps between yields. Fit several maturities."
        )


def has_premia(fit: Result) -> bool:
    """Whether the fit can split a yield into expectations and premium."""
    model, params, states = fit.factor_values()
    try:
        check_priced(fit)
        model.dated(fit.panel.dates[-1:]).expected_rate(params, states[-1:], np.ones(1))
    except InputError:
        return False
    return True
