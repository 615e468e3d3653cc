"""What you build on to add a model, an estimator, a noise or a use of your own. docs/how-to/extending.md shows each."""

import inspect
import re
from functools import partial
from typing import Any, TypeVar

from yieldlab.estimators.registry import ESTIMATORS
from yieldlab.estimators.simple import make_result
from yieldlab.measurement.noise.base import Columns, Noise, NoiseAxes
from yieldlab.measurement.registry import NOISES
from yieldlab.models.affine.base import AffineModel
from yieldlab.models.base import Axis, Model, log_axis
from yieldlab.models.curve import CurveModel
from yieldlab.models.independent.factors import Coefficients, IndependentFactors
from yieldlab.models.registry import MODELS
from yieldlab.numerics.statespace import StateSpace
from yieldlab.support.errors import InputError
from yieldlab.support.registry import Registry, in_fresh_workers
from yieldlab.uses import USES
from yieldlab.uses.common.options import Option
from yieldlab.uses.common.outcome import Outcome
from yieldlab.uses.common.use import Row, Use

__all__ = [
    "AffineModel",
    "Axis",
    "Coefficients",
    "Columns",
    "CurveModel",
    "IndependentFactors",
    "Model",
    "Noise",
    "NoiseAxes",
    "Option",
    "Outcome",
    "Row",
    "StateSpace",
    "Use",
    "check",
    "log_axis",
    "make_result",
]

Part = TypeVar("Part")


def register(part: Part) -> Part:
    """Make a part of your own known by its name, to `fit`, `load_fit`, the commands and studies.

    Args:
        part: A subclass of `Model`, `Noise` or `Use` from `yieldlab.parts`, whose `name` no other part has. A model's
            class must need no arguments. Or an estimator, which is a function and goes by its own name.

    Returns:
        The part, so that this also serves as a decorator.

    Raises:
        InputError: If the name is taken, as it is when a class inherits it.

    Examples:
        >>> import yieldlab as yl
        >>> from yieldlab.parts import Noise
        >>> @yl.register
        ... class Independent(Noise):
        ...     name = "independent"
        >>> panel = yl.example_yields().select(["3m", "2y", "10y"])
        >>> yl.fit(panel, "vasicek", noise="common", noise_process="independent").converged
        True
    """
    registry, name = _place_of(part)
    registry.add(name, part)
    in_fresh_workers(partial(register, part))
    return part


def check(part: Any) -> None:
    """Test that a part keeps the contract that the rest of yieldlab relies on. Call it from your own tests.

    It cannot tell whether your formulas are the ones that you meant. Test those against something independent.

    Args:
        part: As for `register`. It is registered, if it is not yet.

    Raises:
        AssertionError: With a sentence on the first promise that the part breaks.

    Examples:
        >>> from yieldlab.parts import Noise, check
        >>> class Independent(Noise):
        ...     name = "independent"
        >>> check(Independent)
    """
    from yieldlab.contracts import CHECKS

    registry, name = _place_of(part)
    if name not in registry or registry[name] is not part:
        register(part)
    CHECKS[registry.kind](name)


def _place_of(part: Any) -> tuple[Registry, str]:
    """The registry for this kind of part, and the part's name."""
    if inspect.isfunction(part):
        return ESTIMATORS, _checked_name(part.__name__, part)
    for base, registry in ((Noise, NOISES), (Use, USES), (Model, MODELS)):
        if inspect.isclass(part) and issubclass(part, base):
            named = _made(part) if base is Model else part
            return registry, _checked_name(getattr(named, "name", None), part)
    raise InputError(f"A part is a subclass of Model, Noise or Use, or an estimator's function. {part!r} is none.")


def _made(model: type) -> Any:
    try:
        return model()
    except TypeError as error:
        raise InputError(f"{model.__name__}() must give the model, but: {error}.") from None


def _checked_name(name: object, part: Any) -> str:
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z][\w-]*", name):
        raise InputError(f"{part.__name__} needs a `name` of letters, digits and underscores, not {name!r}.")
    return name
