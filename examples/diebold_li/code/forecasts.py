"""Diebold and Li's forecasts out of sample, against a random walk."""

import numpy as np
import pandas as pd
from nelson_siegel import fit_factors, loadings, monthly_yields

SHOWN = ["3m", "1y", "3y", "5y", "10y"]


def forecast_errors(sample, horizon, estimate_from, forecast_from):
    """Summarise the errors of both forecasts, `horizon` months ahead, for the months from `forecast_from` on."""
    yields = monthly_yields(sample.panel)
    factors = fit_factors(sample.panel)
    months = yields.loc[forecast_from:].index
    expected = [forecast_factors(factors.loc[: month - horizon], horizon, estimate_from) for month in months]
    forecasts = {
        "ns_ar1": pd.DataFrame(np.array(expected) @ loadings(sample.panel.maturities).T, months, yields.columns),
        "random_walk": yields.shift(horizon).loc[months],
    }
    rows = []
    for model, forecast in forecasts.items():
        errors = yields.loc[months] - forecast
        for maturity in SHOWN:
            for statistic, value in summarise(errors[maturity], horizon).items():
                rows.append((model, f"yield_{maturity}", statistic, value))
    return pd.DataFrame(rows, columns=["model", "parameter", "statistic", "value"])


def forecast_factors(known, horizon, estimate_from):
    """Regress each factor on its own value `horizon` months earlier, and apply that to the last month known."""
    forecasts = []
    for _, factor in known.items():
        pairs = pd.DataFrame({"earlier": factor.shift(horizon), "later": factor}).loc[estimate_from:].dropna()
        slope, intercept = np.polyfit(pairs.earlier, pairs.later, 1)
        forecasts.append(intercept + slope * factor.iloc[-1])
    return forecasts


def summarise(errors, horizon):
    """The paper's RMSE is √(mean² + s.d.²), with n − 1 in the standard deviation."""
    statistics = {"mean": errors.mean(), "sd": errors.std(), "rmse": np.hypot(errors.mean(), errors.std())}
    centred = errors - errors.mean()
    for lag in (horizon, horizon + 12):
        statistics[f"autocorr{lag}"] = (centred * centred.shift(lag)).sum() / (centred**2).sum()
    return statistics
