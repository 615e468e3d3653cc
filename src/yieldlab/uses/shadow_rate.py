"""The shadow rate of a fit, and how it depends on the bound."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import numpy as np
import pandas as pd

from yieldlab.display.style import COLORS, GREY, dated, legend, panels
from yieldlab.estimators.curve.extended_kalman import within_reach
from yieldlab.estimators.curve.quasi_likelihood import QuasiLikelihood
from yieldlab.estimators.curve.search import maxima_from
from yieldlab.estimators.result import Result
from yieldlab.filters.recursive import RecursiveFilter
from yieldlab.models.shadow.bounds import level_of
from yieldlab.models.shadow.model import shadow_model
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError
from yieldlab.support.progress import report
from yieldlab.uses.common.arguments import critical
from yieldlab.uses.common.drawing import BAND, interval_label
from yieldlab.uses.common.evaluation import Evaluation, allowances, quadratic, with_estimation_error
from yieldlab.uses.common.options import Level, Option
from yieldlab.uses.common.outcome import Outcome
from yieldlab.uses.common.use import Row, Use

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _as_move(sensitivity: float | str) -> float:
    move = level_of(sensitivity, "sensitivity", "a move of the bound, such as 0.0025 or 0.25%, or 0")
    if move < 0:
        raise InputError(f"sensitivity is how far the bound is moved each way, so it cannot be {move}.")
    return move


class ShadowPath(Use):
    """Show the shadow rate, and how the bound moves it."""

    name = "shadow_rate"
    estimate = "shadow_rate"
    kept = ()

    level: Level = 0.9
    sensitivity: Annotated[
        float, Option("Also estimate with the bound this much lower and higher; 0 for neither.", "RATE", check=_as_move)
    ] = 0.0025
    smoothed: Annotated[bool, Option("Use the whole sample for each date.")] = False

    def compute(self, fit: Result) -> Outcome:
        model = shadow_model(fit.model, "shadow rate")
        evaluated = Evaluation(fit)
        rate, of_estimates, notes = with_estimation_error(fit, self._path)
        of_factors = quadratic(model.shadow(evaluated.params)[None, 1:], self._moments(evaluated)[1])[:, 0]
        sd = np.sqrt(of_estimates + of_factors)
        margin = critical(self.level) * sd
        bound = evaluated.values["bound"] + model.shifts(fit.panel.dates)
        columns = {"shadow_rate": rate, "std_error": sd, "lower": rate - margin, "upper": rate + margin, "bound": bound}
        table = pd.DataFrame(columns, pd.DatetimeIndex(fit.panel.dates, name="date"))
        table["short_rate"] = np.maximum(rate, bound)

        sources = allowances(fit, "the smoothed factors" if self.smoothed else "the filtered factors")
        notes.insert(0, f"{100 * self.level:g}% bands for each date allow for {sources}, if the model is true.")
        title = f"{'Smoothed' if self.smoothed else 'Filtered'} shadow rate of {model.name}, per cent"
        outcome = Outcome(title, table, notes, details={"cases": {"fitted": (0.0, 0.0)}})
        if move := _as_move(self.sensitivity):
            self._add_other_bounds(outcome, fit, move)
        return outcome

    def _moments(self, at: Evaluation) -> tuple[Array, Array]:
        """The factors' mean and variance on each date."""
        if self.smoothed:
            return at.fit.parts()[2].smooth(at.fit.curve, at.measurement, at.panel, at.values)
        return at.filtered.mean, at.filtered.cov

    def _path(self, at: Evaluation) -> Array:
        row = shadow_model(at.fit.model, "shadow rate").shadow(at.params)
        return np.asarray(row[0] + self._moments(at)[0] @ row[1:])

    def _add_other_bounds(self, outcome: Outcome, fit: Result, move: float) -> None:
        """Add the shadow rates with the bound moved each way. `cases` gets each move and its change of likelihood."""
        table = outcome.table
        for case, by in (("bound_lowered", -move), ("bound_raised", move)):
            values, change, converged = _with_bound_moved(fit, by)
            table[case] = self._path(Evaluation(fit, values))
            outcome.details["cases"][case] = (by, change)
            if not converged:
                text = f"The estimation with the bound moved by {1e4 * by:+.0f} basis points did not converge."
                outcome.warnings.append(Doubt("not_converged", text))
        lowest = table[["bound_lowered", "bound_raised"]].min().to_numpy()
        text = (
            f"With the bound {1e4 * move:g} basis points lower or higher, and the rest estimated again, the lowest "
            f"shadow rate is {lowest[0]:.2%} or {lowest[1]:.2%}."
        )
        band = (table.upper - table.lower)[table.shadow_rate.idxmin()]
        if band < np.ptp(lowest) and (table.shadow_rate < table.bound).any():
            text += " That is more than its band, so rely on neither its level nor its changes under the bound."
            outcome.warnings.append(Doubt("bound_sensitivity", text))
        else:
            outcome.notes.append(text)

    def rates(self, table: pd.DataFrame) -> list[str]:
        return [name for name in ("shadow_rate", "bound_lowered", "bound_raised") if name in table]

    def digest(self, outcome: Outcome) -> pd.DataFrame:
        rows = {
            case: (100 * bound, 100 * rate.min(), str(_day_of_lowest(rate))[:10], 100 * rate.iloc[-1], change)
            for case, bound, rate, change in _cases(outcome)
        }
        return pd.DataFrame.from_dict(rows, "index", columns=["last_bound", "lowest", "on", "last", "loglik_change"])

    def cells(self, outcome: Outcome) -> Iterator[Row]:
        """Its lowest and last values, at the fit's bound and with the bound moved each way."""
        for case, bound, rate, change in _cases(outcome):
            day = _day_of_lowest(rate)
            statistics = {
                "bound": bound,
                "lowest": rate.min(),
                "year_of_lowest": day.year,
                "last": rate.iloc[-1],
                "loglik_change": change,
            }
            if case == "fitted":
                statistics |= {f"lowest_{end}": outcome.table[end][day] for end in ("lower", "upper")}
            yield Row(case, statistics)

    def draw(self, outcome: Outcome) -> "Figure":
        """The whole sample, and under it the dates around the bound, with the bound moved."""
        table = 100 * outcome.table
        panel = outcome.panel
        move = 1e4 * _as_move(self.sensitivity)
        near = table.index[table.shadow_rate < table.bound + 0.25]
        figure, axes = panels(2 if len(near) > 1 else 1, height=2.3)
        table["observed"] = 100 * panel.yields[:, 0]
        for axis, title in zip(axes, ("The whole sample", "Near the bound"), strict=False):
            if axis is not axes[0]:
                margin = (near[-1] - near[0]) / 20
                table = table.loc[near[0] - margin : near[-1] + margin]
            axis.plot(table.index, table.shadow_rate, color=COLORS[0], label="Shadow rate", zorder=3)
            axis.fill_between(
                table.index, table.lower, table.upper, label=interval_label(self.level), color=COLORS[0], **BAND
            )
            axis.plot(table.observed.dropna(), color="black", linewidth=0.6, label=f"{panel.labels[0]} yield")
            axis.step(table.index, table.bound, where="post", color=GREY, linewidth=0.8, label="Bound")
            axis.set_ylabel("Per cent")
            dated(axis, title)
        if move:
            axes[-1].plot(table.bound_lowered, "--", color=COLORS[2], linewidth=0.8, label=f"Bound {move:g} bp lower")
            axes[-1].plot(table.bound_raised, "-.", color=COLORS[1], linewidth=0.8, label=f"Bound {move:g} bp higher")
        legend(figure, axes[-1])
        return figure


def _cases(outcome: Outcome) -> Iterator[tuple[str, float, pd.Series, float]]:
    """From the lowest bound up: the case's name, its last bound, its shadow rate, and its change of likelihood."""
    table = outcome.table
    for case, (by, change) in sorted(outcome.details["cases"].items(), key=lambda item: item[1][0]):
        yield case, table.bound.iloc[-1] + by, table["shadow_rate" if case == "fitted" else case], change


def _day_of_lowest(rate: pd.Series) -> pd.Timestamp:
    return rate.fillna(np.inf).idxmin()


def _with_bound_moved(fit: Result, by: float) -> tuple[dict[str, float], float, bool]:
    """The estimates with the bound held that much higher, their log-likelihood less the fit's, and convergence."""
    model, measurement, own = fit.parts()
    values = fit.estimates.values
    sample = fit.origin or fit.panel
    assert isinstance(own, RecursiveFilter)
    fixed = {name: values[name] for name in fit.estimates.fixed}
    report(f"{model.name}: estimating with the bound moved by {1e4 * by:+.0f} basis points")
    # In two stages, since yields far under a new bound can throw the first step a long way.
    for share in (0.5, 1.0):
        fixed["bound"] = fit.estimates.values["bound"] + share * by
        likelihood = QuasiLikelihood(
            model, sample, measurement, own if share == 1 else own.rough(model), fixed, fit.options.get("sharpe")
        )
        best = maxima_from(likelihood, within_reach(likelihood, values))[0]
        values = likelihood.parameters.named(best.point)
    return values, likelihood.record(best.point).loglik - fit.refilter(sample).loglik, best.converged
