"""What a noise process must say about itself."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from yieldlab.models.base import Axis
from yieldlab.support.arrays import Array

# Variances and not standard deviations, so that zero can be reached.
_VARIANCE_AXIS = Axis(0.0, 1.0)


class Columns(NamedTuple):
    """The observed columns, as a noise needs to know them."""

    names: tuple[str | None, ...]  # the parameter that is each column's standard deviation; None if it has no noise
    yields: int  # how many of the first columns are yields. The noise of the others is white.


@dataclass(frozen=True)
class Noise:
    """How the noise in each yield moves over time. Its size is a standard deviation that the measurement names.

    `structure` tells a filter what it must read. The Kalman filters know two kinds, and refuse any other:

    - 'independent': the noise of one date says nothing of the next.
    - 'lagged': e(t) = ρ e(t − step) + u(t). The vector of its `axes` ends with ρ.

    Attributes:
        name: The value of `noise_process` that chooses it.
        structure: As above.
        names: Its parameters, besides the standard deviations.
        step: The years between the dates of the fitted panel.

    Examples:
        >>> from yieldlab.parts import Noise
        >>> class Independent(Noise):
        ...     name = "independent"
        >>> Independent().structure
        'independent'
    """

    step: float = 1 / 12

    name: ClassVar[str]
    structure: ClassVar[str] = "independent"
    names: ClassVar[tuple[str, ...]] = ()

    def check(self, name: str, value: float) -> None:
        """Raise an `InputError` if one of its parameters cannot have this value."""

    def axes(self, columns: Columns, fixed: Mapping[str, float]) -> "NoiseAxes":
        """The coordinates in which an optimiser moves the parameters that are not fixed."""
        return NoiseAxes(columns, fixed)

    def typical(self) -> list[float]:
        """A start for whatever follows the variances in the vector of its `axes`."""
        return []

    def persistence(self, values: Mapping[str, float], years: Array) -> Array:
        """The share of a yield's noise that is expected to remain after so long."""
        return np.zeros(np.shape(years))

    def keeping(self, share: float, years: float) -> dict[str, float]:
        """The parameters at which `persistence` is this share after so long, if there are any."""
        return {}

    def shaped(self, draws: Array, values: Mapping[str, float], years: Array) -> Array:
        """Turn independent `draws` (T, N) into this process, with the same variances. `years` (T,) part the dates."""
        return draws


class NoiseAxes:
    """The noise's part of the point that an optimiser moves. In this class, that is the variances that are not fixed.

    Attributes:
        free_names: The parameters that are estimated, one for each coordinate.
        axes: The range of each coordinate.
        shares: A matrix of columns by free variances, with a 1 where the column has that variance.

    Examples:
        >>> from yieldlab.parts import Columns, NoiseAxes
        >>> NoiseAxes(Columns(("noise_3m", "noise_5y"), 2), fixed={"noise_3m": 0.0}).free_names
        ['noise_5y']
    """

    def __init__(self, columns: Columns, fixed: Mapping[str, float]) -> None:
        self.columns = columns
        self.fixed = fixed
        self.free_names = [name for name in dict.fromkeys(columns.names) if name and name not in fixed]
        self.axes = [_VARIANCE_AXIS] * len(self.free_names)
        # For each column, the place of its variance in the point; −1 if that is fixed.
        places = [self.free_names.index(name) if name in self.free_names else -1 for name in columns.names]
        self.places = np.array(places, np.int64)
        self.shares = (self.places[:, None] == np.arange(len(self.free_names))).astype(float)
        self._pooling = (self.shares / self.shares.sum(axis=0)).T
        self._held = np.array([fixed.get(name or "", 0.0) ** 2 for name in columns.names])
        self._unit = np.eye(len(self.free_names))
        self._all_free = bool((self.places >= 0).all())

    def vector(self, point: Array) -> Array:
        """What a filter reads: each column's variance, and then whatever else the noise's structure has."""
        return np.asarray(point[self.places] if self._all_free else self._held + self.shares @ point)

    def slopes(self, point: Array) -> Array:
        """The derivatives of `vector`, with a column for each coordinate."""
        return self.shares

    def point(self, vector: Array) -> Array:
        """The inverse of `vector`. Columns that share a variance are averaged."""
        return np.asarray(self._pooling @ vector)

    def vector_of(self, values: Mapping[str, float], otherwise: float) -> Array:
        """`vector` for named parameters. A standard deviation that is not named is `otherwise`."""
        return np.array([values.get(name, otherwise) if name else 0.0 for name in self.columns.names]) ** 2

    def named(self, point: Array) -> dict[str, float]:
        """All of the noise's parameters at this point."""
        pairs = zip(self.columns.names, self.vector(point).tolist(), strict=False)
        return {name: variance**0.5 for name, variance in pairs if name}

    def jacobian(self, point: Array) -> Array:
        """The derivatives of the free named parameters, one row each."""
        return np.asarray(self._unit / np.sqrt(4 * np.maximum(point, 1e-300)))
