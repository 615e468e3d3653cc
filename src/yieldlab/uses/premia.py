"""Each model yield as the average short rate expected over its life, plus a term premium that includes convexity."""

import numpy as np
import pandas as pd

from yieldlab.data import sampling
from yieldlab.data.panel import Maturities
from yieldlab.data.terms import Terms
from yieldlab.estimators.apply import apply
from yieldlab.estimators.result import Result
from yieldlab.support import parallel
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError
from yieldlab.uses.common.evaluation import Fitted, allowances, quadratic, with_estimation_error
from yieldlab.uses.common.outcome import Horizon, Outcome, cautions, critical, long_table, steps_of, terms_of
from yieldlab.uses.common.persistence import correction
from yieldlab.uses.common.windows import expanding, troubles

_FIRST_WINDOW = 10.0  # years, unless a start is given


def decompose(fitted: Fitted, states: Array, terms: Terms, tilt: Array | None = None) -> Array:
    """The expected short rate and the premium: (2, T, M)."""
    expected = fitted.model.expected_rate(fitted.params, states, terms.years, tilt)
    return terms.combine(np.array([expected, fitted.model.yields(fitted.params, states, terms.years) - expected]))


def _split(fit: Result, terms: Terms, bias_corrected: bool) -> tuple[Array, Array, list[str]]:
    """`decompose` at the filtered factors, its standard errors, and notes on those."""
    fitted, tilt = Fitted(fit), correction(fit)
    if bias_corrected and tilt is None:
        raise InputError(
            f"The bias of this fit of {fit.model.name} is unknown: that needs an affine drift, standard errors and "
            "factors that all move. Leave out the correction, or use a model such as a0_3."
        )
    corrected, variance, notes = with_estimation_error(fit, lambda at: decompose(at, at.filtered.mean, terms, tilt))
    mean, cov = fitted.filtered.mean, fitted.filtered.cov
    slopes = [(decompose(fitted, mean + step, terms, tilt) - corrected) / 1e-6 for step in 1e-6 * np.eye(mean.shape[1])]
    sd = np.sqrt(variance + quadratic(np.stack(slopes, axis=-1), cov))
    if tilt is None:
        notes.append("They ignore that mean reversion is overstated in small samples, and so may be too narrow.")
    elif tilt.any():
        centre = "The estimates and their widths are" if bias_corrected else "Their widths, but not the estimates, are"
        notes.append(f"{centre} corrected for the small-sample bias of mean reversion.")
    return corrected if bias_corrected else decompose(fitted, mean, terms), sd, notes


def _in_real_time(
    fit: Result, terms: Terms, bias_corrected: bool, start: object, refit: Horizon
) -> tuple[Array, Array, list[str]]:
    """As `_split`, for the last rows of the panel, each from the data up to its date."""
    panel, every = fit.panel, steps_of(refit, fit.panel, "refit interval")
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

    def split(window: tuple[Result, Array]) -> tuple[Array, Array, list[str]]:
        estimated, rows = window
        carried = apply(estimated, panel.select(end=panel.dates[rows[-1]]), fit.options.get("surveys"))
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


def _check_priced(fit: Result) -> None:
    """Refuse a fit to one yield, unless its prices of risk are the user's own."""
    stated = fit.options.get("fixed", {})
    assumed = not stated.keys().isdisjoint(fit.model.names) and set(fit.curve.pricing_only()) <= set(stated)
    if len(fit.panel.maturities) == 1 and not assumed:
        raise InputError(
            "One yield says nothing of term premia, which lie in the gaps between yields. Fit several maturities."
        )


def term_premia(
    fit: Result,
    maturities: Maturities | None,
    level: float,
    bias_corrected: bool = False,
    real_time: bool = False,
    start: object = None,
    refit: Horizon = "1y",
) -> Outcome:
    panel, model = fit.panel, fit.curve
    terms, z = terms_of(maturities, panel), critical(level)
    _check_priced(fit)
    if start is not None and not real_time:
        raise InputError("A start belongs to real-time premia. Ask for those, or leave it out.")
    parts, sd, notes = (
        _in_real_time(fit, terms, bias_corrected, start, refit) if real_time else _split(fit, terms, bias_corrected)
    )

    notes += filter(None, [model.premium_note])
    shown = slice(len(panel.dates) - parts.shape[1], None)
    columns = {"fitted": parts.sum(axis=0)}
    for name, value, se in zip(("expected_rate", "premium"), parts, sd, strict=True):
        columns |= {name: value, f"{name}_se": se, f"{name}_lower": value - z * se, f"{name}_upper": value + z * se}
    # The delta method knows no lower bound.
    params, warnings = model.vector(fit.estimates.values), cautions(fit, terms)
    if np.isfinite(model.lower_bound(params)):
        bounds = np.array([model.dated(day).lower_bound(params) for day in panel.dates[shown, None]])
        lowest = np.minimum(bounds[:, None], parts[0])
        columns["expected_rate_lower"] = np.maximum(columns["expected_rate_lower"], lowest)
        columns["premium_upper"] = np.minimum(columns["premium_upper"], columns["fitted"] - lowest)
        warnings += _pinned(terms, panel.dates[shown], parts[0] - bounds[:, None])
    observed = terms.combine(terms.pick(panel, panel.yields[shown]))
    columns |= {"observed": observed, "residual": observed - columns["fitted"]}
    if (np.isnan(observed).any(axis=0) & np.isfinite(observed).any(axis=0)).any():
        notes.append("The averages of observed and residual are over the dates with a quote, and the others over all.")
    table = long_table(panel.dates[shown], "maturity", terms.labels, **columns)
    groups = (
        100 * table[["observed", "fitted", "residual", "expected_rate", "premium", "premium_lower", "premium_upper"]]
    )
    by_maturity = groups.groupby("maturity", sort=False)
    digest = pd.concat({"average": by_maturity.mean(), str(panel.dates[-1]): by_maturity.last(skipna=False)})
    sources = allowances(fit, "the filtered factors")
    what = f"{100 * level:g}% bands for each date allow for {sources}, if the model is true."
    title = f"Expected short rates and term premia by {model.name}, per cent"
    if fit.parts()[1].surveys:
        text = "These bands take survey errors as independent, but they persist for years: the bands are too narrow."
        warnings.append(Doubt("survey_bands", text))
    return Outcome("term_premia", title, table, [what, *notes], panel, digest, {"level": level}, warnings)
