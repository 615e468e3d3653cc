"""How rates, expected rates, premia and macro series respond to a shock, and how much each shock explains.

With A the factors' transition and V their shocks' variance over one date, a shock moves the factors by δ on impact,
and by Aʰ δ after h dates. Each shock belongs to a variable with loadings c, and is one standard deviation.

- A generalised shock (Pesaran and Shin 1998) is δ = V c / √(c' V c): what all factors do on average when that
  variable surprises. It depends on no order.
- Cholesky shocks take the variables in a stated order. Each is the surprise in its variable that the earlier ones do
  not explain, so that on impact it moves none of those.

A shock's share of a variable's variance after h dates is its squared responses summed up to then, over the variance
of the error in forecasting that far.
"""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import pandas as pd

from yieldlab.data.maturities import listed
from yieldlab.display.style import COLORS, legend, panels
from yieldlab.estimators.result import Result
from yieldlab.models.curve import CurveModel
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError
from yieldlab.uses.common.ahead import factors_ahead
from yieldlab.uses.common.arguments import ahead_label, critical, steps_of
from yieldlab.uses.common.drawing import BAND, interval_label, reference_line
from yieldlab.uses.common.evaluation import Evaluation, quadratic, with_estimation_error
from yieldlab.uses.common.given import Variables, reported_variables
from yieldlab.uses.common.options import Ahead, Level, Option, Shown
from yieldlab.uses.common.outcome import Outcome
from yieldlab.uses.common.use import Row, Use
from yieldlab.uses.premia import has_premia

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NUDGE = 1e-4
_SPANNED = 1e-10  # a variable adds no shock if the earlier ones leave less than this share of its variance
_LETTERS_ACROSS = 90  # of the titles over a figure's columns, all together


class ImpulseResponses(Use):
    """Show the responses to shocks, and their shares of variance."""

    name = "impulse_responses"
    estimate = "response"
    tabulated_horizons = ("1y", "5y")

    horizon: Ahead = "5y"
    maturities: Shown = None
    order: Annotated[
        Iterable[str] | None,
        Option("A Cholesky order of macro series, maturities or factors. Without it, shocks are generalised.", "LIST"),
    ] = None
    level: Level = 0.9

    def compute(self, fit: Result) -> Outcome:
        model = fit.curve
        if not model.linear:
            raise InputError(
                f"The drift of {model.name} is not linear, so its responses have no closed form. Use a0_3."
            )
        steps = steps_of(self.horizon, fit.panel)
        reported = reported_variables(self.maturities, fit)._replace(split=has_premia(fit))
        shocks = _shock_names(self.order, Evaluation(fit))
        analyse = partial(_responses_and_shares, reported, shocks, self.order is not None, steps)
        (response, share), variances, notes = with_estimation_error(fit, analyse)
        sd, share_sd = np.sqrt(variances)
        z = critical(self.level)
        columns = {
            "response": response,
            "std_error": sd,
            "lower": response - z * sd,
            "upper": response + z * sd,
            "share": share,
            "share_lower": np.clip(share - z * share_sd, 0.0, 1.0),
            "share_upper": np.clip(share + z * share_sd, 0.0, 1.0),
        }
        levels = [_variable_names(reported), shocks, range(steps + 1)]
        index = pd.MultiIndex.from_product(levels, names=["variable", "shock", "steps"])
        table = pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index)
        title = f"Responses by {model.name} to shocks of one standard deviation; rates in basis points"
        details = {"macro": reported.only_macro().labels, "longest": reported.terms and reported.terms.labels[-1]}
        return Outcome(title, table, [*self._notes(model, shocks), *notes], details=details)

    def _notes(self, model: CurveModel, shocks: list[str]) -> list[str]:
        notes = [
            f"{100 * self.level:g}% intervals allow for the estimated parameters. share is the shock's part in the "
            "variance of the error in forecasting that far."
        ]
        if self.order is None:
            notes.append("The shocks are generalised, and so are correlated: their shares do not add up to one.")
        else:
            notes.append(
                f"The shocks are in the order {listed(shocks)}. On impact, none moves an earlier one's variable."
            )
        if model.direct:
            notes.append("The macro series are in their own units.")
        if not model.normal:
            notes.append(f"Responses by {model.name} depend on the state. These are of small shocks from today's.")
        return notes

    def rates(self, table: pd.DataFrame) -> list[str]:
        return ["response"]

    def digest(self, outcome: Outcome) -> pd.DataFrame:
        """For the variables that are drawn: on impact, after a year or so, and at the end."""
        table = outcome.table.loc[_drawn(outcome)]
        last = table.index.get_level_values("steps").max()
        wide = _in_shown_units(outcome, table).response.unstack("steps", sort=False)
        wide = wide[sorted({0, min(round(1 / outcome.panel.step), last), last})].add_prefix("after_")
        return wide.assign(last_share=table.share.xs(last, level="steps"))

    def cells(self, outcome: Outcome) -> Iterator[Row]:
        for (variable, shock, steps), row in outcome.table.iterrows():
            yield Row(variable, row, f"{shock} shock, {ahead_label(steps, outcome.panel)}")

    def draw(self, outcome: Outcome) -> "Figure":
        variables = _drawn(outcome)
        shocks = list(outcome.table.index.unique("shock"))
        table = _in_shown_units(outcome, outcome.table).sort_index()
        height = min(1.15, 7.2 / len(variables))
        figure, axes = panels(len(variables) * len(shocks), len(shocks), height=height, sharex=True, sharey="row")
        titles = _column_titles(shocks)
        for number, axis in enumerate(axes):
            row, column = divmod(number, len(shocks))
            own = table.loc[variables[row], shocks[column]]
            years = own.index * outcome.panel.step
            axis.plot(years, own.response, color=COLORS[0], label="Response")
            axis.fill_between(years, own.lower, own.upper, color=COLORS[0], label=interval_label(self.level), **BAND)
            reference_line(axis)
            axis.set_title(titles[column] if row == 0 else "", loc="left", fontsize=9 if len(shocks) < 6 else 7.5)
            axis.set_ylabel(_axis_label(variables[row], outcome) if column == 0 else "", fontsize=8)
            axis.margins(x=0)
            axis.locator_params(axis="x", nbins=5, integer=years[-1] >= 2)
            axis.set_xlabel("Years" if row == len(variables) - 1 else "")
        legend(figure, axes[0])
        return figure


def _factor_names(model: CurveModel) -> list[str]:
    return list(getattr(model, "labels", None) or (f"factor{k + 1}" for k in range(model.factors)))


def _loadings(name: str, at: Evaluation) -> Array:
    """Of the variable to which a shock belongs: a factor, a macro series or a rate."""
    factors = _factor_names(at.model)
    if name in factors:
        return np.eye(len(factors))[factors.index(name)]
    try:
        return np.asarray(Variables.of([name], at.today).slopes(at.today, at.params, at.filtered.mean[-1:])[0, 0])
    except InputError:
        raise InputError(
            f"order cannot use {name!r}. Give maturities such as 3m, or any of {listed(factors)}."
        ) from None


def _shock_names(order: Any, at: Evaluation) -> list[str]:
    """The stated variables, and then as many of the other factors as it takes to account for every shock."""
    factors = _factor_names(at.model)
    if order is None:
        return factors
    stated = [str(name).strip() for name in (order.split(",") if isinstance(order, str) else order)]
    names: list[str] = []
    for number, name in enumerate([*stated, *factors]):
        if np.isfinite(_impacts([*names, name], True, at)).all():
            names.append(name)
        elif number < len(stated):
            raise InputError(
                f"In this order, {name} has no shock of its own: the earlier ones explain it. Leave it out."
            )
    return names


def _impacts(shocks: list[str], ordered: bool, at: Evaluation) -> Array:
    """δ for each shock: (shocks, K). It is NaN for one that the earlier shocks span."""
    whole = left = _shock_variance(at)
    impacts = []
    for name in shocks:
        row = _loadings(name, at)
        variance = row @ left @ row
        impacts.append(left @ row / np.sqrt(variance if variance > _SPANNED * (row @ whole @ row) else np.nan))
        if ordered:
            left = left - np.outer(impacts[-1], impacts[-1])
    return np.array(impacts)


def _shock_variance(at: Evaluation) -> Array:
    move = at.transition(at.panel.step)
    return np.asarray(move.variance + np.tensordot(at.filtered.mean[-1], move.variance_slope, 1))


def _variable_names(reported: Variables) -> list[str]:
    rates = reported.terms.labels if reported.terms and reported.split else []
    return [*reported.labels, *(f"{part}_{label}" for part in ("expected_rate", "premium") for label in rates)]


def _slopes(reported: Variables, steps: int, at: Evaluation) -> Array:
    """Each of the `_variable_names`' slopes in the factors, along their expected path: (steps + 1, variables, K)."""
    path = np.vstack([at.filtered.mean[-1:], factors_ahead(at, np.array([-1]), steps)[0][:, 0]])
    own = reported.slopes(at.today, at.params, path)
    if (terms := reported.terms) is None or not reported.split:
        return own
    # A large step is exact where expectations are linear, and keeps rounding out of the bands.
    nudge = 1.0 if at.today.affine else _NUDGE
    ends = [
        [terms.combine(at.today.expected_rate(at.params, path + sign * step, terms.years)) for sign in (1, -1)]
        for step in nudge * np.eye(path.shape[1])
    ]
    expected = np.stack([(above - below) / (2 * nudge) for above, below in ends], axis=-1)
    return np.concatenate([own, expected, own[:, : len(terms.labels)] - expected], axis=1)


def _responses_and_shares(reported: Variables, shocks: list[str], ordered: bool, steps: int, at: Evaluation) -> Array:
    """(2, variables, shocks, steps + 1)."""
    transition = at.transition(at.panel.step).transition
    impacts = _impacts(shocks, ordered, at)
    moved = [impacts]
    for _ in range(steps):
        moved.append(moved[-1] @ transition.T)
    moves = np.array(moved)  # (steps + 1, shocks, K)
    slopes = _slopes(reported, steps, at)
    responses = np.einsum("hvk,hsk->vsh", slopes, moves)

    # The variance of the factors' forecast errors, and the part of it that each shock makes.
    parts = np.cumsum(moves[..., :, None] * moves[..., None, :], axis=0)
    totals = [_shock_variance(at)]
    for _ in range(steps):
        totals.append(transition @ totals[-1] @ transition.T + totals[0])
    explained = np.einsum("hvk,hskl,hvl->vsh", slopes, parts, slopes)
    total = quadratic(slopes, np.array(totals)).T[:, None]
    shares = np.divide(explained, total, out=np.zeros_like(explained), where=total > 0)
    return np.array([responses, shares])


def _drawn(outcome: Outcome) -> list[str]:
    """The shortest and the longest rate, the split of the longest, and the macro series."""
    names = list(outcome.table.index.unique("variable"))
    longest = outcome.details["longest"]
    rates = [names[0], longest, f"expected_rate_{longest}", f"premium_{longest}"] if longest else []
    return [name for name in dict.fromkeys([*rates, *outcome.details["macro"]]) if name in names]


def _in_shown_units(outcome: Outcome, table: pd.DataFrame) -> pd.DataFrame:
    is_macro = table.index.get_level_values("variable").isin(outcome.details["macro"])
    return table[["response", "lower", "upper"]].mul(np.where(is_macro, 1.0, 1e4), axis=0)


def _column_titles(shocks: list[str]) -> list[str]:
    """On one line each if all fit, and otherwise on two."""
    is_short = (len("Shock to ") + max(map(len, shocks))) * len(shocks) <= _LETTERS_ACROSS
    gap = " " if is_short else "\n"
    return [f"Shock to{gap}{name}" for name in shocks]


def _axis_label(variable: str, outcome: Outcome) -> str:
    if variable in outcome.details["macro"]:
        return variable
    words = {"expected_rate": "expected", "premium": "premium", "": "rate"}
    part, _, term = variable.rpartition("_")
    return f"{term} {words[part]}, bp"
