"""The level, slope and curvature of Nelson and Siegel's curve."""

import numpy as np
import pandas as pd

DECAY = 0.0609  # a month, as Diebold and Li fix it


def loadings(years):
    """Return 1, (1 − e^(−λτ))/(λτ) and that less e^(−λτ), as an array of maturities by factors."""
    scaled = DECAY * 12 * years
    slope = (1 - np.exp(-scaled)) / scaled
    return np.column_stack([np.ones_like(scaled), slope, slope - np.exp(-scaled)])


def monthly_yields(panel):
    """Return the yields in per cent. A month that the sample excludes is blank, so that lags stay true."""
    return 100 * panel.to_frame().to_period("M").resample("M").asfreq()


def fit_factors(panel):
    """Regress each month's yields on the loadings. Return months by factors, in per cent."""
    yields = monthly_yields(panel)
    factors = yields.to_numpy() @ np.linalg.pinv(loadings(panel.maturities)).T
    return pd.DataFrame(factors, yields.index, ["Level", "Slope", "Curvature"])
