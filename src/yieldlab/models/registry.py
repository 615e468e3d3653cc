"""Models by name."""

import re
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from yieldlab.models.base import Model
from yieldlab.support import lazy
from yieldlab.support.errors import unknown
from yieldlab.support.files import PathLike
from yieldlab.support.registry import Origin, Registry

_OURS: dict[str, lazy.Entry] = {
    "auto": "recommended.Recommended",
    "vasicek": "independent.vasicek.Vasicek",
    "cir": ("independent.cir.CIR", {"factors": 1}),
    "cir2": ("independent.cir.CIR", {"factors": 2}),
    "cir3": ("independent.cir.CIR", {"factors": 3}),
    "gaussian1": ("independent.gaussian.Gaussian", {"factors": 1}),
    "gaussian2": ("independent.gaussian.Gaussian", {"factors": 2}),
    "translated_cir": ("independent.translated_cir.TranslatedCIR", {"factors": 1}),
    "translated_cir2": ("independent.translated_cir.TranslatedCIR", {"factors": 2}),
    "semiaffine1": ("independent.semiaffine.SemiAffine", {"factors": 1}),
    "semiaffine2": ("independent.semiaffine.SemiAffine", {"factors": 2}),
    "a0_2": ("affine.canonical.GaussianCanonical", {"factors": 2}),
    "a0_3": ("affine.canonical.GaussianCanonical", {"factors": 3}),
    "a0_4": ("affine.canonical.GaussianCanonical", {"factors": 4}),
    "a1_3": "affine.canonical.OneVolatility",
    "afns": "affine.nelson_siegel.Independent",
    "afns_correlated": "affine.nelson_siegel.Correlated",
    "dns": "affine.dynamic_nelson_siegel.DynamicNelsonSiegel",
    "dns_correlated": ("affine.dynamic_nelson_siegel.DynamicNelsonSiegel", {"correlated": True}),
    "acm": "affine.monthly.MonthlyGaussian",
    "shadow2": ("shadow.model.ShadowRate", {"factors": 2}),
    "shadow3": ("shadow.model.ShadowRate", {"factors": 3}),
    "ckls": "rate.ckls.CKLS",
    **{name: ("rate.ckls.MeanReverting", {"name": name}) for name in ("vasicek_rate", "cir_rate")},
    **{
        name: ("rate.ckls.CKLS", {"name": name})
        for name in ("merton", "dothan", "gbm", "brennan_schwartz", "cir_vr", "cev")
    },
    "snp": "rate.snp.SNP",
}
# Each part makes its model when it is called.
MODELS = Registry.within(__package__, "model", _OURS)


def get_model(model: PathLike | Mapping[str, Any] | Model) -> Model:
    """By name, from a YAML file, or from its content. A family listed with two factors, like cir2, takes up to 9."""
    if isinstance(model, Model):
        return model
    if isinstance(model, Mapping) or is_model_file(model):
        from yieldlab.models.affine.stated import StatedModel, affine_model

        return StatedModel(model) if isinstance(model, Mapping) else affine_model(model)
    return _by_name(str(model))


def is_model_file(model: object) -> bool:
    return str(model).lower().endswith((".yaml", ".yml"))


def _by_name(name: str) -> Model:
    if name in MODELS:
        return _made(MODELS[name])
    if re.fullmatch(r"snp(_[0-9]{1,2}){5}", name):
        return _made(MODELS["snp"], *map(int, name.split("_")[1:]))
    family = re.fullmatch(r"([a-z_]*[a-z])([1-9])", name)
    if family is None or f"{family[1]}2" not in _OURS:
        raise unknown("model", name, MODELS)
    return _made(MODELS[f"{family[1]}2"], factors=int(family[2]))


@cache
def _made(make: Callable[..., Model], *arguments: int, **keywords: int) -> Model:
    """Models never change, so one of each serves every fit."""
    return make(*arguments, **keywords)


def origin_of(model: Model) -> Origin | None:
    """Where a model is defined, if it is a class of the user's own. It may well have inherited the name of ours."""
    is_ours = type(model).__module__.startswith("yieldlab.")
    return None if is_ours else Origin.of(model)


def stored_model(name: str | Mapping[str, Any], origin: Origin | None) -> Model:
    """The model that a saved fit names or states."""
    return get_model(name) if origin is None or not isinstance(name, str) else _made(MODELS.stored(name, origin))
