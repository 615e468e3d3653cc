"""A Gaussian canonical model with unspanned macro factors (Joslin, Priebsch and Singleton 2014).

The state is the yields' factors x and then the macro series m. Under the physical measure they move together,

    d(x, m) = κ (θ − (x, m)) dt + σ dz,

with κ full and σ lower triangular. Under the risk-neutral measure x moves by itself, so no yield loads on m. The
macro series therefore change what is expected of yields, and so the premia, but not today's curve.
"""

from collections.abc import Sequence
from copy import copy
from typing import Any, NamedTuple, Self

import numpy as np

from yieldlab.models.affine.canonical import GaussianCanonical
from yieldlab.models.affine.duffie_kan import DuffieKan, Dynamics
from yieldlab.models.base import Scale
from yieldlab.models.curve import CurveModel, Direct
from yieldlab.models.risk import Compensation
from yieldlab.numerics.statespace import StateSpace
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError

# A standardised series starts as an AR(1) of its own, with this speed and its sample's variance.
_SPEED = 0.5
_VOLATILITY = 0.01


class MacroReading(NamedTuple):
    """An observation of one macro factor."""

    number: int


class Unspanned(DuffieKan):
    guarded = False

    def __init__(self, base: GaussianCanonical, direct: tuple[Direct, ...]) -> None:
        self.base = base
        self.direct = direct
        self.factors = base.factors + len(direct)
        # A canonical model of that size has the same physical parameters, and only its q differ.
        self.whole = GaussianCanonical(self.factors)
        self._pricing = base.factors + 1
        self.name = base.name
        self.title = f"{base.title} with unspanned {', '.join(one.name for one in direct)}"
        self.names = (*base.names[: self._pricing], *self.whole.names[self.factors + 1 :])
        self.axes = self.whole.axes[len(direct) :]
        self.positive = self.whole.positive
        self.floor = self.whole.floor
        self.labels = (*base.labels, *(one.name for one in direct))
        self.settings = {"direct": [list(one) for one in direct]}
        self._of_the_base = [self.names.index(name) for name in base.names]

    def _padded(self, params: Array) -> Array:
        """As parameters of the whole canonical model, with q that are never used."""
        return np.concatenate([np.zeros_like(params[..., : len(self.direct)]), params], axis=-1)

    def unrestricted(self) -> Self:
        other = copy(self)
        other.whole = self.whole.unrestricted()
        return other

    def to_axes(self, params: Array) -> Array:
        return self.whole.to_axes(self._padded(params))[..., len(self.direct) :]

    def from_axes(self, point: Array) -> Array:
        return self.whole.from_axes(self._padded(point))[..., len(self.direct) :]

    def ordered(self, params: Array) -> Array:
        padded = self._padded(params)
        ordered = self.whole.ordered(padded)
        return params if ordered is padded else ordered[len(self.direct) :]

    def dynamics(self, params: Array) -> Dynamics:
        """Nothing prices the macro factors' own shocks, so their risk-neutral drift is left at zero."""
        own = self.base.dynamics(params[:, self._of_the_base])
        more = len(self.direct)
        level_q = np.pad(own.level_q, ((0, 0), (0, more)))
        speed_q = np.pad(own.speed_q, ((0, 0), (0, more), (0, more)))
        return Dynamics(
            *self.whole.physical(self._padded(params)), level_q, speed_q, np.pad(own.rate, ((0, 0), (0, more)))
        )

    def surveyed(self, params: Array, maturities: Array, step: float, outlooks: tuple[Any, ...]) -> StateSpace:
        """The last of the `outlooks` may be readings of the macro factors."""
        numbers = [one.number for one in outlooks if isinstance(one, MacroReading)]
        space = super().surveyed(params, maturities, step, outlooks[: len(outlooks) - len(numbers)])
        lines = self._macro_lines(len(params))[:, numbers]
        return space._replace(
            intercept=np.concatenate([space.intercept, lines[..., 0]], axis=1),
            loadings=np.concatenate([space.loadings, lines[..., 1:]], axis=1),
        )

    def _macro_lines(self, batch: int) -> Array:
        """Each macro factor as a row that multiplies (1, x, m)."""
        lines = np.eye(self.factors + 1)[-len(self.direct) :]
        return np.broadcast_to(lines, (batch, *lines.shape))

    def compensation(self, params: Array, maturities: Array) -> Compensation:
        """Only the yields' factors have shocks that bonds price. The macro series follow the yields in `lines`."""
        excess, variance, lines = super().compensation(params, maturities)
        priced = self.base.factors
        lines = np.concatenate([lines, self._macro_lines(len(params))], axis=1)
        return Compensation(excess[:, :priced], variance[:, :priced, :priced], lines)

    def restrictions(self, params: Array, maturities: Array) -> int:
        """Those of the yields' own model, and the zero loadings on m that no rotation of x can take over."""
        spare = max(len(maturities) - self.base.factors, 0)
        return self.base.restrictions(params[self._of_the_base], maturities) + spare * len(self.direct)

    def macro_in_the_drift(self) -> list[str]:
        """The parameters by which the macro series move the yields' factors."""
        rows = range(1, self.base.factors + 1)
        return [f"kappa{i}{j}" for i in rows for j in range(self.base.factors + 1, self.factors + 1)]

    def derived(self, params: Array) -> dict[str, Any]:
        """The half-lives of all factors, and the risk-neutral roots of the yields' own."""
        lives = {name: value for name, value in super().derived(params).items() if not name.startswith("root_q")}
        own = self.base.derived(params[..., self._of_the_base])
        return lives | {name: value for name, value in own.items() if name.startswith("root_q")}

    def independent_macro(self) -> dict[str, float]:
        """The parameters that the yields' own model lacks, at values that leave each macro series to itself."""
        start = {name: 0.0 for name in self.names if name not in self.base.names}
        for k in range(self.base.factors + 1, self.factors + 1):
            start |= {f"kappa{k}{k}": _SPEED, f"sigma{k}{k}": _VOLATILITY}
        return start

    def draw(self, scale: Scale, rng: np.random.Generator) -> Array:
        own = dict(zip(self.base.names, self.base.draw(scale, rng).tolist(), strict=True)) | self.independent_macro()
        return np.array([own[name] for name in self.names])

    def suited(self, maturities: Array) -> "Unspanned":
        base = self.base.suited(maturities)
        return self if base is self.base else Unspanned(base, self.direct)


def with_macro(model: CurveModel, names: Sequence[str], centres: Sequence[float], scales: Sequence[float]) -> Unspanned:
    """The model with these macro factors. Each is its series less its centre, over its scale."""
    if not isinstance(model, GaussianCanonical):
        raise InputError(f"macro is for the Gaussian canonical models, and {model.name} is none. Use a0_3 or a0_2.")
    if taken := [name for name in names if name in model.labels]:
        raise InputError(f"{taken[0]} is the name of one of the yields' factors. Give the macro series another.")
    return Unspanned(model, tuple(map(Direct, names, centres, scales)))
