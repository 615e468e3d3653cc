"""Estimate, test and stress-test term-structure models of interest rates."""

from typing import TYPE_CHECKING, Any

from yieldlab.support import lazy, moved
from yieldlab.version import __version__ as __version__

# The public names, imported on first use so that `yieldlab --help` answers at once.
_PUBLIC: dict[str, lazy.Entry] = {
    "Fit": "api.Fit",
    "fit": "api.fit",
    "load_fit": "api.load_fit",
    "regressions": "api.regressions",
    "affine_model": "models.affine.stated.affine_model",
    "price_bonds": "uses.bonds.pricing.price_bonds",
    "fit_curves": "curves.fit_curves",
    "Curves": "curves.Curves",
    "example_quotes": "examples.example_quotes",
    "compare": "display.comparison.compare",
    "InputError": "support.errors.InputError",
    "YieldlabWarning": "support.errors.YieldlabWarning",
    "YieldPanel": "data.panel.YieldPanel",
    "read_yields": "data.reader.read.read_yields",
    "read_surveys": "data.reader.surveys.read_surveys",
    "read_macro": "data.reader.macro.read_macro",
    "example_macro": "examples.example_macro",
    "register": "parts.register",
    "yield_curve": "examples.yield_curve",
    "simulate": "examples.simulate",
    "example_yields": "examples.example_yields",
}
__all__ = [
    "Curves",
    "Fit",
    "InputError",
    "YieldPanel",
    "YieldlabWarning",
    "affine_model",
    "compare",
    "example_macro",
    "example_quotes",
    "example_yields",
    "fit",
    "fit_curves",
    "load_fit",
    "price_bonds",
    "read_macro",
    "read_surveys",
    "read_yields",
    "register",
    "regressions",
    "simulate",
    "yield_curve",
]
moved.install()

# Type checkers and editors read the first branch. A `__getattr__` in their sight would let any misspelt name pass.
if TYPE_CHECKING:
    from yieldlab.api import Fit, fit, load_fit, regressions
    from yieldlab.curves import Curves, fit_curves
    from yieldlab.data.panel import YieldPanel
    from yieldlab.data.reader.macro import read_macro
    from yieldlab.data.reader.read import read_yields
    from yieldlab.data.reader.surveys import read_surveys
    from yieldlab.display.comparison import compare
    from yieldlab.examples import example_macro, example_quotes, example_yields, simulate, yield_curve
    from yieldlab.models.affine.stated import affine_model
    from yieldlab.parts import register
    from yieldlab.support.errors import InputError, YieldlabWarning
    from yieldlab.uses.bonds.pricing import price_bonds
else:

    def __getattr__(name: str) -> Any:
        if name not in _PUBLIC:
            raise AttributeError(f"module 'yieldlab' has no attribute {name!r}")
        globals()[name] = found = lazy.load(__name__, _PUBLIC[name])
        return found


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
