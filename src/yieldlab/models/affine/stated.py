"""An affine model that a user states in formulas."""

import ast
import os
import re
from collections.abc import Mapping
from functools import reduce
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from yieldlab.models.affine import formulas
from yieldlab.models.affine.duffie_kan import DuffieKan, Dynamics
from yieldlab.models.base import Axis, Scale, log_axis
from yieldlab.support import limits, yamlfile
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError, unknown
from yieldlab.support.files import PathLike
from yieldlab.support.spec import Spec

_RESERVED = r"sqrt|exp|log|noise(_.*)?|(initial|half_life|root_q)\d*"


class Statement(Spec):
    """dx = drift dt + diffusion dz. The risk-neutral drift is drift − diffusion × price_of_risk."""

    name: str = Field("affine", pattern=r"^[A-Za-z][A-Za-z0-9_]*$")
    parameters: dict[str, float] = Field(min_length=1)
    positive: list[str] = Field(default_factory=list)
    drift: dict[str, str] = Field(min_length=1, max_length=9)
    diffusion: dict[str, list[str]]
    short_rate: str
    price_of_risk: list[str]


class StatedModel(DuffieKan):
    search_effort = 0.3

    def __init__(self, statement: Mapping[str, Any], source: str = "model") -> None:
        s = Statement.parse(statement, source)
        limits.check("shocks", len(s.price_of_risk), source)
        self.statement = s.model_dump()
        self.name = s.name
        self.title = s.name.replace("_", " ")
        self.names = tuple(s.parameters)
        self.labels = tuple(s.drift)
        self.factors = len(s.drift)
        self.positive = frozenset(s.positive)
        self._typical = np.array(list(s.parameters.values()))
        self.axes = tuple(log_axis(1e-9, 1e4) if name in self.positive else Axis() for name in self.names)
        try:
            self._check_names(s)
            with np.errstate(all="ignore"):
                self._read_formulas(s)
                self._find_limits()
            self.require_admissible(self._typical)
            if not (slowest := self.speeds(self._typical)[-1]) > 0:
                raise InputError(
                    "The factors must be stationary, but at the given parameters the mean reversion of the drift has "
                    f"a root of {slowest:.4g}. Give values at which every root is positive."
                )
        except InputError as error:
            raise InputError(f"{source}: {error}") from None

    def _check_names(self, s: Statement) -> None:
        for name in (*self.names, *self.labels):
            if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name) or re.fullmatch(_RESERVED, name):
                raise InputError(f"The name {name!r} is reserved, or is not ASCII letters, digits and _. Rename it.")
        if both := set(self.names) & set(self.labels):
            raise InputError(f"{min(both)} is both a parameter and a factor. Rename one.")
        for name in s.positive:
            if name not in self.names:
                raise unknown("positive parameter", name, self.names)
            if s.parameters[name] <= 0:
                raise InputError(f"{name} is listed as positive, so its value cannot be {s.parameters[name]}.")
        if set(s.diffusion) != set(self.labels):
            raise InputError(f"diffusion needs one row for each factor in drift: {', '.join(self.labels)}.")
        for name, row in s.diffusion.items():
            if len(row) != len(s.price_of_risk):
                raise InputError(
                    f"The diffusion of {name} has {len(row)} entries and price_of_risk {len(s.price_of_risk)}. "
                    "Give each one entry for every shock, with 0 for none."
                )

    def _read_formulas(self, s: Statement) -> None:
        """Parse every formula, and refuse a parameter that none of them uses."""
        used: set[str] = set()

        def parse(text: str) -> ast.expr:
            tree = formulas.parse(text, (*self.names, *self.labels))
            used.update(formulas.names(tree))
            return tree

        self._drift = [parse(text) for text in s.drift.values()]
        self._rate = parse(s.short_rate)
        self._diffusion = [[parse(text) for text in s.diffusion[name]] for name in self.labels]
        self._prices = [parse(text) for text in s.price_of_risk]
        if unused := [name for name in self.names if name not in used]:
            raise InputError(f"No formula uses {', '.join(unused)}. Remove it from parameters.")

    def _find_limits(self) -> None:
        """Find from the formulas which factors stay above zero, and whether the short rate does."""
        # A parameter that starts at zero must not hide what it multiplies.
        generic = self._typical + np.random.default_rng(0).uniform(0.01, 0.02, len(self.names))
        dynamics = self.at(generic)
        under_a_root = dynamics.variance[1:].any(axis=(1, 2))
        self.floor = np.where(under_a_root, 0.0, -np.inf)
        self.divisors = self._divisors(generic)
        constant = dynamics.rate[0]
        weights = dynamics.rate[1:]
        if constant == 0 and (weights >= 0).all() and not weights[~under_a_root].any():
            self.lowest_rate = 0.0

    def _divisors(self, params: Array) -> tuple[int, ...]:
        """The factors by which a price of risk divides."""
        algebra = formulas.Algebra(dict(zip(self.names, params + 0j, strict=True)), self.labels)
        terms = [term for tree in self._prices for term in algebra.value(tree)]
        dividing = {name for term in terms for name, power in term if power < 0}
        return tuple(k for k, name in enumerate(self.labels) if name in dividing)

    def dynamics(self, params: Array) -> Dynamics:
        B = len(params)
        K = self.factors
        a = formulas.Algebra(dict(zip(self.names, params.T, strict=True)), self.labels)

        def dot(left: list[formulas.Value], right: list[formulas.Value]) -> formulas.Value:
            return reduce(a.sum, map(a.product, left, right), {})

        drift, drift_q = np.zeros((2, B, K, K + 1), complex)
        variance = np.zeros((B, K + 1, K, K), complex)
        rate = np.zeros((B, K + 1), complex)
        rows = [[a.value(tree) for tree in row] for row in self._diffusion]
        prices = [a.value(tree) for tree in self._prices]
        a.write(a.value(self._rate), rate, "short rate")
        for i, name in enumerate(self.labels):
            own = a.value(self._drift[i])
            a.write(own, drift[:, i], f"drift of {name}")
            for j in range(i + 1):
                what = f"variance of {name}" if i == j else f"covariance of {name} and {self.labels[j]}"
                a.write(dot(rows[i], rows[j]), variance[..., i, j], what)
                variance[..., j, i] = variance[..., i, j]
            a.write(a.sum(own, dot(rows[i], prices), -1), drift_q[:, i], f"risk-neutral drift of {name}")
        for part in (drift, variance, drift_q, rate):
            part[np.abs(part.imag) > 1e-20] = np.nan  # the root or logarithm of a negative number
        return Dynamics(drift[..., 0], -drift[..., 1:], variance, drift_q[..., 0], -drift_q[..., 1:], rate)

    def draw(self, scale: Scale, rng: np.random.Generator) -> Array:
        """Around the stated values, and nearer to them until the draw is admissible and stationary."""
        for spread in rng.uniform(0.0, 1.2) * 0.8 ** np.arange(20):
            move = rng.normal(0.0, spread, len(self.names))
            params = self._typical * np.where(self._logs, np.exp(move), 1 + move)
            if not self.violation(self.at(params)) and self.speeds(params)[-1] > 0:
                return np.asarray(params)
        return self._typical


def affine_model(path: PathLike | None = None, /, **statement: Any) -> StatedModel:
    """State a model of the Duffie-Kan class in formulas. One that is not affine or not admissible is refused.

    Args:
        path: A YAML file with the keys of the example.
        **statement: The keys themselves. `parameters` holds plausible values, around which the search starts. A row
            of `diffusion`, and `price_of_risk`, have one entry for each independent shock.

    Returns:
        A model for `fit`, `yield_curve` and `simulate`.

    Examples:
        >>> import yieldlab as yl
        >>> params = {"theta": 0.05, "kappa": 0.1, "sigma": 0.05, "lambda": -0.02}
        >>> model = yl.affine_model(
        ...     name="my_cir",
        ...     parameters=params,
        ...     positive=["kappa", "theta", "sigma"],
        ...     drift={"r": "kappa * (theta - r)"},
        ...     diffusion={"r": ["sigma * sqrt(r)"]},
        ...     short_rate="r",
        ...     price_of_risk=["lambda / sigma * sqrt(r)"],
        ... )
        >>> yl.yield_curve(model, params, 0.03, ["1y", "10y"]).round(4).to_dict()
        {'1y': 0.0313, '10y': 0.0393}
    """
    if path is None:
        return StatedModel(statement)
    if not isinstance(path, str | os.PathLike):
        raise InputError("affine_model takes a file's path or keyword arguments. Pass a dict as affine_model(**keys).")
    content = yamlfile.load(path)
    if not isinstance(content, dict):
        raise InputError(f"{path} must hold the keys {', '.join(Statement.model_fields)}.")
    stem = re.sub(r"^[^A-Za-z]+", "", re.sub(r"[^A-Za-z0-9]+", "_", Path(path).stem))
    return StatedModel({"name": stem or "affine"} | content | statement, str(path))
