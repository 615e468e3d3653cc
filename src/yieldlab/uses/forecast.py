"""The distribution of the yields after the end of the sample."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from yieldlab.data.terms import Terms
from yieldlab.display.style import COLORS, legend
from yieldlab.estimators.result import Result
from yieldlab.support import limits
from yieldlab.support.arrays import Array
from yieldlab.uses.common.ahead import below_the_sample, factors_ahead, simulate_factors
from yieldlab.uses.common.arguments import ahead_label, cautions, critical, steps_of
from yieldlab.uses.common.conditional import conditional_forecast
from yieldlab.uses.common.drawing import BAND, interval_label, rates_and_macro, with_history
from yieldlab.uses.common.evaluation import Evaluation, allowances, quadratic, with_estimation_error
from yieldlab.uses.common.given import Variables, macro_history, read_given, reported_variables
from yieldlab.uses.common.one_rate import forecast_rate, is_of_one_rate
from yieldlab.uses.common.options import Ahead, Held, Level, Shown
from yieldlab.uses.common.outcome import Outcome, future_dates, long_table
from yieldlab.uses.common.use import Row, Use
from yieldlab.uses.premia import has_premia

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PATHS = 4000  # behind the intervals of a model that is not Gaussian
_LAST = np.array([-1])  # the row from which forecasts start


class Forecast(Use):
    """Forecast yields, with intervals."""

    name = "forecast"
    estimate = "mean"

    horizon: Ahead = "1y"
    maturities: Shown = None
    level: Level = 0.9
    given: Held = None

    def compute(self, fit: Result) -> Outcome:
        if is_of_one_rate(fit) and self.given is None:
            return forecast_rate(fit, self.horizon, self.maturities, self.level)
        model = fit.curve
        steps = steps_of(self.horizon, fit.panel)
        reported = reported_variables(self.maturities, fit)
        if self.given is None:
            outcome = self._unconditional(fit, reported, steps)
        else:
            given = read_given(self.given, model, fit.panel, steps)
            outcome = conditional_forecast(fit, given, reported._replace(split=has_premia(fit)), steps, self.level)
        if reported.macro:
            outcome.details["macro"] = reported.labels[-len(reported.macro) :]
            outcome.details["macro_history"] = macro_history(fit, reported)
            outcome.notes.append("The macro series are in their own units.")
        if reported.terms:
            outcome.warnings[:0] = cautions(fit, reported.terms)
        return outcome

    def _unconditional(self, fit: Result, reported: Variables, steps: int) -> Outcome:
        panel = fit.panel
        evaluated = Evaluation(fit)
        if not evaluated.today.normal:
            limits.check("paths x steps", _PATHS * steps)
        mean, of_estimates, notes = with_estimation_error(fit, partial(_expected, reported, steps))
        count = len(reported.labels) - len(reported.macro)
        spreads = [_macro_spread(evaluated, reported, mean[:, count:], of_estimates[:, count:], self.level)]
        if reported.terms:
            spreads.insert(0, _spread(evaluated, reported.terms, mean[:, :count], of_estimates[:, :count], self.level))
        columns = {name: np.hstack([one[name] for one in spreads]) for name in spreads[0]}
        ahead = np.broadcast_to(np.arange(1, steps + 1)[:, None], mean.shape)
        table = long_table(future_dates(panel, steps), "maturity", reported.labels, steps=ahead, mean=mean, **columns)

        sources = allowances(fit, "future shocks", "today's factors", "noise")
        notes.insert(0, f"{100 * self.level:g}% intervals allow for {sources}.")
        if fit.warned("nearly_integrated"):
            notes.append(
                "A factor is nearly integrated: its mean reversion is biased upward, which the intervals ignore."
            )
        title = f"Forecasts by {fit.model.name} from {panel.dates[-1]}, per cent"
        return Outcome(title, table, notes, below_the_sample(evaluated, steps))

    def rates(self, table: pd.DataFrame) -> list[str]:
        return [name for name in ("mean", "expected_rate", "premium") if name in table]

    def digest(self, outcome: Outcome) -> pd.DataFrame:
        """The first, middle and last dates, and the last that is not withheld."""
        table = outcome.table
        last = table.steps.max()
        shown = {1, (last + 1) // 2, last, table.steps[table["mean"].notna()].max()}
        columns = [name for name in table if not name.startswith(("expected_rate_", "premium_"))]
        table = table.loc[table.steps.isin(shown), columns].set_index("steps", append=True)
        return table.mul(
            np.where(table.index.get_level_values(0).isin(outcome.details.get("macro", ())), 1, 100), axis=0
        )

    def cells(self, outcome: Outcome) -> Iterator[Row]:
        for (maturity, _), row in outcome.table.iterrows():
            parameter = maturity if maturity in outcome.details.get("macro", ()) else f"yield_{maturity}"
            yield Row(parameter, row.drop("steps"), ahead_label(int(row.steps), outcome.panel))

    def draw(self, outcome: Outcome) -> "Figure":
        macro = outcome.details.get("macro", [])
        labels = rates_and_macro(outcome.table.index.unique("maturity"), macro)
        history = outcome.details.get("macro_history")
        figure, axes = with_history(outcome.panel, labels, outcome.table.steps.max(), history)
        for axis, name in zip(axes, labels, strict=True):
            own = outcome.table.loc[name] * (1 if name in macro else 100)
            if "expected_rate" in own and name not in macro:
                axis.plot(own.index, own.expected_rate, "--", color=COLORS[1], label="Expected short rate")
            axis.plot(own.index, own["mean"], "-" if len(own) > 1 else "o", color=COLORS[0], label="Forecast")
            band = axis.fill_between if len(own) > 1 else axis.vlines
            band(
                own.index,
                own.lower,
                own.upper,
                color=COLORS[0],
                label=interval_label(self.level),
                **BAND if len(own) > 1 else {},
            )
            held = own[own.std_error == 0] if self.given is not None else own[:0]
            if len(held):
                axis.plot(held.index, held["mean"], "o", color="black", markersize=2.5, label="Given")
        legend(figure, *axes)
        return figure


def _expected(reported: Variables, steps: int, at: Evaluation) -> Array:
    """The model's expected yields plus what is left of today's noise, and then its macro series: (steps, variables)."""
    means, covs = factors_ahead(at, _LAST, steps)
    macro = reported.only_macro().values(at.today, at.params, means[:, 0])
    if (terms := reported.terms) is None:
        return macro
    curves = at.today.expected_yields(at.params, means, covs, terms.years)
    noise = at.lasting(_LAST, np.arange(1, steps + 1))[1]
    return np.hstack([terms.combine(curves + terms.pick(at.panel, noise, 0.0))[:, 0], macro])


def _macro_spread(
    at: Evaluation, reported: Variables, mean: Array, of_estimates: Array, level: float
) -> dict[str, Array]:
    """`_spread` for the macro series, which are factors themselves and have no noise."""
    means, covs = factors_ahead(at, _LAST, len(mean))
    sd = np.sqrt(quadratic(reported.only_macro().slopes(at.today, at.params, means[:, 0]), covs[:, 0]) + of_estimates)
    return {"std_error": sd, "lower": mean - critical(level) * sd, "upper": mean + critical(level) * sd}


def _spread(evaluated: Evaluation, terms: Terms, mean: Array, of_estimates: Array, level: float) -> dict[str, Array]:
    """The standard error and the interval around each `mean`, given the variance that the estimates pass on."""
    panel = evaluated.panel
    model = evaluated.today
    shares = evaluated.lasting(_LAST, np.arange(1, len(mean) + 1))[0][:, 0]
    others = of_estimates + terms.pick(panel, evaluated.spreads**2 * (1 - shares**2), 0.0) @ terms.weights**2
    # Today's residual is only as sure as today's factors are, and the part of it that lasts offsets their error.
    offset = terms.pick(panel, np.where(np.isfinite(panel.yields[-1]), shares, 0.0), 0.0)
    columns = {}
    if not model.normal:
        columns = _simulated_spread(evaluated, terms, mean, others, offset, level)
    if model.affine and model.linear:
        sd = np.sqrt(_variances(evaluated, terms.years, terms.weights, offset) + others)
        margin = critical(level) * sd
        columns = {"std_error": sd, "lower": mean - margin, "upper": mean + margin} | columns | {"std_error": sd}
    return columns


def _simulated_spread(
    evaluated: Evaluation, terms: Terms, mean: Array, others: Array, offset: Array, level: float
) -> dict[str, Array]:
    """`_spread` from simulated factors. The `others` are the variances of the estimates and the noise."""
    model = evaluated.today
    rng = np.random.default_rng(0)
    sd, lower, upper = np.empty((3, *mean.shape))
    now, *later = simulate_factors(evaluated, len(mean), _PATHS, rng).swapaxes(0, 1)
    curve = model.yields(evaluated.params, now, terms.years)
    for t, states in enumerate(later):
        draws = terms.combine(model.yields(evaluated.params, states, terms.years) - offset[t] * curve)
        draws += np.sqrt(others[t]) * rng.standard_normal((_PATHS, 1))
        draws += mean[t] - draws.mean(axis=0)
        lower[t], upper[t] = np.quantile(draws, [0.5 - level / 2, 0.5 + level / 2], axis=0)
        sd[t] = draws.std(axis=0)
    if np.isfinite(lowest := model.lower_bound(evaluated.params)):
        # The error of the estimates is added as a normal one, which knows no bound.
        noise = np.sqrt(terms.pick(evaluated.panel, evaluated.spreads**2, 0.0) @ terms.weights**2)
        lower = np.maximum(lower, np.minimum(lowest, mean) - critical(level) * noise)
    return {"std_error": sd, "lower": lower, "upper": upper}


def _variances(evaluated: Evaluation, years: Array, weights: Array, offset: Array) -> Array:
    """For affine yields: of each weighted sum of the yields ahead, less `offset` times today's."""
    model = evaluated.today
    now = evaluated.filtered.cov[-1]
    slopes = model.slopes(evaluated.params, evaluated.filtered.mean[-1], years)
    move = model.transition(evaluated.params, evaluated.panel.step).transition
    carried = now
    variances = []
    for cov, share in zip(factors_ahead(evaluated, np.array([-1]), len(offset))[1][:, 0], offset, strict=True):
        carried = move @ carried
        both = np.hstack([weights.T @ slopes, -(weights.T * share) @ slopes])
        variances.append(quadratic(both, np.block([[cov, carried], [carried.T, now]])))
    return np.array(variances)
