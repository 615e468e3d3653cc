"""The SNP density as a fit of its own. Its parameters are those of the standardised series."""

from collections.abc import Mapping

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.parameters import Parameters
from yieldlab.estimators.rate.snp_search import Densities, Density
from yieldlab.estimators.result import Result
from yieldlab.models.base import Model
from yieldlab.models.rate.snp import SNP
from yieldlab.support.errors import InputError


def estimate(
    model: Model,
    panel: YieldPanel,
    start: Mapping[str, float] | None = None,
    fixed: Mapping[str, float] | None = None,
    *,
    criterion: str | None = None,
) -> Result:
    """`criterion` (bic unless given) chooses the orders of the model `snp`."""
    if not isinstance(model, SNP):
        raise InputError(f"qml fits the snp densities. For {model.name} use {model.default_estimator}.")
    if fixed:
        raise InputError("qml cannot hold a parameter fixed. Lower the orders of the density instead.")
    if model.chosen and criterion is not None:
        raise InputError(f"{model.name} has its orders already. Leave out the criterion, or fit the model snp.")
    if start is not None and not model.chosen:
        raise InputError("A start needs a density with its orders, such as snp_1_2_1_4_0. Name one, or leave it out.")
    densities = Densities(panel, model.memory)
    tried: list[Density] = []
    if start is not None:
        best = densities.climb(model, Parameters(model).point(start))
    elif model.chosen:
        best = densities.fit(model.orders)
    else:
        best, tried = densities.search(criterion or "bic")
    scores = best.model.evaluate(best.climb.point, densities.y, densities.first).scores[densities.used]
    return Result(
        best.model,
        "qml",
        panel,
        Parameters(best.model).likelihood_estimates(best.climb.point, "outer_product", scores, None),
        nobs=best.dates,
        converged=best.climb.converged,
        loglik=best.climb.value - best.dates * float(np.log(densities.spread)),
        errors="outer_product",
        warnings=densities.warnings,
        notes=[f"The parameters describe (rate − {densities.centre:.6g}) / {densities.spread:.6g}.", *densities.notes],
        diagnostics=best.criteria() | {"search": {one.model.name: one.criteria() for one in tried}},
    )
