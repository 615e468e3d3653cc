"""Quasi-ML on real yields, against a separate implementation's maxima and against statsmodels."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
from statsmodels.tsa.statespace.mlemodel import MLEModel

import yieldlab as yl
from yieldlab.api import estimate
from yieldlab.estimators.curve.quasi_likelihood import QuasiLikelihood
from yieldlab.filters.registry import filter_at
from yieldlab.models.registry import get_model
from yieldlab.studies.project import Project


@pytest.fixture(scope="module")
def fits(bills):
    return {name: estimate(bills, name) for name in ("vasicek", "cir", "cir2")}


def test_full_sample(fits):
    vasicek, cir, cir2 = fits.values()
    assert [fit.loglik for fit in fits.values()] == pytest.approx([5370.713, 5429.750, 5740.41], abs=0.005)
    assert all(fit.converged for fit in fits.values())
    assert list(vasicek.params[:4]) == pytest.approx([0.05322, 0.03620, 0.02331, 0.7036], rel=3e-4)
    assert list(cir.params[:4]) == pytest.approx([0.06600, 0.26777, 0.07638, -0.24128], rel=3e-4)
    assert list(cir2.params[:4]) == pytest.approx([0.0243, 7.93, 0.204, -2.88], rel=3e-3)
    assert cir2.params["sigma2"] == pytest.approx(0.110, abs=5e-4)
    assert cir2.estimates.at_bound == ("theta2", "kappa2")
    assert vasicek.lm_test().statistic == pytest.approx(193.1, abs=0.05)
    # Computed from raw scores, the CIR statistic moves by this much with the optimiser's stopping point.
    assert cir.lm_test().statistic == pytest.approx(193.6, rel=0.005)
    assert [fit.lm_test().df for fit in fits.values()] == [5, 5, 5]


@pytest.mark.parametrize(
    ("window", "logliks"),
    [({"end": "1979-10"}, [3293.447, 3307.981, 3516.61]), ({"start": "1982-10"}, [1812.554, 1820.058, 1973.37])],
)
def test_subperiods(bills, window, logliks):
    found = [estimate(bills.select(**window), name).loglik for name in ("vasicek", "cir", "cir2")]
    assert found == pytest.approx(logliks, abs=0.005)


def test_public_splice(outside):
    project = Project({"studies": ["duan_simonato"], "data": "public", "data_dir": str(outside / "data")})
    recipe = project.recipe("duan_simonato", "full")
    panel = recipe.load(project.locate(recipe, download=False)).select(start="1964-07", end="1992-02")
    vasicek, cir, cir2 = (estimate(panel, name) for name in ("vasicek", "cir", "cir2"))
    assert [vasicek.loglik, cir.loglik, cir2.loglik] == pytest.approx([5631.239, 5690.837, 6011.43], abs=0.005)
    assert list(cir.std_errors[:4]) == pytest.approx([0.0113, 0.0638, 0.0050, 0.0545], abs=5e-5)
    assert vasicek.lm_test().statistic == pytest.approx(187.2, abs=0.05)
    assert cir.lm_test().statistic == pytest.approx(188.1, rel=0.005)


def test_search_lists_other_maxima_and_sets_degenerate_ones_aside(curve):
    one, three = estimate(curve, "cir"), estimate(curve, "cir3")
    assert one.loglik == pytest.approx(4806.374, abs=0.005)
    assert any(mode.loglik == pytest.approx(4692.256, abs=0.005) for mode in one.modes)
    assert estimate(curve, "cir2").loglik == pytest.approx(5815.89, abs=0.005)
    assert three.loglik > 5916.55
    assert 24 * np.log(2) > three.params["kappa1"] > three.params["kappa2"] > three.params["kappa3"]
    assert any(mode.degenerate and mode.loglik > three.loglik for mode in three.modes)
    assert any("set aside" in note for note in three.notes) and "set aside" in three.to_latex()


def test_a_needless_factor_never_lowers_the_likelihood():
    cir, maturities, rng = get_model("cir"), np.array([0.25, 1, 5]), np.random.default_rng(0)
    params = np.array([0.06, 0.3, 0.075, -0.1])
    yields = cir.yields(params, cir.simulate(params, 60, 1 / 12, rng), maturities) + rng.normal(0, 1e-3, (60, 3))
    panel = yl.YieldPanel.regular(yields, maturities, 1 / 12)
    assert estimate(panel, "cir2").loglik >= estimate(panel, "cir").loglik - 1e-6


def test_lm_statistic_is_the_papers_formula_at_an_exact_maximum(bills, fits, monkeypatch):
    likelihood = QuasiLikelihood(get_model("cir"), bills)
    point = likelihood.parameters.point(fits["cir"].params)
    free = likelihood.parameters.interior(point)
    for _ in range(60):
        at = likelihood(point)
        point[free] += 0.5 * np.linalg.solve(at.curvature[free][:, free], at.gradient[free])

    def literal(scores, information, tested):
        bread = np.linalg.inv(information)
        step = bread[-tested:, -tested:] @ scores.sum(axis=0)[-tested:]
        influence = (scores @ bread)[:, -tested:]
        return step @ np.linalg.solve(influence.T @ influence, step)

    ours = fits["cir"].lm_test().statistic
    monkeypatch.setattr("yieldlab.estimators.curve.quasi_likelihood.robust_lm", literal)
    assert ours == pytest.approx(likelihood.lm_test(point).statistic, rel=1e-4)


def test_vasicek_matches_statsmodels_with_missing_yields_and_dates(bills):
    theta, kappa, sigma, price, noise = 0.06, 0.2, 0.02, 0.5, np.array([0.004, 0.002, 0.0, 0.001])
    yields = bills.yields.copy()
    yields[np.random.default_rng(0).random(yields.shape) < 0.1] = np.nan
    yields[100:104] = np.nan
    tau, decay = bills.maturities, np.exp(-kappa / 12)
    b = (1 - np.exp(-kappa * tau)) / kappa
    log_a = (theta + sigma * price / kappa - sigma**2 / (2 * kappa**2)) * (b - tau) - sigma**2 * b**2 / (4 * kappa)
    theirs = MLEModel(yields, k_states=1, initialization="stationary", tolerance=0)
    theirs["design"], theirs["obs_intercept"], theirs["obs_cov"] = (b / tau)[:, None], -log_a / tau, np.diag(noise**2)
    theirs["transition"], theirs["state_intercept"], theirs["selection"] = [[decay]], [theta * (1 - decay)], [[1.0]]
    theirs["state_cov"] = [[sigma**2 * (1 - decay**2) / (2 * kappa)]]
    expected = theirs.ssm.filter()

    kept = np.r_[:100, 104 : len(yields)]
    params = {"theta": theta, "kappa": kappa, "sigma": sigma, "lambda": price}
    params |= {f"noise_{label}": sd for label, sd in zip(bills.labels, noise, strict=True)}
    ours = filter_at(get_model("vasicek"), params, yl.YieldPanel(bills.dates[kept], tau, yields[kept]))
    assert ours.loglik == pytest.approx(expected.llf_obs.sum(), rel=1e-10)
    np.testing.assert_allclose(ours.mean[:, 0], expected.filtered_state[0, kept], rtol=1e-9)


@pytest.mark.parametrize(("name", "fixed"), [("vasicek", {}), ("cir2", {}), ("cir2", {"kappa1": 2, "noise_3m": 1e-3})])
def test_scores_match_numerical_derivatives(bills, name, fixed):
    model = get_model(name)
    likelihood = QuasiLikelihood(model, bills, fixed=fixed)
    values = [0.03, 2.0, 0.15, -0.5, 0.04, 0.1, 0.08, -0.15]
    point = likelihood.parameters.point(dict(zip(model.names, values, strict=False)), noise=0.002)
    steps = 1e-6 * np.diag(np.abs(point))
    slopes = [(likelihood(point + h).loglik - likelihood(point - h).loglik) / (2 * h.sum()) for h in steps]
    np.testing.assert_allclose(likelihood(point).gradient, slopes, rtol=1e-4)


@pytest.mark.parametrize("name", ["vasicek", "cir", "cir2"])
def test_restarting_returns_the_estimates(bills, fits, name):
    again = estimate(bills, name, start=fits[name].params)
    np.testing.assert_allclose(again.params, fits[name].params, rtol=1e-10)
    assert again.estimates.at_bound == fits[name].estimates.at_bound


def test_what_needs_saying_is_said(bills, fits):
    with pytest.warns(yl.YieldlabWarning, match="At a bound.*noise_6m"):
        fit = yl.fit(bills, "cir")
    assert np.isnan(fit.std_errors["noise_6m"])
    assert "at bound" in fit.summary()
    assert any("nearly integrated" in warning for warning in fits["cir2"].warnings)
    assert any("Feller" in note for note in fits["cir2"].notes)
    assert "NOT CONVERGED" in repr(replace(fit, converged=False))
    assert np.isfinite(fits["cir2"].quantities()["kappa_theta2"][1])
    lone = estimate(bills.select(["3m"]), "cir").lm_test()
    assert lone.statistic is None
    assert "no degrees of freedom" in lone.reason


@pytest.mark.parametrize("end", ["1979-09", "1987-02"])
def test_a_factor_at_zero_does_not_seem_to_pin_its_drift_down(curve, end):
    """The free start has no stationary law in it, so it needs no special treatment at the edge.

    The two maxima differ a little, which moves the first dates' scores and so a sandwich, but hardly the information.
    """
    panel = curve.select(end=end)
    fit = estimate(panel, "cir2" if end < "1980" else "cir3", errors="information")
    last = fit.model.factors
    assert f"theta{last}" in fit.estimates.at_bound
    free = estimate(panel, fit.model, start=fit.estimates.values, initial="parameter", errors="information")
    for name in (f"kappa_theta{last}", f"kappa_plus_lambda{last}"):
        assert fit.quantities()[name][1] == pytest.approx(free.quantities()[name][1], rel=0.2)
    (speed, error), half_life = fit.quantities()[f"kappa{last - 1}"], fit.quantities()[f"half_life{last - 1}"]
    assert half_life[1] == pytest.approx(np.log(2) / speed**2 * error, rel=0.01)


def test_fixed_parameters_and_common_noise(bills, fits):
    best = fits["cir"]
    held = estimate(bills, "cir", fixed={"kappa": best.params["kappa"]})
    assert held.loglik == pytest.approx(best.loglik, abs=1e-5)
    assert held.aic == pytest.approx(best.aic - 2, abs=1e-4)
    assert np.isnan(held.std_errors["kappa"])
    common = estimate(bills, "cir", noise="common")
    assert list(common.params.index[4:]) == ["noise"]
    assert common.loglik < best.loglik


def test_a_free_initial_state_fits_at_least_as_well(curve):
    stationary = estimate(curve, "cir")
    free = estimate(curve, "cir", initial="parameter")
    assert stationary.loglik < free.loglik < stationary.loglik + 10
    assert free.refilter().loglik == pytest.approx(free.loglik)


def test_a_maturity_that_varies_by_date():
    model, params, rng = get_model("cir"), np.array([0.06, 0.3, 0.075, -0.1]), np.random.default_rng(0)
    states = model.simulate(params, 200, 1 / 12, rng)
    terms = np.column_stack([np.full(200, 0.25), np.full(200, 2.0), rng.choice([5.0, 10.0, 25.0], 200)])
    yields = np.array([model.yields(params, x, tau) for x, tau in zip(states, terms, strict=True)])
    panel = yl.YieldPanel.regular(yields + rng.normal(0, 5e-4, yields.shape), [0.25, 2, 25], 1 / 12)
    fit = estimate(replace(panel, maturity_by_date=terms), "cir")
    assert fit.params["noise_25y"] == pytest.approx(5e-4, rel=0.15)
    assert fit.residuals["25y"].std() == pytest.approx(5e-4, rel=0.15)
    assert estimate(panel, "cir").loglik < fit.loglik - 100


def test_a_saved_fit_loads_whole(fits, tmp_path):
    fit, path = fits["cir2"], tmp_path / "fit.json"
    fit.save(path)
    for again in (yl.load_fit(path), pickle.loads(pickle.dumps(fit))):
        assert again.summary() == fit.summary()
        assert again.tidy().equals(fit.tidy())
        assert again.residuals.equals(fit.residuals)
    path.write_text(json.dumps(json.loads(path.read_text()) | {"format": 99}))
    with pytest.raises(yl.InputError, match="later yieldlab"):
        yl.load_fit(path)
    path.write_text("{")
    with pytest.raises(yl.InputError, match="damaged"):
        yl.load_fit(path)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"fixed": {"kapa": 1}}, "Did you mean 'kappa'"),
        ({"fixed": {"sigma": -1}}, "must be positive"),
        ({"start": {"kappa": 1}}, "also needs a value for theta"),
        ({"fixed": {"noise_1m": 0, "noise_3m": 0}}, "free of noise"),
        ({"nois": "common"}, "Did you mean 'noise'"),
        ({"errors": "white"}, "Unknown kind of standard errors"),
        ({"estimator": "kalmann"}, "Did you mean 'kalman'"),
    ],
)
def test_mistakes_name_their_cause(bills, arguments, message):
    with pytest.raises(yl.InputError, match=message):
        yl.fit(bills, "cir", **arguments)


def test_short_samples_and_negative_yields(bills):
    with pytest.raises(yl.InputError, match="Too few observations"):
        yl.fit(bills.select(end="1964-12"), "cir")
    negative = replace(bills, yields=bills.yields - 0.06)
    with pytest.raises(yl.InputError, match=r"negative .* Use a Gaussian model"):
        yl.fit(negative, "cir")
    assert estimate(negative, "vasicek").loglik == pytest.approx(5370.713, abs=0.005)


def test_an_estimated_initial_state_is_uncertain_by_one_shock_and_costs_the_test_nothing(curve):
    free = estimate(curve, "vasicek", initial="parameter")
    assert free.std_errors["initial"] == pytest.approx(free.params["sigma"] / 12**0.5, rel=0.05)
    assert free.lm_test().df == estimate(curve, "vasicek").lm_test().df == 5


def test_lm_test_leaves_out_shifts_that_the_model_spans():
    """Two Gaussian factors free all three intercepts. Testing one of those would leave the result to rounding."""
    model, maturities, rng = get_model("gaussian2"), np.array([0.25, 1, 10]), np.random.default_rng(0)
    truth = dict(zip(model.names, [0.1, 0.7, 0.02, -0.01, 0.1, 0.027, 0.013, -0.004, -0.12], strict=True))
    params = model.vector(truth)
    yields = model.yields(params, model.simulate(params, 500, 1 / 52, rng), maturities) + rng.normal(0, 2e-3, (500, 3))
    first, second = (
        estimate(yl.YieldPanel.regular(y, maturities, 1 / 52), model, start=truth, noise="common").lm_test()
        for y in (yields, yields * (1 + 1e-12))
    )
    assert first.df == 2
    assert first.statistic == pytest.approx(second.statistic, rel=1e-4)
