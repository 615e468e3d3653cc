"""A fit's warnings and notes, in words for someone who reads a briefing and did not make it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from yieldlab.api import Fit
from yieldlab.data.maturities import listed
from yieldlab.support.errors import code_of

GENERAL = (
    "Expectations and premia are not observed. They come from a model, and other models give other numbers. The bands "
    "allow for the error in the estimates, but not for a wrong model. Changes are surer than levels. Without "
    "surveys, simulations find the bands of levels too narrow."
)
_PERSISTENT = (
    "Rates move so slowly that these data say little about where they settle in the long run. The level of the premium "
    "is therefore much less sure than its changes."
)
_NARROW = "The model takes errors that persist to be independent, so its bands are probably too narrow."
_SPARSE = (
    "On some dates the publisher gives few maturities, so the zero-coupon yields that are worked out from them may be "
    "off by several basis points or more."
)
_UNRELIABLE = "The estimation did not reach a sound result. Do not rely on this split."
_WITHHELD = "Some numbers are withheld, because the data say too little about them or they could not be true."
# Codes that share a sentence are one caution. A warning whose code is not here keeps its own words.
_WORDS = {
    "nearly_integrated": _PERSISTENT,
    "not_stationary": (
        "In the model, rates do not return to a long-run level, so expectations far ahead carry on the trend of the "
        "sample. Take most care with the 10-year and 5y5y splits."
    ),
    "autocorrelated_residuals": _NARROW,
    "survey_bands": _NARROW,
    "not_converged": _UNRELIABLE,
    "degenerate": _UNRELIABLE,
    "degenerate_kept": _UNRELIABLE,
    "not_identified": "The data do not determine all of the model's parameters, so its bands cannot be trusted.",
    "at_bound": "An estimate lies at the edge of its range, and the bands leave out its error.",
    "few_years": "With under ten years of data, the split rests mostly on an assumption about the size of premia.",
    "sparse_par": _SPARSE,
    "sparse_forwards": _SPARSE,
    "pinned_at_bound": (
        "On some dates the model expects the short rate to stay at its lower bound for years. The bands of those dates "
        "may be far too narrow."
    ),
}
# The notes that say what the numbers rest on.
_OF_METHOD = ("applied", "chosen", "long_run", "surveys_used", "later_surveys", "macro_used", "macro_ragged", "bound")
_SHORT_YIELD = 0.5  # years; without a yield as short as this, the short rate is a guess
_NEAR_ZERO = 0.0025
_LARGE_MISS = 20  # basis points


def for_a_reader(fit: Fit, of_premia: Sequence[str], withheld: bool) -> list[str]:
    """Each caution once. `withheld` says whether any number that the briefing shows is."""
    warnings = [text for text in (*fit.warnings, *of_premia) if code_of(text) != "withheld"]
    cautions = [_WORDS.get(code_of(text), str(text)) for text in warnings]
    if withheld:
        cautions.append(_WITHHELD)
    return list(dict.fromkeys([*cautions, *_of_the_short_end(fit)]))


def of_misses(tables: Sequence[pd.DataFrame]) -> list[str]:
    """A caution if the model misses a level or a change that is shown by much. The tables are in basis points."""
    if not any((table.observed - table.fitted).abs().max() > _LARGE_MISS for table in tables):
        return []
    return [
        f"In places the model's yield, or its change, is over {_LARGE_MISS} basis points from the market's. That gap "
        "counts as neither expectations nor premium."
    ]


def _of_the_short_end(fit: Fit) -> list[str]:
    """What a reader should know before taking the model's short rate for the policy rate."""
    panel = fit.panel
    cautions = []
    if panel.maturities[0] > _SHORT_YIELD:
        cautions.append(
            f"The shortest yield in the data is {panel.labels[0]}, so the start of the policy path is an "
            "extrapolation, and may differ from today's policy rate."
        )
    unbounded = not np.isfinite(fit.curve.lower_bound(fit.curve.vector(fit.estimates.values)))
    if unbounded and (panel.yields[:, 0] < _NEAR_ZERO).sum() * panel.step >= 1:
        cautions.append(
            "Short rates were near or below zero for a year or more, and the model knows no lower bound. In such years "
            "it may expect rates that a central bank would not set."
        )
    return cautions


def method(fit: Fit) -> list[str]:
    """What was fitted to which data, and how those were read."""
    panel = fit.panel
    lines = [str(text) for text in fit.notes if code_of(text) in _OF_METHOD]
    if "chosen" not in map(code_of, fit.notes):
        span = f"{panel.frequency} yields at {listed(panel.labels)} from {panel.dates[0]} to {panel.dates[-1]}"
        lines.insert(0, f"The model is {fit.model.name}, estimated by {fit.estimator}, on {span}.")
    if panel.restricted:
        lines.append("These yields are licensed, and the briefing shows some of them. Check before you pass it on.")
    return list(dict.fromkeys([*lines, *map(str, panel.notes)]))


def shared_out(by_market: dict[str, list[str]]) -> list[tuple[list[str], str]]:
    """Each caution once, with the markets that it concerns. The general one comes first, and concerns none alone."""
    texts = dict.fromkeys(text for own in by_market.values() for text in own)
    return [([], GENERAL), *(([name for name, own in by_market.items() if text in own], text) for text in texts)]
