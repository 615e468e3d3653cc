import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import lsq_linear

from yieldlab.numerics.optimize import Box, maximize


def least_squares(residuals, jacobian):
    return lambda x: (-residuals(x) @ residuals(x) / 2, -jacobian(x).T @ residuals(x), jacobian(x).T @ jacobian(x))


ROSENBROCK = least_squares(
    lambda x: np.array([10 * (x[1] - x[0] ** 2), 1 - x[0]]), lambda x: np.array([[-20 * x[0], 10.0], [-1.0, 0.0]])
)
OPEN = Box(np.full(2, -np.inf), np.full(2, np.inf), np.full(2, np.inf))


@given(st.integers(0, 10_000))
def test_bounded_least_squares_matches_scipy(seed):
    rng = np.random.default_rng(seed)
    a, b = rng.normal(size=(12, 6)) * 10.0 ** rng.integers(-1, 3, 6), rng.normal(size=12)
    lower, upper = -0.2 * rng.random(6), 0.2 * rng.random(6)
    ours = maximize(least_squares(lambda x: a @ x - b, lambda x: a), np.zeros(6), Box(lower, upper, np.full(6, np.inf)))
    expected = lsq_linear(a, b, (lower, upper), method="bvls", tol=1e-14)
    assert ours.converged
    assert -ours.value == pytest.approx(expected.cost, abs=1e-7)
    assert ((ours.point == lower) == (expected.active_mask == -1)).all()


def test_curved_valley():
    found = maximize(ROSENBROCK, np.array([-1.2, 1.0]), OPEN)
    assert found.converged
    np.testing.assert_allclose(found.point, 1.0, atol=1e-3)


def test_running_out_of_evaluations_is_not_convergence():
    assert not maximize(ROSENBROCK, np.array([-1.2, 1.0]), OPEN, max_evaluations=3).converged


def test_the_edge_of_the_domain_is_not_convergence():
    def rising(x):
        return (x.sum() if x.sum() < 1 else -np.inf), np.ones(2), np.eye(2)

    assert not maximize(rising, np.zeros(2), OPEN).converged
