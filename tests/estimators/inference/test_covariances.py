import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st

from yieldlab.estimators.inference.covariance import covariance, inverse
from yieldlab.estimators.inference.tests import Test, robust_lm


@given(st.integers(0, 10_000), st.integers(1, 12))
def test_inverse_is_indifferent_to_scale(seed, size):
    rng = np.random.default_rng(seed)
    a, scale = rng.normal(size=(size + 3, size)), 10.0 ** rng.integers(-8, 8, size)
    scales = np.outer(scale, scale)
    np.testing.assert_allclose(inverse(a.T @ a * scales) * scales, np.linalg.inv(a.T @ a), rtol=1e-7, atol=1e-10)


@pytest.mark.parametrize("matrix", [[[1, 1], [1, 1]], [[1, 2], [2, 1]], [[0, 0], [0, 1]], [[np.nan, 0], [0, 1]]])
def test_a_singular_matrix_has_no_inverse(matrix):
    assert np.isnan(inverse(np.array(matrix))).all()


def test_sandwich_and_lm_match_robust_regression():
    rng = np.random.default_rng(0)
    x = sm.add_constant(rng.normal(size=(200, 3)))
    y = x[:, 1] + rng.normal(size=200) * (1 + np.abs(x[:, 2]))
    full, restricted = sm.OLS(y, x).fit(cov_type="HC0"), sm.OLS(y, x[:, :2]).fit()
    np.testing.assert_allclose(covariance("robust", x * full.resid[:, None], x.T @ x), full.cov_params())
    # Wooldridge's regression form of the heteroskedasticity-robust LM test.
    products = sm.OLS(x[:, 2:], x[:, :2]).fit().resid * restricted.resid[:, None]
    expected = 200 - sm.OLS(np.ones(200), products).fit().ssr
    assert robust_lm(x * restricted.resid[:, None], x.T @ x, 2) == pytest.approx(expected)
    assert Test.chi_square("LM", "", 5.991465, 2).pvalue == pytest.approx(0.05)
