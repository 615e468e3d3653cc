"""The moments of a linear state many steps ahead, for complex-step coefficients."""

import numpy as np

from yieldlab.numerics.compile import kernel
from yieldlab.support.arrays import Array


@kernel
def moments_ahead(drift: Array, transition: Array, variance: Array, steps: int, spread: bool) -> tuple[Array, Array]:
    """After 0 to `steps` steps: the mean (B, steps + 1, K, K + 1), which multiplies (1, x), and the variance.

    The variance is left at zero unless `spread`, and takes the shocks' variance as constant.
    """
    B, K = drift.shape
    means = np.zeros((B, steps + 1, K, K + 1), np.complex128)
    variances = np.zeros((B, steps + 1, K, K), np.complex128)
    for b in range(B):
        for i in range(K):
            means[b, 0, i, i + 1] = 1.0
        for t in range(steps):
            for i in range(K):
                means[b, t + 1, i, 0] = drift[b, i]
                for j in range(K + 1):
                    for k in range(K):
                        means[b, t + 1, i, j] += transition[b, i, k] * means[b, t, k, j]
                for j in range(K if spread else 0):
                    # The newest term is that of the shock which came t steps ago.
                    total = variances[b, t, i, j]
                    for k in range(K):
                        for m in range(K):
                            total += means[b, t, i, k + 1] * variance[b, k, m] * means[b, t, j, m + 1]
                    variances[b, t + 1, i, j] = total
    return means, variances
