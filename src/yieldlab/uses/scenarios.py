"""Random paths of the yields after the end of the sample."""

from collections.abc import Iterator
from functools import partial
from numbers import Integral
from typing import TYPE_CHECKING, Annotated

import numpy as np
import pandas as pd

from yieldlab.display.style import COLORS, GREY, legend
from yieldlab.estimators.result import Result
from yieldlab.support import limits
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError, unknown
from yieldlab.uses.common.ahead import below_the_sample, simulate_factors
from yieldlab.uses.common.arguments import cautions, steps_of
from yieldlab.uses.common.conditioning import Conditioning, check_reachable
from yieldlab.uses.common.drawing import BAND, rates_and_macro, with_history
from yieldlab.uses.common.evaluation import Evaluation
from yieldlab.uses.common.given import Variables, macro_history, read_given, reported_variables
from yieldlab.uses.common.one_rate import is_of_one_rate, rate_scenarios
from yieldlab.uses.common.options import Ahead, Held, Option, Shown
from yieldlab.uses.common.outcome import Outcome, future_dates
from yieldlab.uses.common.use import Row, Use

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MEASURES = ("physical", "risk_neutral")


def _check_measure(measure: str) -> None:
    if measure not in MEASURES:
        raise unknown("measure", measure, MEASURES)


def _at_least(name: str, lowest: int, count: object) -> None:
    if not isinstance(count, Integral) or count < lowest:
        raise InputError(f"{name} must be a whole number from {lowest}, not {count!r}.")


class Scenarios(Use):
    """Draw random paths of the yield curve."""

    name = "scenarios"

    horizon: Ahead = "1y"
    maturities: Shown = None
    paths: Annotated[int, Option("How many paths to draw.", "N", check=partial(_at_least, "paths", 1))] = 1000
    seed: Annotated[int, Option("The same seed gives the same paths.", "N", check=partial(_at_least, "seed", 0))] = 0
    measure: Annotated[
        str, Option("Draw physical paths, or risk_neutral ones for pricing.", "KIND", check=_check_measure)
    ] = "physical"
    given: Held = None

    def compute(self, fit: Result) -> Outcome:
        if is_of_one_rate(fit) and self.given is None:
            return rate_scenarios(fit, self.horizon, self.maturities, self.paths, self.seed, self.measure)
        panel = fit.panel
        evaluated = Evaluation(fit)
        model = evaluated.today
        steps = steps_of(self.horizon, panel)
        reported = reported_variables(self.maturities, fit)
        is_priced = self.measure == "risk_neutral"
        if is_priced and (self.given is not None or (reported.macro and self.maturities is not None)):
            raise InputError(
                "Risk-neutral paths only price bonds, so they take no given path and show no macro series."
            )
        reported = Variables.of(reported.terms.labels, model) if is_priced and reported.terms else reported
        parts = int(np.ceil(52 * panel.step - 1e-9)) if is_priced else 1  # a discount factor integrates week by week
        limits.check("paths x steps", self.paths * steps * max(len(reported.labels), parts, model.factors))
        rng = np.random.default_rng(self.seed)
        states = simulate_factors(evaluated, steps, self.paths, rng, parts, is_priced)
        on_the_path: list[str] = []
        warnings = cautions(fit, reported.terms) if reported.terms else []
        if self.given is not None:
            given = read_given(self.given, model, panel, steps)
            check_reachable(evaluated, given)
            conditioning = Conditioning(evaluated, given, steps)
            states = conditioning.drawn(states, given.values, rng)
            centre = conditioning.conditioned(conditioning.mean, given.values)
            on_the_path, unlikely = conditioning.remarks(conditioning.surprise(centre, given.values))
            warnings += unlikely
        values = reported.values(model, evaluated.params, states[:, parts::parts])
        dates = pd.DatetimeIndex(future_dates(panel, steps))
        index = pd.MultiIndex.from_product([range(1, self.paths + 1), dates], names=["path", "date"])
        table = pd.DataFrame(values.reshape(-1, len(reported.labels)), index, reported.labels)

        measure = self.measure.replace("_", "-")
        notes = [f"Model yields without noise, under the {measure} measure, at the estimated parameters."]
        notes += on_the_path + ["The macro series are in their own units."] * bool(reported.macro)
        if is_priced:
            table["discount"] = _discount_factors(evaluated, states, parts).ravel()
            notes.append("These price payoffs and forecast nothing: average a payoff times `discount` over the paths.")
        elif self.given is None:
            warnings += below_the_sample(evaluated, steps)
        title = f"{self.paths} paths of {model.name}: yields on {dates[-1].date()}, per cent"
        history = macro_history(fit, reported)
        details = {"date": dates[-1], "macro": list(history), "macro_history": history}
        return Outcome(title, table, notes, warnings, details)

    def digest(self, outcome: Outcome) -> pd.DataFrame:
        """The distribution on the last date."""
        summary = _distribution(outcome)
        return summary * [1 if name in outcome.details.get("macro", ()) else 100 for name in summary]

    def cells(self, outcome: Outcome) -> Iterator[Row]:
        for maturity, column in _distribution(outcome).items():
            yield Row(maturity if maturity in outcome.details.get("macro", ()) else f"yield_{maturity}", column)

    def draw(self, outcome: Outcome) -> "Figure":
        macro = outcome.details.get("macro", [])
        labels = rates_and_macro([name for name in outcome.table if name != "discount"], macro)
        history = outcome.details.get("macro_history")
        figure, axes = with_history(outcome.panel, labels, len(outcome.table.loc[1]), history)
        for axis, name in zip(axes, labels, strict=True):
            paths = (1 if name in macro else 100) * outcome.table[name].unstack("path")
            for share in (0.9, 0.5):
                low, high = np.quantile(paths, [0.5 - share / 2, 0.5 + share / 2], axis=1)
                shade = BAND | {"alpha": 0.2 if share > 0.5 else 0.35}
                axis.fill_between(paths.index, low, high, color=GREY, label=f"Middle {share:.0%} of paths", **shade)
            lines = axis.plot(paths.index, paths.iloc[:, :6].to_numpy(), color=COLORS[0], linewidth=0.5)
            lines[0].set_label("The first paths")
        legend(figure, max(axes, key=lambda axis: len(axis.lines)))
        return figure


def _distribution(outcome: Outcome) -> pd.DataFrame:
    yields = outcome.table.drop(columns="discount", errors="ignore").xs(outcome.details["date"], level="date")
    return yields.describe([0.05, 0.5, 0.95]).drop("count")


def _discount_factors(evaluated: Evaluation, states: Array, parts: int) -> Array:
    """exp(−∫ r dt) up to each date on each path, by the trapezoid rule over the `parts` of a step."""
    rates = evaluated.today.yields(evaluated.params, states, np.zeros(1))[..., 0]
    sums = np.cumsum(rates[:, 1:] + rates[:, :-1], axis=1)[:, parts - 1 :: parts]
    return np.asarray(np.exp(-(sums * evaluated.panel.step / (2 * parts))))
