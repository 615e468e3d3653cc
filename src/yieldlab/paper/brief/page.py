"""A briefing as one HTML page, which needs no other file."""

from collections.abc import Sequence
from math import isfinite

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from yieldlab.paper.brief import cautions
from yieldlab.paper.brief.figures import charts
from yieldlab.paper.brief.numbers import LEVEL, Market
from yieldlab.version import __version__

_TERM_NAMES = {"2y": "2 years", "5y": "5 years", "10y": "10 years", "5y5y": "5y5y"}


def page(markets: Sequence[Market]) -> str:
    """The whole page. Every piece of text is escaped."""
    environment = Environment(
        loader=PackageLoader("yieldlab.paper"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.filters |= {"rate": rate, "points": points, "day": day, "headline": headline}
    environment.tests["finite"] = isfinite
    return environment.get_template("brief.html.j2").render(
        markets=markets,
        charts={market.name: charts(market) for market in markets},
        cautions=cautions.shared_out({market.name: market.cautions for market in markets}),
        term_names=_TERM_NAMES,
        level=f"{LEVEL:.0%}",
        version=__version__,
    )


def rate(per_cent: float) -> str:
    """A rate to two decimals."""
    return f"{per_cent:z.2f}".replace("-", "−") if isfinite(per_cent) else "withheld"


def points(basis_points: float) -> str:
    """A change in whole basis points, with its sign."""
    if not isfinite(basis_points):
        return "withheld"
    return f"{basis_points:+.0f}".replace("-", "−") if round(basis_points) else "0"


def day(date: pd.Timestamp) -> str:
    return f"{date.day} {date.month_name()} {date.year}"


def headline(market: Market) -> str:
    """The 10-year yield's split and its change over a year, in two sentences."""
    now = market.today.loc["10y"]
    if now[["fitted", "expected_rate", "premium"]].isna().any():
        return f"The split of the 10-year yield on {day(market.date)} is withheld."
    text = (
        f"On {day(market.date)} the model's 10-year yield was {rate(now.fitted)}%: an expected short rate of "
        f"{rate(now.expected_rate)}% and a term premium of {rate(now.premium)}%."
    )
    if "year" not in market.changes:
        return text
    moved = market.changes["year"].table.loc["10y"]
    if moved[["fitted", "expected_rate", "premium"]].isna().any():
        return text
    return (
        f"{text} Over a year it moved by {points(moved.fitted)} basis points, with "
        f"{points(moved.expected_rate)} from expectations and {points(moved.premium)} from the premium."
    )
