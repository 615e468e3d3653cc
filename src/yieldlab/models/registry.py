"""Models by name."""

import re
from collections.abc import Mapping
from functools import cache
from typing import Any

from yieldlab.models.base import Model
from yieldlab.support import lazy
from yieldlab.support.errors import InputError, unknown
from yieldlab.support.files import PathLike

MODELS: dict[str, lazy.Entry] = {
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
    "acm": "affine.monthly.MonthlyGaussian",
    "shadow2": ("shadow_rate.ShadowRate", {"factors": 2}),
    "shadow3": ("shadow_rate.ShadowRate", {"factors": 3}),
    "ckls": "rate.ckls.CKLS",
    **{name: ("rate.ckls.MeanReverting", {"name": name}) for name in ("vasicek_rate", "cir_rate")},
    **{
        name: ("rate.ckls.CKLS", {"name": name})
        for name in ("merton", "dothan", "gbm", "brennan_schwartz", "cir_vr", "cev")
    },
    "snp": "rate.snp.SNP",
}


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


@cache
def _by_name(name: str) -> Model:
    family = re.fullmatch(r"([a-z_]*[a-z])([1-9])", name)
    if name in MODELS:
        model: Model = lazy.load(__package__, MODELS[name])()
    elif family and family[1] == "shadow" and int(family[2]) > 3:
        raise InputError(f"There is no {name}: a shadow-rate model has at most three factors. Fit shadow3, or a0_4.")
    elif family and f"{family[1]}2" in MODELS:
        model = lazy.load(__package__, MODELS[f"{family[1]}2"])(factors=int(family[2]))
    elif re.fullmatch(r"snp(_[0-9]{1,2}){5}", name):
        model = lazy.load(__package__, MODELS["snp"])(*map(int, name.split("_")[1:]))
    else:
        raise unknown("model", name, MODELS)
    return model
