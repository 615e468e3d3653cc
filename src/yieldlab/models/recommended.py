"""The name 'auto', which stands for whichever model suits the data best for term premia."""

from yieldlab.models.base import Model
from yieldlab.support.arrays import Array


class Recommended(Model):
    """It has no parameters of its own. Its estimator returns the fit of a concrete model."""

    name = "auto"
    title = "The recommended model for term premia"
    names = ()
    axes = ()
    default_estimator = "auto"
    chooses_its_data = True

    def to_axes(self, params: Array) -> Array:
        return params

    def from_axes(self, point: Array) -> Array:
        return point
