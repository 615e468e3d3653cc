"""Filters by name."""

from collections.abc import Mapping
from typing import Any

from yieldlab.data.panel import YieldPanel
from yieldlab.filters.base import Filter, Filtered
from yieldlab.measurement.registry import stated
from yieldlab.models.curve import CurveModel
from yieldlab.support import lazy
from yieldlab.support.errors import unknown

FILTERS: dict[str, lazy.Entry] = {
    "kalman": "kalman.KalmanFilter",
    "projection": "projection.Projection",
    "extended": "extended.ExtendedFilter",
    "quadrature": "quadrature.QuadratureFilter",
}


def get_filter(kind: str, **settings: Any) -> Filter:
    if kind not in FILTERS:
        raise unknown("filter", kind, FILTERS)
    found: Filter = lazy.load(__package__, FILTERS[kind])(**settings)
    return found


def filter_at(model: CurveModel, values: Mapping[str, float], panel: YieldPanel) -> Filtered:
    """The model's own filter at stated parameters, such as a simulation's truth. A fit has `refilter`."""
    measurement, noise = stated(model, panel.labels, values, panel.step)
    return get_filter(model.default_filter).run(model, measurement, panel, {**values, **noise})
