"""Tests of a nested short-rate model against the unrestricted one."""

from collections.abc import Callable

import numpy as np

from yieldlab.estimators.inference.tests import Test, wald
from yieldlab.estimators.result import Result
from yieldlab.models.base import Model
from yieldlab.models.rate.ckls import CKLS, COEFFICIENTS
from yieldlab.models.registry import get_model
from yieldlab.support.errors import InputError


def nested_tests(
    model: CKLS, loglik: float | None, refit: Callable[[Model], Result], nobs: int | None = None
) -> dict[str, Test]:
    """`wald`, and `lr` given a likelihood of `nobs` changes. `refit` repeats the estimation for another model."""
    if not model.restrictions:
        return {}
    names = {"wald": "Wald test against ckls"} | ({} if loglik is None else {"lr": "LR test against ckls"})
    null = ", ".join(f"{name} = {value:g}" for name, value in model.restrictions.items())
    try:
        full = refit(get_model("ckls"))
        reason = "" if full.converged else "the fit of ckls did not converge"
    except InputError:
        reason = "ckls cannot be fitted to these data (it needs rates above zero)"
    if reason:
        return {key: Test.undefined(name, null, reason) for key, name in names.items()}
    places = [COEFFICIENTS.index(name) for name in model.restrictions]
    distance = np.array([full.estimates.values[name] - value for name, value in model.restrictions.items()])
    statistics = {"wald": wald(distance, full.estimates.cov[np.ix_(places, places)])}
    if loglik is not None and full.nobs != nobs:  # ckls left out changes across long gaps, so this model must too
        loglik = refit(model).loglik
    if loglik is not None and full.loglik is not None:
        statistics["lr"] = max(2 * (full.loglik - loglik), 0.0)
    return {key: Test.chi_square(names[key], null, value, len(places)) for key, value in statistics.items()}
