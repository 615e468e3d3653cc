"""Showing in a figure the periods that its sample excludes."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from yieldlab.data import exclusion
from yieldlab.data.panel import YieldPanel

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Gap = tuple[float, float]  # an excluded period's first and last day, in matplotlib's numbers for dates


def show_gaps(figure: "Figure", panels: Iterable[YieldPanel]) -> "Figure":
    """Break each line and band that jumps over an excluded period. One that has points there is left whole."""
    from matplotlib.dates import DateLocator, date2num

    spans = [exclusion.bounds(period) for panel in panels for period in panel.excluded]
    gaps = [(float(date2num(first)), float(date2num(after)) - 1) for first, after in spans]
    for axis in figure.axes if gaps else ():
        if isinstance(axis.xaxis.get_major_locator(), DateLocator):
            for line in axis.lines:
                _break_line(axis, line, gaps)
            for band in axis.collections:
                _break_band(axis, band, gaps)
    return figure


def _jumps(places: Any, gaps: list[Gap]) -> list[Gap]:
    """Return the places on either side of each gap that has none inside it."""
    jumps = set()
    for first, last in gaps:
        before = places[places < first]
        after = places[places > last]
        if len(before) and len(after) and len(before) + len(after) == len(places):
            jumps.add((float(before.max()), float(after.min())))
    return sorted(jumps)


def _break_line(axis: Any, line: Any, gaps: list[Gap]) -> None:
    places, values = line.get_xydata().T
    if line.get_transform() != axis.transData or (np.diff(places) < 0).any():
        return
    middles = [(left + right) / 2 for left, right in _jumps(places, gaps)]
    if middles:
        at = np.searchsorted(places, middles)
        line.set_data(np.insert(places, at, middles), np.insert(values, at, np.nan))


def _break_band(axis: Any, band: Any, gaps: list[Gap]) -> None:
    """Clip a band to the stretches between its jumps."""
    from matplotlib.path import Path

    if band.get_transform() != axis.transData or not band.get_paths():
        return
    places = np.concatenate([path.vertices[:, 0] for path in band.get_paths()])
    if jumps := _jumps(places, gaps):
        stretches = np.reshape([places.min(), *np.ravel(jumps), places.max()], (-1, 2))
        boxes = [[(left, 0), (right, 0), (right, 1), (left, 1)] for left, right in stretches]
        band.set_clip_path(Path.make_compound_path_from_polys(np.array(boxes)), axis.get_xaxis_transform())
