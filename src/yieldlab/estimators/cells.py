"""A fit's estimates and tests as cells."""

import math
from collections.abc import Iterator

from yieldlab.estimators.result import Result
from yieldlab.estimators.runaway import reported
from yieldlab.support.cells import Cell

# The parameter under which a test's cells are filed, where it is not the test's own name.
TEST_PARAMETERS = {"j": "chi2"}


def fit_cells(fit: Result, table: str, panel: str, model: str, estimator: str) -> Iterator[Cell]:
    """Each parameter and derived quantity with its standard error, then the log-likelihood and the tests."""
    at = (table, panel, model, estimator)
    for name, (value, se) in reported(fit).items():
        status = fit.status(name)
        # A lower bound that stands in for zero is no estimate of 1e-6.
        value = 0.0 if status == "at bound" and abs(value) < 1e-5 else value
        yield Cell(*at, name, "estimate", value, note="infinite" if math.isinf(value) else "")
        yield Cell(*at, name, "se", se, note=status.replace("derived", ""))
    for name, criterion in (("loglik", fit.loglik), ("aic", fit.aic), ("bic", fit.bic)):
        if criterion is not None:
            yield Cell(*at, name, "estimate", criterion)
    for name, test in fit.tests.items():
        for statistic, result in (("estimate", test.statistic), ("df", test.df), ("pvalue", test.pvalue)):
            yield Cell(*at, TEST_PARAMETERS.get(name, name), statistic, math.nan if result is None else result)
