"""Each model yield as the average short rate expected over its life, plus a term premium that includes convexity."""

import numpy as np
import pandas as pd

from yieldlab.arrays import Array
from yieldlab.data.panel import Maturities
from yieldlab.estimators.result import Fit
from yieldlab.forecasting.fitted import NONLINEAR_STEP, Fitted, quadratic, with_estimation_error
from yieldlab.forecasting.outcome import Outcome, critical, extrapolation, long_table, terms_of

_DOUBLINGS = 16


def _average_factors(fitted: Fitted, states: Array, terms: Array) -> Array:
    """The factors' expected average over each term, from each row of `states`: (T, M, K)."""
    model, averages = fitted.model, []
    if not model.linear:
        count = max(int(np.ceil(terms[-1] / NONLINEAR_STEP)), 1)
        # The trapezoid rule, read off at the step in which each term ends.
        total, before, ends = np.zeros_like(states), states, list(terms / NONLINEAR_STEP)
        for done, after in enumerate(fitted.expected(states, NONLINEAR_STEP, count + 1)):
            while ends and ends[0] <= done + 1:
                part = (end := ends.pop(0)) - done
                averages.append((total + part * (before + part * (after - before) / 2)) / end if end else states)
            total, before = total + (before + after) / 2, after
        return np.stack(averages, axis=1)
    K = model.factors
    for term in terms:
        # A trapezoid over a very short span, which is then doubled; `move` acts on (1, x).
        s, move = model.system(fitted.params, np.zeros(1), term / 2**_DOUBLINGS), np.eye(K + 1)
        move[1:, 0], move[1:, 1:] = s.drift, s.transition
        average = (np.eye(K + 1) + move) / 2
        for _ in range(_DOUBLINGS):
            average, move = (average + average @ move) / 2, move @ move
        averages.append(average[1:, 0] + states @ average[1:, 1:].T)
    return np.stack(averages, axis=1)


def decompose(fitted: Fitted, states: Array, terms: Array) -> Array:
    """The expected short rate and the premium: (2, T, M)."""
    space = fitted.model.system(fitted.params, np.append(0.0, terms))
    expected = space.intercept[0] + _average_factors(fitted, states, terms) @ space.loadings[0]
    return np.array([expected, space.intercept[1:] + states @ space.loadings[1:].T - expected])


def term_premia(fit: Fit, maturities: Maturities | None, level: float) -> Outcome:
    panel, fitted = fit.panel, Fitted(fit)
    (terms, labels), z = terms_of(maturities, panel), critical(level)
    parts, variance, notes = with_estimation_error(fit, lambda at: decompose(at, at.filtered[0], terms))
    mean, cov = fitted.filtered
    slopes = [(decompose(fitted, mean + nudge, terms) - parts) / 1e-6 for nudge in 1e-6 * np.eye(mean.shape[1])]
    sd = np.sqrt(variance + quadratic(np.stack(slopes, axis=-1), cov))

    columns = {"fitted": parts.sum(axis=0)}
    for name, value, se in zip(("expected_rate", "premium"), parts, sd, strict=True):
        columns |= {name: value, f"{name}_se": se, f"{name}_lower": value - z * se, f"{name}_upper": value + z * se}
    table = long_table(panel.dates, "maturity", labels, **columns)
    groups = 100 * table[["fitted", "expected_rate", "premium", "premium_lower", "premium_upper"]]
    by_maturity = groups.groupby("maturity", sort=False)
    digest = pd.concat({"average": by_maturity.mean(), str(panel.dates[-1]): by_maturity.last()})
    what = f"{100 * level:g}% bands for each date allow for the estimated parameters and the filtered factors."
    title = f"Expected short rates and term premia by {fit.model.name}, per cent"
    return Outcome(
        "term_premia", title, table, [what, *notes, *extrapolation(terms, panel)], panel, digest, {"level": level}
    )
