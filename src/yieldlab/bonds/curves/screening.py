"""Find the prices that cannot be right, before any method sees them.

A bond is suspect if its yield is far from the median of its neighbours'. The suspects are then priced from the other
bonds by kernel ridge, so that they cannot vouch for each other. Each error is set against its standard deviation, which
is large where a bond has few neighbours, as at the ends of the curve.
"""

import numpy as np
from scipy.ndimage import median_filter

from yieldlab.bonds.curves import kernel_ridge
from yieldlab.bonds.curves.section import Section
from yieldlab.support.arrays import Array

_POSSIBLE_YIELDS = (-0.1, 1.5)
# A price is wrong if its error is this many standard deviations, and also this much in yield.
_DEVIATIONS = 10.0
_YIELD_ERROR = 0.003
# Yields scatter widely in a bond's last weeks, so the error must also reach one of these, in price or in yield.
_PRICE_ERROR = 0.1
_GROSS_YIELD_ERROR = 0.03
# However well the others agree, their yields are taken to scatter by this much.
_LEAST_SCATTER = 0.0003
_WINDOW = 7
_FEWEST_JUDGES = 4
_MEDIAN_OF_NORMAL_SIZE = 0.6745


def wrong_prices(section: Section) -> dict[int, str]:
    """Return the reason against each wrong price, by the bond's place."""
    lowest, highest = _POSSIBLE_YIELDS
    possible = (section.yields > lowest) & (section.yields < highest)
    reasons = {
        int(at): f"Its price cannot be right: it yields {100 * section.yields[at]:.4g}%."
        for at in np.flatnonzero(~possible)
    }
    if possible.sum() > _FEWEST_JUDGES:
        places = np.flatnonzero(possible)
        for at, error in _far_from_the_others(section.take(possible)).items():
            price = section.prices[places[at]]
            reasons[int(places[at])] = (
                f"Its price cannot be right: it is {price:.3f} with accrued interest, "
                f"and the other bonds imply {price - error:.3f}."
            )
    return reasons


def _far_from_the_others(section: Section) -> dict[int, float]:
    """Return the error in price of each bond that is wrong, by its place."""
    sensitivity = section.durations * section.prices
    tolerated = np.clip(_PRICE_ERROR / sensitivity, _YIELD_ERROR, _GROSS_YIELD_ERROR)
    order = np.argsort(section.durations, kind="stable")
    distances = np.empty(len(section))
    distances[order] = np.abs(section.yields[order] - median_filter(section.yields[order], _WINDOW, mode="mirror"))
    is_suspect = distances > np.maximum(tolerated, 3 * np.median(distances))
    if not is_suspect.any() or (~is_suspect).sum() < _FEWEST_JUDGES:
        return {}
    errors, deviations = _priced_from_the_others(section, is_suspect)
    is_wrong = np.abs(errors) > np.maximum(_DEVIATIONS * deviations, (tolerated * sensitivity)[is_suspect])
    return dict(zip(np.flatnonzero(is_suspect)[is_wrong].tolist(), errors[is_wrong].tolist(), strict=True))


def _priced_from_the_others(section: Section, is_suspect: Array) -> tuple[Array, Array]:
    """Return the suspects' errors in price, and the standard deviations of those.

    Kernel ridge is the mean of a Gaussian process in which P − C1 has a covariance in proportion to G = C K C′ + Λ.
    With A the inverse of the others' block of G, and w = A (P − C1), each of the others has the scaled error wᵢ/√Aᵢᵢ
    when it is priced from the rest. Their median size gives the scale.
    """
    matrix, gaps = kernel_ridge.system(section)
    others = ~is_suspect
    inverse = np.linalg.inv(matrix[np.ix_(others, others)])
    weights = inverse @ gaps[others]
    scale = np.median(np.abs(weights) / np.sqrt(inverse.diagonal())) / _MEDIAN_OF_NORMAL_SIZE
    scale = max(scale, _LEAST_SCATTER / np.sqrt(kernel_ridge.yield_variance(section)))
    between = matrix[np.ix_(is_suspect, others)]
    variances = matrix.diagonal()[is_suspect] - ((between @ inverse) * between).sum(axis=1)
    return gaps[is_suspect] - between @ weights, scale * np.sqrt(np.maximum(variances, 0.0))
