"""The units in which a study states short-rate parameters."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

import numpy as np

from yieldlab.estimators.rate.series import rate_model
from yieldlab.estimators.result import Result
from yieldlab.numerics.special import STEP
from yieldlab.support.spec import Spec


class Units(Spec):
    rate: Literal["decimal", "percent"] = "decimal"
    time: Literal["years", "months", "weeks"] = "years"

    @property
    def factors(self) -> tuple[float, float]:
        """What rates are multiplied by, and the time units in a year."""
        return {"decimal": 1.0, "percent": 100.0}[self.rate], {"years": 1.0, "months": 12.0, "weeks": 52.0}[self.time]

    def restated(self, fit: Result) -> Result:
        """The estimates in these units. σ's unit depends on γ, so its standard error draws on γ's."""
        if self.factors == (1.0, 1.0):
            return fit
        model = rate_model(fit.model, "A change of units")
        e = fit.estimates
        moved = model.rescaled(model.vector(e.values) + 1j * STEP * np.eye(len(model.names)), *self.factors)
        chain = moved.imag / STEP
        held = np.isnan(e.cov.diagonal())
        cov = np.where(held[:, None] | held, np.nan, chain.T @ np.nan_to_num(e.cov) @ chain)
        derived = {}
        for name, value in model.derived(moved).items():
            if name not in e.derived:  # the half-life of an explosive rate
                continue
            # Each derived quantity only changes by a factor.
            before, error = e.derived[name]
            derived[name] = (float(value[0].real), abs(float(value[0].real) / before) * error if before else np.nan)
        values = dict(zip(model.names, moved[0].real.tolist(), strict=True))
        loglik = None if fit.loglik is None else fit.loglik - fit.nobs * float(np.log(self.factors[0]))
        return replace(fit, estimates=e._replace(values=values, cov=cov, derived=derived), loglik=loglik)


def score_ratios(fit: Result) -> Iterator[tuple[str, str, float]]:
    """EMM's t and quasi-t ratios, for the scores of minus the log-density, as the SNP literature signs them."""
    for statistic in ("quasi_t", "t"):
        for name, value in fit.diagnostics.get(statistic, {}).items():
            yield f"score_{name}", statistic, np.nan if value is None else -value
