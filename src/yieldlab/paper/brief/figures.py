"""A briefing's charts. Each is narrow enough to be read on a phone."""

from base64 import b64encode
from collections.abc import Callable
from io import BytesIO
from typing import Any

import matplotlib as mpl
import pandas as pd

from yieldlab.display.style import COLORS, GREY, dated, legend, panels, styled
from yieldlab.paper.brief.numbers import LEVEL, Market
from yieldlab.uses.common.drawing import BAND, reference_line

_INCHES = (3.9, 2.6)
_BAND = f"{LEVEL:.0%} band"
_LONGEST_STEP = pd.Timedelta(days=400)


def charts(market: Market) -> dict[str, str]:
    """Each chart by name, as the address of an image that holds its own data."""
    drawings = {"expectations": _expectations, "premium": _premium, "path": _path, "curve": _curve}
    return {name: _image(draw, market) for name, draw in drawings.items()}


def _image(draw: Callable[[Any, Market], None], market: Market) -> str:
    # A fixed salt and no date give the same bytes each time.
    with styled(), mpl.rc_context({"svg.hashsalt": "yieldlab", "font.family": "DejaVu Sans", "font.size": 8.5}):
        mpl.rcParams["legend.fontsize"] = 8
        mpl.rcParams["legend.columnspacing"] = 1.2
        figure, (axis,) = panels()
        figure.set_size_inches(_INCHES)
        draw(axis, market)
        axis.set_ylabel("Per cent")
        axis.grid(axis="y", color="#E6E6E6", linewidth=0.5)
        axis.set_axisbelow(True)
        legend(figure, axis)
        image = BytesIO()
        figure.savefig(image, format="svg", metadata={"Date": None})
    return "data:image/svg+xml;base64," + b64encode(image.getvalue()).decode()


def _with_band(axis: Any, table: pd.DataFrame, column: str, label: str, color: str) -> None:
    axis.plot(table.index, table[column], color=color, label=label, linewidth=1.2)
    axis.fill_between(table.index, table[f"{column}_lower"], table[f"{column}_upper"], color=color, label=_BAND, **BAND)


def _ten_years(market: Market) -> pd.DataFrame:
    """The 10-year yield's history, with an empty row in each long gap so that no line crosses it."""
    own = market.history.loc["10y"]
    before_gaps = own.index[:-1][own.index[1:] - own.index[:-1] > _LONGEST_STEP]
    return own.reindex(own.index.union(before_gaps + pd.Timedelta(days=1)))


def _expectations(axis: Any, market: Market) -> None:
    own = _ten_years(market)
    axis.plot(own.index, own.fitted, color="black", label="Yield", linewidth=0.8)
    _with_band(axis, own, "expected_rate", "Expected rate", COLORS[0])
    dated(axis, "")


def _premium(axis: Any, market: Market) -> None:
    _with_band(axis, _ten_years(market), "premium", "Term premium", COLORS[1])
    reference_line(axis)
    dated(axis, "")


def _path(axis: Any, market: Market) -> None:
    axis.plot(market.path.index, market.path.forward, "--", color="black", label="Forward rate", linewidth=0.8)
    _with_band(axis, market.path, "expected_rate", "Expected rate", COLORS[0])
    axis.set_xlabel("Years ahead")
    axis.margins(x=0)


def _curve(axis: Any, market: Market) -> None:
    curve = market.curve
    axis.plot(curve.years, curve.fitted, color=GREY, label="Model", linewidth=1.2)
    axis.plot(curve.years, curve.observed, "o", color="black", label="Market")
    axis.set_xlabel("Maturity in years")
    axis.set_xlim(left=0)
