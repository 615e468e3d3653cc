import numpy as np
import pytest
from scipy import stats
from statsmodels.tsa.api import VAR

from yieldlab.api import estimate, load_fit
from yieldlab.data.maturities import label
from yieldlab.estimators.emm import var_scores
from yieldlab.estimators.emm.affine_simulator import AffineSimulator
from yieldlab.estimators.emm.parts import Paths, Settings
from yieldlab.measurement.simulation import simulate_panel
from yieldlab.models.registry import get_model
from yieldlab.support.errors import InputError

TERMS = np.array([0.25, 1.0, 10.0])
QUICK = {"kappa_theta": 0.03, "kappa": 0.5, "sigma": 0.03, "lambda1": 0.1, "lambda2": -2.0}


def simulated(seed, dates=2000, noise=(0.003, 0.003, 0.003)):
    model, rng = get_model("gaussian1"), np.random.default_rng(seed)
    named = {f"noise_{label(term)}": size for term, size in zip(TERMS, noise, strict=True)}
    return simulate_panel(model, QUICK | named, TERMS, dates, 1 / 12, rng)[1]


def test_the_var_is_statsmodels_and_its_mean_scores_vanish_on_the_data(curve):
    generator = var_scores.fit(curve, "var")
    assert generator.label == f"var{VAR(curve.yields).select_order(4).bic}"
    generator, reference = var_scores.fit(curve, "var2"), VAR(curve.yields).fit(2)
    assert len(generator.names) == 4 * 9 + 10
    assert generator.scores[:, :4] == pytest.approx(reference.resid @ np.linalg.inv(reference.sigma_u_mle), abs=1e-6)
    means = generator.mean_scores(Paths(curve.yields[None]))[0]
    assert np.abs(means / generator.scores.std(axis=0)).max() < 1e-9


@pytest.mark.parametrize(
    ("name", "params"),
    [
        ("gaussian2", [0.05, 0.7, 0.02, -0.01, -2.0, 0.1, 0.013, 0.004, -1.0]),
        ("semiaffine1", [0.01, 0.08, 0.7, 0.1, -0.2, 0.2]),
    ],
)
def test_a_long_simulation_tends_to_the_limit(name, params):
    # Nine rows fill more than one group of lanes.
    rows, variances = np.array(params) * np.linspace(1, 1.2, 9)[:, None], np.full((9, 3), 1e-5)
    limit, finite = (
        AffineSimulator(get_model(name), simulated(0), {}, Settings(length, length and 8, 0, "common"))
        for length in (None, 100_000)
    )
    exact, drawn = limit(rows.astype(complex), variances).moments(2), finite(rows, variances)
    for ours, from_paths, expected in zip(drawn.moments(2), Paths(drawn.paths()).moments(2), exact, strict=True):
        assert ours == pytest.approx(expected.real, rel=0.05)
        assert ours == pytest.approx(from_paths, rel=0.02)


def test_on_data_that_are_not_persistent_the_errors_and_the_test_are_right():
    fits = [estimate(simulated(seed), "gaussian1", "emm", QUICK, noise="common") for seed in range(100)]
    assert all(fit.converged for fit in fits)
    z = np.array([[(fit.quantities()[p][0] - QUICK[p]) / fit.quantities()[p][1] for p in QUICK] for fit in fits])
    assert z.std(axis=0) == pytest.approx(1, abs=0.25) and np.abs(z.mean(axis=0)).max() < 0.6
    assert stats.kstest([fit.tests["j"].pvalue for fit in fits], "uniform").pvalue > 0.01
    t = np.array([fit.diagnostics["t"]["3m_on_1y_lag1"] for fit in fits])
    assert t.std() == pytest.approx(1, abs=0.25)


def test_a_parameter_at_a_bound_counts_as_fixed_in_the_j_test():
    panels = (simulated(seed, noise=(0.003, 0.0, 0.003)) for seed in range(20))
    fits = (estimate(panel, "gaussian1", "emm", QUICK) for panel in panels)
    bound = next(fit for fit in fits if fit.estimates.at_bound == ("noise_1y",))
    held = estimate(bound.panel, "gaussian1", "emm", QUICK, {"noise_1y": 0.0})
    assert bound.tests["j"].df == held.tests["j"].df
    assert bound.tests["j"].pvalue == pytest.approx(held.tests["j"].pvalue, rel=1e-3)


def test_a_finite_simulation_gives_nearly_the_same_fit():
    limit, finite = (estimate(simulated(0), "gaussian1", "emm", QUICK, length=length) for length in (None, 50_000))
    assert ((limit.params - finite.params).abs() < 0.6 * limit.std_errors).all()
    assert finite.std_errors.to_numpy() == pytest.approx(limit.std_errors.to_numpy(), rel=0.05)


def test_a_search_on_real_data_is_saved_whole(curve, tmp_path):
    fit = estimate(curve, "gaussian1", "emm")
    assert fit.tests["j"].statistic == pytest.approx(min(fit.diagnostics["minima"]))
    assert fit.tests["j"].pvalue < 0.001 and fit.states.shape == (len(curve.dates), 1)
    fit.save(tmp_path / "fit.json")
    assert load_fit(tmp_path / "fit.json").summary() == fit.summary()


@pytest.mark.parametrize(
    ("dates", "options", "message"),
    [
        (30, {}, "Too few complete"),
        (500, {"generator": "arch"}, "Unknown score generator"),
        (500, {"generator": "var0"}, "Write var"),
        (500, {"length": 5}, "at least 100"),
        (500, {"substeps": 5}, "Give a length"),
        (500, {"fixed": {"kappa": 0.1, "lambda2": 0.2}}, "stationary"),
    ],
)
def test_mistakes(dates, options, message):
    with pytest.raises(InputError, match=message):
        estimate(simulated(0, dates), "gaussian1", "emm", QUICK, **options)
