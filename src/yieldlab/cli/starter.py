"""A first study that suits a file of yields."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import yaml

from yieldlab.cli.estimation import model_names
from yieldlab.cli.source import Source, a_few
from yieldlab.cli.suitable import classic_models, curve_model, workhorse
from yieldlab.data.maturities import listed
from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.checks import check_panel
from yieldlab.estimators.rate.series import rate_series
from yieldlab.models.affine.base import AffineModel
from yieldlab.models.base import Model
from yieldlab.models.curve import CurveModel
from yieldlab.models.rate.ckls import CKLS
from yieldlab.models.registry import get_model, is_model_file
from yieldlab.support.errors import InputError

_ENOUGH = 60  # dates for a subperiod, or for thinning to be worth it
_FEWEST = 20
_FEW = 4  # maturities for the classic models
_MORE = 8  # maturities for forecasts and premia
# In these models a name and the same name with a 1 mean the same, and can share a row.
_ALIKE = {"vasicek", "cir", "cir2", "cir3"}
_NUMBERED = ("theta", "kappa", "sigma", "lambda", "half_life", "kappa_plus_lambda", "kappa_theta")
_SELECTION = ("maturities", "start", "end", "exclude", "frequency", "weekday")


class Starter:
    """Whatever the user has chosen stands. The rest is chosen from the data."""

    def __init__(self, folder: Path, source: Source, models: list[str]) -> None:
        self.folder = folder.resolve()
        self.source = source
        self.options = {key: value for key, value in source.keywords().items() if key not in _SELECTION}
        self.thinning = {key: value for key in ("frequency", "weekday") if (value := getattr(source, key))}
        panel = source.read()
        self.available = self._available(panel)
        self.panel = self._narrowed(panel)
        if len(self.panel.dates) < _FEWEST:
            raise InputError(f"A study needs at least {_FEWEST} dates, and these data give {len(self.panel.dates)}.")
        self.models, self.why = (model_names(models), "Your choice.") if models else classic_models(self.panel)
        for model in map(get_model, self.models):
            if isinstance(model, CurveModel):
                check_panel(model, self.panel, len(model.names) + len(self.panel.labels))
            else:
                rate_series(self.panel, model.name)
        self.uses = self._uses(panel, chosen=bool(models))

    def _available(self, panel: YieldPanel) -> tuple[str, ...]:
        if self.source.maturities:
            try:
                return replace(self.source, maturities=None).read().labels
            except InputError:  # the file has no headings, and the maturities name its columns
                self.options["maturities"] = self.source.maturities.replace(" ", "").split(",")
        return panel.labels

    def _narrowed(self, panel: YieldPanel) -> YieldPanel:
        """A few maturities, no more often than monthly, over the span that they share."""
        if not self.source.maturities:
            panel = panel.select(a_few(panel, _FEW))
        if not self.thinning and panel.frequency == "daily":
            for frequency, days in (("monthly", 30.5), ("weekly", 7)):
                if (panel.dates[-1] - panel.dates[0]) / np.timedelta64(1, "D") >= _ENOUGH * days:
                    self.thinning = {"frequency": frequency}
                    panel = panel.select(frequency=frequency)
                    break
        complete = panel.dates[np.isfinite(panel.yields).all(axis=1)].astype("M8[M]")
        if len(complete) < _ENOUGH:
            return panel
        return panel.select(start=self.source.start or str(complete[0]), end=self.source.end or str(complete[-1]))

    def _uses(self, whole: YieldPanel, chosen: bool) -> dict[str, Any] | None:
        """The sample and the fit for forecasts and premia. Of the user's models, the one with the most factors."""
        curves = {name: model.factors for name in self.models if isinstance(model := get_model(name), CurveModel)}
        if not curves:
            return None
        name = max(reversed(curves), key=lambda one: curves[one])
        why = "Your choice."
        panel = self.panel
        if not self.source.maturities and (not chosen or curves[name] > 2):
            full = self.windows()["full"]
            span = whole.select(start=full["start"], end=full["end"], **self.thinning)
            panel = span.select(_for_premia(span))
        if not chosen:
            name, why = curve_model(panel)
        model = get_model(name)
        options, reasons = workhorse(panel, model)
        return {
            "name": model.name,
            "fit": {"model": self._path(name) if is_model_file(name) else name, "options": options},
            "reasons": [why, *reasons],
            "maturities": list(panel.labels),
            "shown": a_few(panel, _FEW),
            "bounded": "bound" in model.options,
        }

    def windows(self) -> dict[str, dict[str, str]]:
        """The full sample, and its halves if each can bear a fit."""
        months = self.panel.dates.astype("M8[M]")
        first = self.source.start or months[0]
        last = self.source.end or months[-1]
        middle = months[len(months) // 2]
        windows = {"full": {"title": "Full sample", "start": str(first), "end": str(last)}}
        seen = np.isfinite(self.panel.yields)
        if min(seen[months < middle].sum(axis=0).min(), seen[months >= middle].sum(axis=0).min()) >= _ENOUGH:
            windows["early"] = {"title": f"To {middle - 1}", "start": str(first), "end": str(middle - 1)}
            windows["late"] = {"title": f"From {middle}", "start": str(middle), "end": str(last)}
        return windows

    def _path(self, file: Path | str) -> str:
        """Relative for a file near the study, so that the two can be moved together."""
        path = Path(file).expanduser().absolute()
        path = path.parent.resolve() / path.name
        return Path(os.path.relpath(path, self.folder) if path.is_relative_to(self.folder.parent) else path).as_posix()

    def files(self) -> dict[str, str]:
        environment = jinja2.Environment(
            loader=jinja2.PackageLoader("yieldlab.cli"),
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            keep_trailing_newline=True,
        )
        environment.filters["yaml"] = _inline
        context = self._context()
        return {name: environment.get_template(f"{name}.j2").render(context) for name in ("config.yaml", "Snakefile")}

    def _context(self) -> dict[str, Any]:
        """What the templates may refer to."""
        models = {self._path(name) if is_model_file(name) else name: get_model(name) for name in self.models}
        experiments = _experiments(models)
        rates = [] if self.uses else _names_of(CKLS, models)
        windows = self.windows()
        return self._about_the_data() | {
            "title": self.folder.name or "Yields",
            "why": self.why,
            "models": list(models),
            "filtered": _names_of(CurveModel, models),
            "merge": _shared_rows(set(models)),
            "windows": windows,
            "experiments": experiments,
            "uses": self.uses,
            "rates": rates,
            "backtest": bool(rates) and _can_backtest(self.panel),
            "figures": _figures(list(windows)[1:], self.uses, experiments, rates),
        }

    def _about_the_data(self) -> dict[str, Any]:
        """The files, how they are read, and what is taken from them."""
        # Files of different frequencies can be joined only once each is thinned.
        options = self.options | (self.thinning if len(self.source.files) > 1 else {})
        return {
            "description": ["".join(filter(str.isprintable, line)) for line in self.panel.describe().splitlines()],
            "parts": [{"name": self._path(file), **options} for file in self.source.files],
            "note": f"Data: {', '.join(file.name for file in self.source.files)}.",
            "maturities": list(self.panel.labels),
            "available": listed(self.available),
            "thinning": self.thinning,
            "excluded": [{"start": start, "end": end} for start, end in self.panel.excluded],
        }


def _names_of(kind: type, models: dict[str, Model]) -> list[str]:
    return [name for name, model in models.items() if isinstance(model, kind)]


def _shared_rows(models: set[str]) -> dict[str, str]:
    """The parameters of one-factor models that a table shows in the rows of the other models' first factor."""
    if {"cir", "cir2"} <= models <= _ALIKE:
        return {name: f"{name}1" for name in _NUMBERED}
    return {}


def _for_premia(panel: YieldPanel) -> list[str]:
    """Up to 10 years where there are enough such, as models price longer yields worse. Bills often start late."""
    seen = np.isfinite(panel.yields).sum(axis=0)
    usual = [panel.labels[i] for i in np.flatnonzero((seen >= 0.5 * seen.max()) & (panel.maturities <= 10))]
    if len(usual) < _FEW:
        return a_few(panel, _MORE)
    return usual if len(usual) <= _MORE else a_few(panel.select(usual), _MORE)


def _can_backtest(panel: YieldPanel) -> bool:
    """Whether half of the sample can bear a fit, and the other half holds some years of forecasts."""
    return len(panel.dates) >= 2 * _ENOUGH and len(panel.dates) * panel.step >= 6


def _experiments(models: dict[str, Model]) -> dict[str, dict[str, Any]]:
    """For the one-factor models, which take seconds; failing those, for the first model of the curve."""
    curves = {name: model.factors for name, model in models.items() if isinstance(model, AffineModel)}
    rates = [name for name, model in models.items() if isinstance(model, CKLS)]
    chosen = [name for name in models if name in rates or curves.get(name) == 1] or list(curves)[:1]
    return {
        f"simulated_{number}": {
            "kind": "fitted_rate" if name in rates else "yields",
            "model": name,
            "sample": "full",
            "table": 3,
            "panel": "full",
            "replications": 500 if curves.get(name, 1) == 1 else 100,
            "test_statistics": ["reject05"],
        }
        for number, name in enumerate(chosen, 1)
    }


def _figures(
    subperiods: list[str], uses: dict[str, Any] | None, experiments: dict[str, Any], rates: list[str]
) -> list[dict[str, Any]]:
    figures: list[dict[str, Any]] = [
        {"kind": "yields", "sample": "full", "samples": subperiods, "caption": "The yields."}
    ]
    if uses:
        for show, caption in (
            ("factors", "Filtered factors."),
            ("curves", "Fitted and observed curves."),
            ("residuals", "Observed less fitted yields."),
        ):
            figures.append({"kind": "fits", "show": show, "sample": "full", "caption": caption})
    if experiments:
        figures.append({"kind": "estimates", "experiments": list(experiments), "caption": "Simulated estimates."})
    if uses:
        captions = {"forecast": "Forecasts", "premia": "Expected short rates and term premia"}
        if uses["bounded"]:
            captions["shadow_rate"] = "The shadow rate, and how it moves with the bound"
        for kind, caption in captions.items():
            figures.append(
                {"kind": kind, "sample": "curve", "fit": uses["name"], "caption": f"{caption}, {uses['name']}."}
            )
    for kind, caption in {"forecast": "Forecasts", "scenarios": "Simulated paths"}.items() if rates else ():
        figures.append({"kind": kind, "sample": "ahead", "fit": rates[0], "caption": f"{caption}, {rates[0]}."})
    return [{"id": number, **figure} for number, figure in enumerate(figures, 1)]


def _inline(value: Any) -> str:
    """As YAML on one line."""
    text = yaml.dump([value], None, _Dumper, default_flow_style=True, allow_unicode=True, sort_keys=False, width=10**9)
    return text.strip()[1:-1]


class _Dumper(yaml.SafeDumper):
    def represent_str(self, data: str) -> yaml.ScalarNode:
        return self.represent_scalar("tag:yaml.org,2002:str", data, None if data.isprintable() else '"')


_Dumper.add_representer(str, _Dumper.represent_str)
