import itertools

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

from yieldlab.numerics.noncentral import log_density, square_root_transition


def reference(x, df, noncentrality):
    series = mp.hyp0f1(df / 2, x * noncentrality / 4, maxterms=10**6)
    return (df / 2 - 1) * mp.log(x / 2) - (x + noncentrality) / 2 + mp.log(series / 2) - mp.loggamma(df / 2)


GRID = [
    *itertools.product(
        [1e-200, 1e-3, 2.0, 29.0, 31.0, 900.0], [1e-9, 0.3, 2.0, 4.7, 61.9, 62.1, 700.0], [1e-9, 1, 30, 1e3]
    ),
    (11700, 6700, 5000),
    (1e12 + 3e6, 0.5, 1e12),
    (1e9 + 1e4, 1e9, 3.0),
    (1e200, 3.0, 1.1e200),
]


def test_values_and_derivatives_agree_with_mpmath():
    values, slopes = log_density(*np.array(GRID).T)
    with mp.workdps(60):
        for point, value, slope in zip(GRID, values, slopes, strict=True):
            exact = [mp.mpf(number) for number in point]
            assert value == pytest.approx(float(reference(*exact)), rel=1e-12, abs=1e-12), point
            for i in range(3 if point[0] < 1e100 else 0):
                moved = [number * (1 + mp.mpf("1e-25") * (i == j)) for j, number in enumerate(exact)]
                elasticity = float((reference(*moved) - reference(*exact)) * 1e25)
                assert slope[i] * point[i] == pytest.approx(elasticity, rel=1e-9, abs=1e-11), (point, i)


def test_where_the_scaled_bessel_function_underflows():
    assert log_density(11700, 6700, 5000)[0] == pytest.approx(-6.127119, abs=1e-6)


def test_without_noncentrality_it_is_chi_square():
    x, df = np.array([[0.1], [5.0], [300.0]]), np.array([0.5, 3.0, 250.0])
    assert log_density(x, df, 0.0)[0] == pytest.approx(stats.chi2.logpdf(x, df), rel=1e-12)


def test_outside_the_support():
    values, slopes = log_density([-1, 0, 1, 1, np.nan], [3, 3, -1, 3, 3], [1, 1, 1, -1, 1])
    assert (values == -np.inf).all() and not slopes.any()


@pytest.mark.parametrize("speed", [0.4, 0.0, -0.1])
def test_transition_has_the_known_mean_and_its_own_derivatives(speed):
    grid = np.linspace(1e-6, 0.3, 6001)
    density = np.exp(square_root_transition(np.array(0.05), grid, 0.5, 0.02, speed, 0.08)[0]) * (grid[1] - grid[0])
    mean = 0.05 * np.exp(-speed / 2) + 0.02 * (-np.expm1(-speed / 2) / speed if speed else 0.5)
    assert [density.sum(), density @ grid] == pytest.approx([1, mean], rel=1e-9)

    def transition(v):
        return square_root_transition(v[0], v[1], np.array([1 / 52, 1 / 52, 3.0]), *v[2:])

    at = np.array([0.05, 0.052, 0.002, speed, 0.08])
    differences = [(transition(at + h)[0] - transition(at - h)[0]) / 2e-7 for h in 1e-7 * np.eye(5)]
    assert transition(at)[1] == pytest.approx(np.transpose(differences), rel=1e-5, abs=1e-6)
