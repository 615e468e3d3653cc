"""The free parameters of one estimation problem: the model's and the measurement's, less those fixed by name."""

import copy
import math
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from yieldlab.estimators.inference.covariance import covariance
from yieldlab.measurement.measurement import Measurement
from yieldlab.models.base import Axis, Model, log_axis
from yieldlab.numerics.optimize import Box
from yieldlab.numerics.special import STEP
from yieldlab.numerics.statespace import System, pack
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError, unknown

_NO_NOISE = Measurement()


class Estimates(NamedTuple):
    """Named parameters with their uncertainty. NaN stands for no standard error."""

    values: dict[str, float]
    cov: Array
    derived: dict[str, tuple[float, float]]  # value and standard error
    at_bound: tuple[str, ...]
    fixed: tuple[str, ...]


class Parameters:
    """Maps between named parameters and the `point` that an optimiser moves.

    A point holds `free` coordinates of the model, and then those of the measurement.
    """

    def __init__(
        self, model: Model, measurement: Measurement = _NO_NOISE, fixed: Mapping[str, float] | None = None
    ) -> None:
        if shared := set(model.names) & set(measurement.names):
            raise InputError(
                f"{', '.join(sorted(shared))} is the name of a noise parameter. Rename it in {model.name}."
            )
        self.model = model
        self.measurement = measurement
        self.names = (*model.names, *measurement.names)
        self.fixed = self.checked({} if fixed is None else fixed)
        self.free_names = [name for name in self.names if name not in self.fixed]
        self.noise_axes = measurement.axes(self.fixed)
        self._free = [i for i, name in enumerate(model.names) if name not in self.fixed]
        self.free = len(self._free)
        # The model's own axes mix its parameters, so they serve only when none is fixed.
        self._own_axes = self.free == len(model.names)
        self._logs = [place for place, i in enumerate(self._free) if model.names[i] in model.positive]
        self._template = np.array([self.fixed.get(name, 0.0) for name in model.names])
        named = [log_axis(1e-9, 1e4) if place in self._logs else Axis() for place in range(self.free)]
        self.axes = [*(model.axes if self._own_axes else named), *self.noise_axes.axes]
        self.box = Box(*np.array(self.axes, float).reshape(-1, 3).T.copy())
        self._bounds = np.array(self.box[:2])
        self._noise_rows = np.array([self.names.index(name) for name in self.free_names[self.free :]], int)
        self._steps = 1j * STEP * np.eye(max(self.free, 1), self.free)

    def at_least(self, places: int | list[bool], lowest: float) -> "Parameters":
        """The same parameters with a lower bound on some coordinates."""
        bounded = copy.copy(self)
        bounded.box = self.box._replace(lower=self.box.lower.copy())
        bounded.box.lower[places] = lowest
        return bounded

    def checked(self, values: Mapping[str, float]) -> dict[str, float]:
        """Refuse unknown names and impossible values."""
        checked = {}
        for name, value in dict(values).items():
            if name not in self.names:
                raise unknown(f"parameter of {self.model.name}", name, self.names)
            if not isinstance(value, int | float | np.number) or not math.isfinite(value):
                raise InputError(f"{name} must be a finite number, not {value!r}.")
            if name in self.model.positive and value <= 0:
                raise InputError(f"{name} must be positive in {self.model.name}, not {value}.")
            self.measurement.check(name, value)
            checked[name] = float(value)
        return checked

    def model_params(self, point: Array) -> Array:
        """All of the model's parameters. `point` may have leading axes and be complex."""
        if self._own_axes:
            return self.model.from_axes(point[..., : self.free])
        free = point[..., : self.free].copy()
        free[..., self._logs] = np.exp(free[..., self._logs])
        params = np.empty((*point.shape[:-1], len(self._template)), point.dtype)
        params[...] = self._template
        params[..., self._free] = free
        return params

    def perturbed(self, point: Array) -> Array:
        """The model's parameters with a complex step in each free coordinate, one row each."""
        stepped = self._steps.copy()
        stepped.real = point[: self.free]
        return self.model_params(stepped)

    def noise(self, point: Array) -> Array:
        """Each column's noise variance, and then whatever else the measurement has."""
        return self.noise_axes.vector(point[self.free :])

    def system(self, space: tuple[Array, ...], point: Array, lanes: int = 0) -> System:
        """A state space at the `perturbed` parameters, with the noise, and with room for at least `lanes` slopes."""
        own = point[self.free :]
        axes = self.noise_axes
        return pack(space, self.free, axes.vector(own), axes.slopes(own), max(len(point), lanes))

    def join(self, params: Array, noise: Array) -> Array:
        """The point for the model's parameters and the measurement's `noise`."""
        point = np.empty(len(self.free_names))
        with np.errstate(all="ignore"):
            if self._own_axes:
                point[: self.free] = self.model.to_axes(params)
            else:
                point[: self.free] = params[self._free]
                point[self._logs] = np.log(point[self._logs])
        point[self.free :] = self.noise_axes.point(noise)
        # A value at its bound must come back to it, whatever the rounding in between.
        near = abs(point - self._bounds) < 1e-13 * abs(point)
        if np.count_nonzero(near):
            point = np.select(list(near), list(self._bounds), point)
        return point

    def point(self, values: Mapping[str, float], noise: float = 1e-3) -> Array:
        """The point for named parameters. Noise that is not named starts at `noise`."""
        named = self.checked(values) | self.fixed
        return self.join(self.model.vector(named), self.noise_axes.vector_of(named, noise))

    def named(self, point: Array) -> dict[str, float]:
        return self._named(self.model_params(point), point)

    def _named(self, params: Array, point: Array) -> dict[str, float]:
        values = dict(zip(self.model.names, params.tolist(), strict=True))
        return values | self.noise_axes.named(point[self.free :])

    def interior(self, point: Array) -> Array:
        """Which coordinates are off their bounds. The others are held fixed in inference."""
        return np.asarray((point > self.box.lower) & (point < self.box.upper))

    def likelihood_estimates(self, point: Array, errors: str, scores: Array, information: Array | None) -> Estimates:
        """`estimates`, with the covariance of that kind from the scores and information at `point`."""
        inside = self.interior(point)
        if np.count_nonzero(inside) == len(point):
            return self.estimates(point, covariance(errors, scores, information))

        def cov(keep: Array) -> Array:
            return covariance(errors, scores[:, keep], None if information is None else information[keep][:, keep])

        # A combination such as κθ keeps its uncertainty even when κ alone has run to its bound.
        released = inside | (np.arange(len(point)) < self.free)
        return self.estimates(point, cov(inside), None if inside[: self.free].all() else cov(released))

    def estimates(self, point: Array, cov: Array, released: Array | None = None) -> Estimates:
        """Carry the covariance of the interior coordinates over to the named parameters, by the delta method.

        `released` is the covariance with the model's coordinates freed from their bounds. Derived quantities use it.
        """
        inside = self.interior(point).tolist()
        perturbed = self.perturbed(point)
        params = perturbed[0].real
        values = self._named(params, point)

        jacobian = self._interior_jacobian(point, perturbed, inside)
        named_cov = jacobian.dot(cov).dot(jacobian.T)
        at_bound = self._at_bound(params, inside)
        for name in (*at_bound, *self.fixed):
            place = self.names.index(name)
            named_cov[place] = named_cov[:, place] = np.nan

        if released is not None and np.isfinite(released).all():
            derived = self._derived(perturbed, list(range(self.free)), released)
        else:
            derived = self._derived(perturbed, [place for place in range(self.free) if inside[place]], cov)
        return Estimates(values, named_cov, derived, at_bound, tuple(self.fixed))

    def _interior_jacobian(self, point: Array, perturbed: Array, inside: list[bool]) -> Array:
        """The derivatives of the named parameters, of shape (names, interior coordinates)."""
        jacobian = np.zeros((len(self.names), len(point)))
        jacobian[: len(self.model.names), : self.free] = perturbed.imag[: self.free].T / STEP
        if self.free < len(point):
            jacobian[self._noise_rows, self.free :] = self.noise_axes.jacobian(point[self.free :])
        return jacobian if all(inside) else jacobian.compress(inside, 1)

    def _at_bound(self, params: Array, inside: list[bool]) -> tuple[str, ...]:
        """The free parameters whose coordinate is at a bound, or that the model says have vanished."""
        found = {name for name, free in zip(self.free_names, inside, strict=True) if not free}
        found |= set(self.model.vanishing(params)) - set(self.fixed)
        return tuple(name for name in self.names if name in found)

    def _derived(self, perturbed: Array, places: list[int], cov: Array) -> dict[str, tuple[float, float]]:
        """Each derived quantity and its standard error. `cov` begins with the model's coordinates at `places`."""
        with np.errstate(all="ignore"):
            functions = self.model.derived(perturbed)
            table = np.array(list(functions.values()), complex).reshape(len(functions), len(perturbed))
            slopes = table.imag.take(places, 1) / STEP
            errors = np.sqrt(slopes.dot(cov[: len(places), : len(places)]).dot(slopes.T).diagonal()).tolist()
        rows = zip(functions, table[:, 0].real.tolist(), errors, strict=True)
        # A real root has no imaginary part to report.
        return {name: (value, error or np.nan) for name, value, error in rows if value or not name.endswith("_imag")}


def check_stated(model: Model, measurement: Measurement, values: Mapping[str, float]) -> None:
    """Refuse unknown names and impossible values among parameters as `measurement.registry.stated` takes them."""
    common = replace(measurement, series=(replace(measurement.yields, sharing="common"),))
    for one, wanted in ((common, True), (measurement, False)):
        Parameters(model, one).checked({name: values[name] for name in values if (name in common.names) == wanted})


_all_free = lru_cache(maxsize=32)(Parameters)


def shared_parameters(
    model: Model, measurement: Measurement = _NO_NOISE, fixed: Mapping[str, float] | None = None
) -> Parameters:
    """`Parameters`, not to be changed: a Monte Carlo job asks for the same ones in every replication."""
    return Parameters(model, measurement, fixed) if fixed else _all_free(model, measurement)
