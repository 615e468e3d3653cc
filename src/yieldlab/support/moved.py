"""Module paths of earlier releases. They still import, with a `DeprecationWarning`."""

import sys
import warnings
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType
from typing import Any

# New package: the modules that moved into it from the package at its top, as `name` or `old:new`.
_MOVES = {
    "data.reader": "join read",
    "data.reader.spellings": "dates headings numbers publishers",
    "data.reader.sources": "grid sources:files text",
    "data.reader.layout": "layout:table",
    "data.reader.meaning": "checks conventions interpret options series values",
    "models.independent": "independent:factors cir decoupled densities diffusions gaussian root_drift semiaffine "
    "translated_cir vasicek",
    "models.affine": "canonical duffie_kan formulas free_start linearized riccati stated",
    "models.rate": "short_rate:ckls schemes snp",
    "estimators.curve": "kalman linearized_kalman quasi_likelihood search inverted:inversion exact_ml simulated_ml",
    "estimators.rate": "llf:gaussian_ml dtml:exact_cir ies:indirect gmm nested qml:snp snp_search rate_series:series",
    "estimators.rate.closed_form": "closed_form:sums ols:euler_regression cme:conditional_mean lde:linearized_root "
    "ctml:continuous_time",
    "estimators.emm": "emm:estimator emm_parts:parts affine_simulator rate_simulator snp_scores var_scores",
}
MODULES = {
    f"yieldlab.{package.split('.')[0]}.{entry.split(':')[0]}": f"yieldlab.{package}.{entry.split(':')[-1]}"
    for package, entries in _MOVES.items()
    for entry in entries.split()
} | {"yieldlab.models.sampling": "yieldlab.measurement.retired"}
MODULES |= {
    f"yieldlab.audit.{name}": f"yieldlab.pipeline.{name}" for name in ("freshness", "plan", "recovery", "workers")
}
MODULES |= {f"yieldlab.studies.{name}": f"yieldlab.pipeline.{name}" for name in ("records", "running", "settings")}
MODULES["yieldlab.studies.configfile"] = "yieldlab.pipeline.settings"
# Old package, new package, and the modules that went from the one to the other.
_BETWEEN_PACKAGES = [
    ("", "support.", "arrays documents errors files lazy limits moved parallel progress spec yamlfile"),
    ("", "", "retired:measurement.retired inference:estimators.inference montecarlo:studies.montecarlo"),
    ("", "", "forecasting:uses reporting:paper bonds.pricing:uses.bonds.pricing"),
    ("inference.", "estimators.inference.", "covariance tests"),
    ("measurement.", "measurement.", "white:noise.white ar1:noise.ar1 surveys:series.surveys"),
    ("models.", "models.shadow.", "shadow_rate:model shadow_pricing:pricing bounds"),
    ("montecarlo.", "uses.resampling.", "bias bootstrap stability"),
    ("montecarlo.", "studies.montecarlo.", "draws replications statistics"),
    ("forecasting.", "uses.common.", "outcome persistence windows fitted:evaluation"),
    ("forecasting.", "uses.", "backtest diagnostics premia rolling"),
    ("forecasting.", "uses.", "forecasts:forecast smoothing:smoothed_states lower_bound:shadow_rate"),
    ("reporting.", "display.", "summary comparison fit_plots style text pivot rendering"),
    ("reporting.", "paper.", "bibliography document evidence exhibits figures findings notes prose resemblance"),
    ("reporting.", "", "results:paper.results scorecard:paper.scorecard outcome_plots:uses.common.outcome"),
    ("data.", "studies.", "recipe"),
    ("studies.", "", "cells:support.cells runaway:estimators.runaway"),
]
MODULES |= {
    f"yieldlab.{old}{entry.split(':')[0]}": f"yieldlab.{new}{entry.split(':')[-1]}"
    for old, new, entries in _BETWEEN_PACKAGES
    for entry in entries.split()
}
# Names that left a module which is still there.
NAMES = {
    "yieldlab.models.base.AffineModel": "yieldlab.models.affine.base",
    "yieldlab.estimators.result.Fit": "yieldlab.api",
    "yieldlab.estimators.registry.fit": "yieldlab.api",
    "yieldlab.estimators.storage.load_fit": "yieldlab.api",
}


def _warn(old: str, new: str) -> None:
    # Python shows the warning by default only if it is laid at the door of the user's own line.
    frame = sys._getframe(1)  # noqa: SLF001 (documented, and far quicker to import than inspect)
    level = 2
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(("importlib", "_frozen", __name__)):
        level += "_bootstrap" not in frame.f_code.co_filename
        frame = frame.f_back
    warnings.warn(f"{old} has moved to {new}.", DeprecationWarning, stacklevel=level)


class _Redirect:
    """An import hook. It comes first, or Python would load a moved package's modules again under their old names."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        is_moved = name in MODULES and not MODULES[name].startswith(f"{name}.")  # unless a package took its name
        return ModuleSpec(name, self) if is_moved else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        _warn(module.__name__, MODULES[module.__name__])
        sys.modules[module.__name__] = import_module(MODULES[module.__name__])


def install() -> None:
    sys.meta_path.insert(0, _Redirect())


def forwarding(old: str) -> Callable[[str], Any]:
    """The `__getattr__` of a module that lost some names, or of a package that took the name of a module."""

    def attribute(name: str) -> Any:
        new = NAMES.get(f"{old}.{name}") or MODULES.get(old)
        # Python asks a package for a submodule by this route before it imports it.
        if new is None or name.startswith("__") or (old in MODULES and find_spec(f"{old}.{name}")):
            raise AttributeError(f"module {old!r} has no attribute {name!r}")
        value = getattr(import_module(new), name)
        _warn(f"{old}.{name}", new)
        return value

    return attribute
