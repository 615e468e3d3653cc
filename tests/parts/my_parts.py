"""A plugin with a model, an estimator and a use, written against the public interface alone."""

from typing import Annotated

import numpy as np
import pandas as pd

import yieldlab as yl
from yieldlab.parts import Axis, Coefficients, IndependentFactors, Option, Outcome, Row, Use, log_axis, make_result


@yl.register
class NeutralRate(IndependentFactors):
    name = "neutral_rate"
    title = "Vasicek by its long-run levels"
    names = ("neutral", "priced", "years", "sigma")
    positive = frozenset({"years", "sigma"})
    square_root = False
    axes = (Axis(), Axis(), log_axis(1e-3, 1e3), log_axis(1e-7, 1.0))

    def __init__(self):
        super().__init__(factors=1)

    def coefficients(self, params):
        neutral, priced, years, sigma = np.split(params, 4, axis=-1)
        speed = np.log(2) / years
        zero = np.zeros_like(sigma)
        return Coefficients(zero[..., 0], speed * priced, speed, speed * neutral, speed, sigma, zero)

    def from_coefficients(self, c):
        return np.concatenate([c.level / c.speed, c.level_q / c.speed_q, np.log(2) / c.speed_q, c.sigma])

    def to_axes(self, params):
        return np.concatenate([params[:2], np.log(params[2:])])

    def from_axes(self, point):
        return np.concatenate([point[..., :2], np.exp(point[..., 2:])], axis=-1)


@yl.register
def by_moments(model, panel, start, fixed, *, speed=0.1):
    """Vasicek's model from the shortest yield's mean and changes, with a given mean reversion."""
    if model.name != "vasicek":
        raise yl.InputError("by_moments is for vasicek.")
    rate = panel.yields[:, 0]
    sigma = np.diff(rate).std() / np.sqrt(panel.step)
    values = {"theta": rate.mean(), "kappa": speed, "sigma": sigma, "lambda": 0.0, "noise": 0.005}
    return make_result(model, panel, values | fixed, fixed=fixed)


@yl.register
class Slope(Use):
    """The slope of the fitted curve."""

    name = "slope"

    long: Annotated[str, Option("The longer maturity.", "SPAN")] = "10y"
    start: int = 0
    percent: bool = True

    def compute(self, fit):
        slope = (fit.fitted[self.long] - fit.fitted.iloc[:, 0]).iloc[self.start :]
        return Outcome("The fitted slope", pd.DataFrame({"slope": slope * (100 if self.percent else 1)}))

    def cells(self, outcome):
        yield Row("slope", {"mean": outcome.table.slope.mean()})
