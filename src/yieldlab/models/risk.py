"""What a Gaussian model pays for risk, in the form that a prior on Sharpe ratios needs."""

from typing import NamedTuple

from yieldlab.support.arrays import Array


class Compensation(NamedTuple):
    """Complex arrays with a leading axis over parameter vectors. P of the K factors have shocks that bonds price."""

    excess_drift: Array  # (P, K + 1): the physical drift less the risk-neutral one, as rows that multiply (1, x)
    variance: Array  # (P, P), a year
    lines: Array  # (M, K + 1): the yields, or the shadow yields, as rows that multiply (1, x)
