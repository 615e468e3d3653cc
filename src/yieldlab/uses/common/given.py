"""A path that the user fixes: some yields or macro series, on some future dates."""

from collections.abc import Iterable
from os import PathLike
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from yieldlab.data import sampling
from yieldlab.data.maturities import listed
from yieldlab.data.panel import YieldPanel
from yieldlab.data.terms import Terms, parse_terms
from yieldlab.estimators.result import Result
from yieldlab.models.curve import CurveModel
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError
from yieldlab.uses.common.outcome import future_dates

_HIGHEST = 0.25  # beyond the data's own rates, a given one this high is in per cent
_FORM = "given takes a DataFrame by future date, whose columns are maturities such as 3m or macro series"


class Variables(NamedTuple):
    """Rates and macro series of a model, in the order in which they are reported: rates first."""

    terms: Terms | None
    macro: tuple[int, ...]  # places among the model's `direct` factors
    labels: list[str]
    split: bool = True  # whether the rates are also reported as expectations and premium

    @classmethod
    def of(cls, names: Any, model: CurveModel) -> "Variables":
        """From maturities, forward rates and the names of macro series."""
        direct = [one.name for one in model.direct]
        listing = (
            [part.strip() for part in names.split(",")]
            if isinstance(names, str)
            else list(names if isinstance(names, Iterable) else [names])
        )
        macro = tuple(place for place, name in enumerate(direct) if name in listing)
        rates = [name for name in listing if name not in direct]
        try:
            terms = parse_terms(rates) if rates or not macro else None
        except InputError as error:
            raise InputError(
                f"{error} The fit's macro series are {listed(direct)}." if direct else str(error)
            ) from None
        return cls(terms, macro, [*(terms.labels if terms else ()), *(direct[place] for place in macro)])

    def only_macro(self) -> "Variables":
        return Variables(None, self.macro, self.labels[len(self.labels) - len(self.macro) :])

    def values(self, model: CurveModel, params: Array, states: Array) -> Array:
        """Each variable at `states` (…, K), along the last axis. A macro series is in its own units."""
        rates = self.terms.combine(model.yields(params, states, self.terms.years)) if self.terms else states[..., :0]
        centres, slopes = self._macro_lines(model)
        return np.concatenate([rates, centres + states @ slopes.T], axis=-1)

    def slopes(self, model: CurveModel, params: Array, states: Array) -> Array:
        """Their derivatives in the factors: (…, variables, K)."""
        macro = self._macro_lines(model)[1]
        parts = [self.terms.weights.T @ model.slopes(params, states, self.terms.years)] if self.terms else []
        return np.concatenate([*parts, np.broadcast_to(macro, (*states.shape[:-1], *macro.shape))], axis=-2)

    def _macro_lines(self, model: CurveModel) -> tuple[Array, Array]:
        chosen = [model.direct[place] for place in self.macro]
        rows = np.eye(model.factors)[[model.latent + place for place in self.macro]]
        return np.array([one.centre for one in chosen]), np.array([one.scale for one in chosen]).reshape(-1, 1) * rows


def reported_variables(names: Any, fit: Result) -> Variables:
    """Those that are named, or else the fitted yields and the fit's macro series."""
    every = [*fit.panel.maturities.tolist(), *(one.name for one in fit.curve.direct)]
    return Variables.of(every if names is None else names, fit.curve)


def macro_history(fit: Result, reported: Variables) -> dict[str, Array]:
    """The past of each reported macro series, on the fit's dates and in its own units. It is NaN where unobserved."""
    if not reported.macro:
        return {}
    standardised = fit.parts()[1].supplements["macro"].observe(fit.panel).values
    direct = fit.curve.direct
    return {direct[at].name: direct[at].centre + direct[at].scale * standardised[:, at] for at in reported.macro}


class Given(NamedTuple):
    """C conditions, each of which fixes one variable on one date."""

    variables: Variables
    steps: Array  # (C,): how many dates ahead, from 1
    columns: Array  # (C,): which of the variables
    values: Array  # (C,)


def read_given(given: Any, model: CurveModel, panel: YieldPanel, steps: int) -> Given:
    """From a DataFrame in decimals, a mapping of constant values, or a file with its rates in per cent."""
    dates = future_dates(panel, steps)
    frame = _frame(given, model, dates)
    variables = Variables.of(list(frame.columns), model)
    places = [variables.labels.index(Variables.of([name], model).labels[0]) for name in frame.columns]
    if len(set(places)) < len(places):
        raise InputError("given has two columns for the same rate. Give each once.")
    ahead = _steps_of(frame.index, dates, panel)
    try:
        values = frame.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError):
        raise InputError(f"{_FORM}, and holds only numbers.") from None
    rows, columns = np.nonzero(~np.isnan(values))
    if not len(rows) or np.isinf(values).any():
        raise InputError(f"{_FORM}, and needs at least one finite value.")
    found = Given(variables, ahead[rows], np.array(places)[columns], values[rows, columns])
    rates = found.values[found.columns < len(variables.labels) - len(variables.macro)]
    if np.abs(rates).max(initial=0.0) > np.nanmax(np.abs(panel.yields)) + _HIGHEST:
        raise InputError(
            f"given has a rate of {np.abs(rates).max():.0%} a year. Rates are decimals: write 0.04 for 4%."
        )
    return found


def _frame(given: Any, model: CurveModel, dates: Array) -> pd.DataFrame:
    if isinstance(given, str | PathLike):
        from yieldlab.data.reader.macro import read_table

        frame = read_table(given)
        direct = [one.name for one in model.direct]
        return frame / [1.0 if name in direct else 100.0 for name in frame.columns]
    if isinstance(given, pd.Series) and given.name is not None:
        return given.to_frame()
    if isinstance(given, dict):
        is_constant = all(np.ndim(value) == 0 and not isinstance(value, dict) for value in given.values())
        return pd.DataFrame(given, pd.DatetimeIndex(dates) if is_constant else None)
    if not isinstance(given, pd.DataFrame):
        raise InputError(f"{_FORM}. It cannot take a {type(given).__name__}.")
    return given


def _steps_of(index: pd.Index, dates: Array, panel: YieldPanel) -> Array:
    """How many dates ahead each given one is. With monthly or coarser data, any day of the period will do."""
    try:
        if pd.api.types.is_numeric_dtype(index):
            raise ValueError("numbers are no dates")
        moments = index.to_timestamp(how="end") if isinstance(index, pd.PeriodIndex) else pd.DatetimeIndex(index)
    except (TypeError, ValueError):
        raise InputError(f"{_FORM}. Its index holds no dates.") from None
    days = moments.tz_localize(None).to_numpy().astype("M8[D]")
    ends = np.append(panel.dates[-1], dates).astype("M8[D]")
    if panel.step > 1 / 13 and panel.interval is None:
        ends = sampling.month_ends(ends)
    ahead = np.searchsorted(ends, days)
    if (ahead == 0).any():
        raise InputError(f"given has the date {days.min()}, but the data run to {panel.dates[-1]}. Give later dates.")
    if (ahead > len(dates)).any():
        raise InputError(f"given has the date {days.max()}, but the horizon ends on {dates[-1]}. Lengthen the horizon.")
    if len(set(ahead.tolist())) < len(ahead):
        raise InputError(f"given has two dates in one period of these {panel.frequency} data. Give one for each.")
    return ahead
