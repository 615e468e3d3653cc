import numpy as np
import pytest

import yieldlab as yl
from yieldlab.api import estimate
from yieldlab.models.registry import get_model


@pytest.fixture(scope="session")
def three():
    """The parameters at which an independent implementation gave its check values."""
    q, theta = [0.001053, 1.074, 0.3705, 0.005212], [0.0489, 0.01546, -0.004156]
    kappa = [0.06593, 0.07661, -0.2145, -0.1385, 1.118, 1.776, 0.02903, -0.1287, 0.1694]
    sigma = [0.009709, 0.006271, 0.00955, 0.002702, -0.00005385, 0.007874]
    return dict(zip(get_model("shadow3").names, [*q, *theta, *kappa, *sigma, 0.0], strict=True)) | {"noise": 0.0005587}


@pytest.fixture(scope="session")
def treasury():
    return yl.example_yields("us_treasury").select(["3m", "1y", "3y", "10y"])


@pytest.fixture(scope="session")
def liu_wu(outside):
    file = outside / "data" / "us_monthly" / "LW_monthly.xlsx"
    return yl.read_yields(file, maturities="3m,6m,1y,2y,3y,5y,7y,10y", start="1990-01", end="2022-12")


@pytest.fixture(scope="session")
def fit(treasury):
    return estimate(treasury.select(start="2002", end="2013"), "shadow2", noise="common")


@pytest.fixture(scope="session")
def cuts():
    return {"2002": 0.0, "2010-06-11": -0.002, "2012-01": -0.006}


@pytest.fixture(scope="session")
def negative(fit, cuts):
    """The fit's own factors, priced under a bound that is cut twice, with 3 basis points of noise."""
    model, params, states = fit.factor_values()
    moving = model.configured(bound=cuts).dated(fit.panel.dates)
    yields = moving.yields(np.append(params[:-1], 0.0), states, fit.panel.maturities)
    noise = 3e-4 * np.random.default_rng(1).standard_normal(yields.shape)
    return yl.YieldPanel(fit.panel.dates, fit.panel.maturities, yields + noise)
