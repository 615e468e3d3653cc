import numpy as np
import pytest
from scipy.optimize import minimize

from yieldlab import InputError
from yieldlab.api import estimate
from yieldlab.measurement.simulation import simulate_panel
from yieldlab.models.registry import get_model

TRUTH = {"delta0": 0.01, "kappa_theta": 0.0075, "kappa": 0.063, "sigma": 0.08, "lambda2": -0.068, "noise": 0.006}


def fitted(seed, fixed=None, **options):
    rng = np.random.default_rng(seed)
    panel = simulate_panel(get_model("translated_cir"), TRUTH, np.array([0.25, 1, 10]), 1000, 1 / 52, rng)[1]
    return estimate(panel, "translated_cir", "emm", TRUTH, fixed, noise="common", **options)


def ratio(fit):
    return 2 * fit.params["kappa_theta"] / fit.params["sigma"] ** 2


@pytest.fixture(scope="module")
def pairs():
    return {seed: (fitted(seed), fitted(seed, feller=True)) for seed in range(8)}


def test_the_condition_binds_exactly_where_the_free_fit_breaks_it(pairs):
    broken = [ratio(free) < 1 for free, _ in pairs.values()]
    assert 0 < sum(broken) < len(broken)
    for breaks, (free, held) in zip(broken, pairs.values(), strict=True):
        if breaks:
            assert ratio(held) == pytest.approx(1) and "sigma" in held.estimates.at_bound
            assert held.tests["j"].statistic > free.tests["j"].statistic
        else:
            assert held.tests["j"].statistic == pytest.approx(free.tests["j"].statistic, abs=1e-2)


def test_a_search_along_the_boundary_finds_the_same_minimum(pairs):
    seed, held = next((seed, held) for seed, (free, held) in pairs.items() if ratio(free) < 1)

    def on_boundary(sigma):
        return fitted(seed, {"sigma": sigma[0], "kappa_theta": sigma[0] ** 2 / 2}).tests["j"].statistic

    found = minimize(on_boundary, [0.1], method="Nelder-Mead", options={"xatol": 1e-4, "fatol": 1e-4})
    assert held.tests["j"].statistic == pytest.approx(found.fun, abs=1e-2)


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ("vasicek", {"feller": True}, "square-root"),
        ("ckls", {"feller": True}, "yield-curve"),
        ("cir", {"feller": "no"}, "true or false"),
        ("cir", {"feller": True, "fixed": {"sigma": 0.1}}, "fixed"),
    ],
)
def test_feller_is_refused_where_it_means_nothing(curve, model, options, message):
    with pytest.raises(InputError, match=message):
        estimate(curve, model, "emm", **options)
