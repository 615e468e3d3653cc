"""AR(1) noise, against reference values and against filters that keep every noise in the state."""

from dataclasses import replace

import numpy as np
import pytest
from statsmodels.tsa.statespace.mlemodel import MLEModel

import yieldlab as yl
from yieldlab.api import estimate
from yieldlab.estimators.curve.quasi_likelihood import QuasiLikelihood
from yieldlab.filters.kalman import KalmanFilter
from yieldlab.filters.registry import filter_at
from yieldlab.measurement.registry import measurement_of
from yieldlab.models.registry import get_model
from yieldlab.numerics.kalman import Observations
from yieldlab.numerics.lag_plan import plan

NOISE = {"noise_3m": 0.012, "noise_1y": 0.008, "noise_5y": 0.002, "noise_10y": 0.003, "rho": 0.9}
VASICEK = {"theta": 0.065, "kappa": 0.1, "sigma": 0.02, "lambda": 0.2}
CIR = {"theta": 0.07, "kappa": 0.15, "sigma": 0.07, "lambda": -0.05}
CIR2 = dict(zip(get_model("cir2").names, [0.028, 1.2, 0.128, -0.4, 0.002, 0.01, 0.056, -0.019], strict=True))
GAUSSIAN2 = dict(
    zip(get_model("gaussian2").names, [0.09, 0.9, 0.02, -0.002, 0.1, 0.02, 0.01, -0.003, -0.1], strict=True)
)


@pytest.fixture(scope="module")
def panel(bundled):
    return bundled.select("3m,1y,5y,10y", start="1964-07")


def ragged(panel, seed):
    """With skipped dates, scattered holes, an empty row, a late start, an early end and a long absence."""
    rng = np.random.default_rng(seed)
    kept = np.sort(rng.choice(120, 105, replace=False))
    yields = np.where(rng.random((105, 4)) < 0.15, np.nan, panel.yields[kept])
    yields[40], yields[:9, 0], yields[-6:, 1], yields[60:85, 3] = np.nan, np.nan, np.nan, np.nan
    return yl.YieldPanel(panel.dates[kept], panel.maturities, yields)


def dense(name, values, panel, ahead=0):
    """statsmodels on the full grid of dates, with the noise in the state."""
    model, periods = get_model(name), np.cumsum(panel.gaps)
    s, K, N = model.system(model.vector(values), panel.maturities, panel.step), model.factors, len(panel.labels)
    grid, noise = np.full((periods[-1] + 1 + ahead, N), np.nan), [values[f"noise_{n}"] ** 2 for n in panel.labels]
    grid[periods] = panel.yields

    def block(first, rest):
        return np.block([[first, np.zeros((K, N))], [np.zeros((N, K)), np.diag(rest * np.ones(N))]])

    other = MLEModel(grid, K + N)
    other["obs_intercept"], other["design"] = s.intercept, np.hstack([s.loadings, np.eye(N)])
    other["state_intercept"], other["transition"] = np.append(s.drift, np.zeros(N)), block(s.transition, values["rho"])
    other["selection"], other["state_cov"] = (
        np.eye(K + N),
        block(s.variance, np.multiply(noise, 1 - values["rho"] ** 2)),
    )
    other.ssm.initialize_known(np.append(s.mean, np.zeros(N)), block(s.cov, noise))
    other.ssm.tolerance = 0
    return other.ssm.smooth(), periods


def test_check_values(panel):
    holes = panel.yields.copy()
    holes[::7, 1], holes[100] = np.nan, np.nan
    for name, values, data, expected in [
        ("vasicek", VASICEK | NOISE, panel, 5534.678420),
        ("vasicek", VASICEK | NOISE, replace(panel, yields=holes), 5302.055512),
        ("cir", CIR | NOISE, panel, 5567.564688),
        ("cir2", CIR2 | {"noise": 0.0022, "rho": 0.5}, panel, 5615.163249),  # the floor binds
    ]:
        assert filter_at(get_model(name), values, data).loglik == pytest.approx(expected, abs=1e-6)


def test_the_search_finds_the_reference_maxima(panel):
    fit = estimate(panel, "vasicek", noise_process="ar1")
    assert fit.loglik == pytest.approx(5565.1381, abs=1e-3)
    assert fit.lm_test().statistic == pytest.approx(19.83, abs=0.005)
    errors = fit.std_errors[["theta", "kappa", "sigma", "lambda", "rho"]]
    np.testing.assert_allclose(errors, [0.0267, 0.0188, 0.00192, 0.138, 0.0124], rtol=4e-3)
    assert estimate(panel, "vasicek", noise_process="ar1", noise="common").loglik == pytest.approx(5440.8189, abs=1e-3)
    assert estimate(panel, "cir", noise_process="ar1").loglik == pytest.approx(5602.5777, abs=1e-3)


@pytest.mark.parametrize(("name", "own"), [("vasicek", VASICEK), ("gaussian2", GAUSSIAN2)])
@pytest.mark.parametrize("seed", range(3))
def test_filter_smoother_and_surprises_match_statsmodels_on_ragged_data(panel, name, own, seed):
    values, data, model = own | NOISE | {"rho": [0.9, 0.4, -0.5][seed]}, ragged(panel, seed), get_model(name)
    (other, periods), ours, K = dense(name, values, data), filter_at(model, values, data), model.factors
    assert ours.loglik == pytest.approx(other.llf, abs=1e-7)
    np.testing.assert_allclose(ours.mean, other.filtered_state[:K, periods].T, atol=1e-10)
    errors = (other.forecasts_error / np.sqrt(other.forecasts_error_cov.diagonal().T)).T[periods]
    np.testing.assert_allclose(ours.surprises, np.where(np.isnan(data.yields), np.nan, errors), atol=1e-7)
    mean, cov = KalmanFilter().smooth(model, measurement_of(data.labels, noise_process="ar1"), data, values)
    np.testing.assert_allclose(mean, other.smoothed_state[:K, periods].T, atol=1e-8)
    np.testing.assert_allclose(cov, other.smoothed_state_cov[:K, :K, periods].transpose(2, 0, 1), atol=1e-10)


def test_forecasts_carry_the_last_residual(panel):
    values = GAUSSIAN2 | NOISE
    table = estimate(panel, "gaussian2", fixed=values, noise_process="ar1").forecast(6).table
    other = dense("gaussian2", values, panel, ahead=6)[0]
    for n, name in enumerate(panel.labels):
        np.testing.assert_allclose(table.loc[name]["mean"], other.forecasts[n, -6:], atol=1e-9)
        np.testing.assert_allclose(table.loc[name].std_error ** 2, other.forecasts_error_cov[n, n, -6:], rtol=1e-7)


@pytest.mark.parametrize(
    ("name", "values", "fixed", "holes"),
    [
        ("vasicek", VASICEK, {}, False),  # the variance becomes steady
        ("gaussian2", GAUSSIAN2, {"noise_1y": 0.008}, True),
        ("cir2", CIR2, {"rho": 0.7}, True),
        (
            "semiaffine1",
            dict(zip(get_model("semiaffine1").names, [0.005, 0.004, 0.05, 0.08, 0.1, -0.5], strict=True)),
            {},
            True,
        ),
    ],
)
def test_scores_are_the_likelihoods_derivatives(panel, name, values, fixed, holes):
    data = ragged(panel, 0) if holes else panel
    likelihood = QuasiLikelihood(get_model(name), data, measurement_of(data.labels, noise_process="ar1"), fixed=fixed)
    point = likelihood.parameters.point(values | NOISE)
    found = likelihood(point)
    steps = np.diag(1e-4 / np.sqrt(found.curvature.diagonal()))
    differences = [(likelihood(point + step).loglik - likelihood(point - step).loglik) / 2 for step in steps]
    np.testing.assert_allclose(steps @ found.gradient, differences, rtol=1e-5, atol=1e-9)
    np.testing.assert_allclose(likelihood.record(point).scores.sum(axis=0), found.gradient, rtol=1e-7)


def test_without_persistence_it_is_white_noise(panel):
    data, model = ragged(panel, 1), get_model("cir2")
    white, other = (
        QuasiLikelihood(model, data, measurement_of(data.labels)),
        QuasiLikelihood(model, data, measurement_of(data.labels, noise_process="ar1"), fixed={"rho": 0}),
    )
    point = white.parameters.point(CIR2)
    assert other(point).loglik == pytest.approx(white(point).loglik)
    np.testing.assert_allclose(other.information(point), white.information(point), rtol=1e-6)


def test_drawn_noise_has_the_stated_law_across_gaps():
    gaps = np.tile([1, 1, 3], 20000)
    noise = measurement_of(("1y",), noise_process="ar1").draw(
        {"noise_1y": 0.01, "rho": 0.8}, gaps, 1 / 12, np.random.default_rng(0)
    )[:, 0]
    assert noise.std() == pytest.approx(0.01, rel=0.02)
    for gap in (1, 3):
        later = np.flatnonzero(gaps[1:] == gap) + 1
        assert np.corrcoef(noise[later], noise[later - 1])[0, 1] == pytest.approx(0.8**gap, abs=0.02)


def test_mistakes_are_named(panel):
    with pytest.raises(yl.InputError, match="Did you mean 'ar1'"):
        estimate(panel, "cir", noise_process="ar")
    with pytest.raises(yl.InputError, match="between -1 and 1"):
        estimate(panel, "cir", noise_process="ar1", fixed={"rho": 1})
    with pytest.raises(yl.InputError, match="option of exact_ml"):
        estimate(panel, "cir", "exact_ml", noise_process="ar1")


@pytest.mark.parametrize("process", ["white", "ar1"])
def test_adjusted_errors_of_a_mean_approach_the_closed_form(process):
    """With all else known and a nearly exact yield, θ is the mean of an AR(1) that starts in its stationary law."""
    known = {"kappa": 0.02, "sigma": 0.01, "noise_0m": 1e-6} | ({"rho": 0.0} if process == "ar1" else {})
    rates = yl.simulate("vasicek", VASICEK | known | {"noise": 0.0}, maturities=["0m"], dates=120, seed=1)
    fixed, decay = known | {"lambda": 0.0}, np.exp(-0.02 / 12)
    variance = 0.01**2 / 0.04 / (1 + 119 * (1 - decay) / (1 + decay))
    robust, adjusted = (
        estimate(rates, "vasicek", start=VASICEK, fixed=fixed, noise_process=process, errors=kind)
        for kind in ("robust", "adjusted")
    )
    assert adjusted.std_errors.theta == pytest.approx(variance**0.5, rel=0.03)
    assert robust.std_errors.theta < 0.6 * variance**0.5  # the first date has nine tenths of the information
    assert ["first_date" in [note.code for note in fit.notes] for fit in (robust, adjusted)] == [
        process == "ar1",
        False,
    ]


@pytest.mark.parametrize("persistent", [0, 3, 4])
def test_the_plan_of_complete_data_is_the_general_one(persistent):
    rng = np.random.default_rng(persistent)
    rows, gaps = np.arange(4) + (rng.random((60, 4)) < 0.05), 1 + (rng.random(60) < 0.2)
    data = Observations(np.zeros((60, 4)), rows, gaps)
    # A hole at the very end takes the general way, and changes no earlier date.
    holed = data._replace(values=np.where(np.arange(240).reshape(60, 4) == 239, np.nan, 0.0))
    columns = np.where(np.arange(4) < persistent, 0.3, 0.0), np.zeros(4, np.int64)
    quick, general = plan(data, 2, *columns), plan(holed, 2, *columns)
    assert quick.widths is quick.places is general.widths is general.places is None
    for name in ("lags", "parked", "alike"):
        np.testing.assert_array_equal(getattr(quick, name)[:59], getattr(general, name)[:59])


def test_recorded_passes_stay_right_once_the_variance_has_settled(panel):
    """With ρ = 0 the white-noise filter's own kernel gives the same matrix by other algebra."""
    model, values = get_model("vasicek"), VASICEK | NOISE | {"rho": 0.0}
    lagged = QuasiLikelihood(model, panel, measurement_of(panel.labels, noise_process="ar1"), fixed={"rho": 0.0})
    plain = QuasiLikelihood(model, panel)
    point = lagged.parameters.point(values)
    np.testing.assert_allclose(lagged.information(point), plain.information(point), rtol=1e-7, atol=1e-6)
    np.testing.assert_allclose(lagged(point).curvature, plain(point).curvature, rtol=1e-7, atol=1e-6)
    np.testing.assert_allclose(lagged.record(point).predicted, plain.record(point).predicted, rtol=1e-9)
    np.testing.assert_allclose(
        lagged.information_before(point, 7), plain.information_before(point, 7), rtol=1e-7, atol=1e-6
    )
