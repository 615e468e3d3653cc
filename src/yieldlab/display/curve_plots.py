"""Figures of zero curves that were fitted to bond prices. Rates are drawn in per cent."""

from typing import TYPE_CHECKING

import numpy as np

from yieldlab.bonds.curves.one_date import DateFit
from yieldlab.bonds.curves.section import SHORT_TERM
from yieldlab.display.style import COLORS, GREY, legend, panels, styled
from yieldlab.support.arrays import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def one_curve(fit: DateFit, frequency: int, title: str) -> "Figure":
    """Draw a date's zero, forward and par curves over its bonds' yields, all continuous, and the errors below."""
    years = np.linspace(*fit.span, 600)
    coarse = np.geomspace(*fit.span, 80)
    par = frequency * np.log1p(fit.curve.par(coarse, frequency) / frequency)
    errors = 1e4 * (fit.yields - fit.fitted_yields)
    forward_label = "Forward" if fit.curve.is_smooth else "Forward over a year"
    with styled():
        figure, (curves, misses) = panels(2, height=2.1, sharex=True, height_ratios=(2, 1))
        curves.plot(years, 100 * fit.curve.zero(years), color=COLORS[0], linewidth=1.4, label="Zero", zorder=4)
        curves.plot(coarse, 100 * par, color=COLORS[2], linestyle="--", label="Par", zorder=3)
        for axis, values in ((curves, 100 * fit.yields), (misses, errors)):
            axis.plot(fit.terms[fit.is_used], values[fit.is_used], ".", color=GREY, label="Yield to maturity")
        forwards = 100 * _forwards(fit, years)
        # A wrong price, the last days of a bond or one spike in the forward rate must not set the scale.
        telling = ~fit.is_wrong & (fit.terms > min(SHORT_TERM, fit.span[1] / 2))
        shown = [100 * fit.yields[telling], 100 * fit.curve.zero(years), np.percentile(forwards, [3, 97])]
        curves.set_ylim(_limits(np.concatenate(shown), 0.1))
        misses.set_ylim(_limits(np.concatenate([errors[telling], [0.0]]), 1.0))
        curves.plot(years, forwards, color=COLORS[1], linewidth=0.7, label=forward_label, zorder=1)
        if not fit.is_used.all():
            for axis, values in ((curves, 100 * fit.yields), (misses, errors)):
                at_most_edge = np.clip(values[~fit.is_used], *axis.get_ylim())
                axis.plot(fit.terms[~fit.is_used], at_most_edge, "x", color=COLORS[3], clip_on=False, label="Left out")
        curves.set_title(title, loc="left")
        curves.set_ylabel("Per cent")
        misses.axhline(0, color="black", linewidth=0.5)
        misses.set(xlabel="Years to maturity", ylabel="Quoted less fitted\n(basis points)")
        legend(figure, curves)
    return figure


def _forwards(fit: DateFit, years: Array) -> Array:
    """Unsmoothed forward rates swing wildly between close maturities, so they are averaged over a year."""
    if fit.curve.is_smooth:
        return fit.curve.forward(years)
    first = np.maximum(years - 0.5, 0.0)
    last = np.minimum(years + 0.5, years[-1])
    return np.asarray(np.log(fit.curve.discount(first) / fit.curve.discount(last)) / (last - first))


def _limits(values: Array, least_margin: float) -> tuple[float, float]:
    margin = max(0.1 * (np.nanmax(values) - np.nanmin(values)), least_margin)
    return np.nanmin(values) - margin, np.nanmax(values) + margin
