"""What pins down expectations: a prior on Sharpe ratios, a view of the long run, and surveys whose errors persist."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import yieldlab as yl
from yieldlab.api import estimate
from yieldlab.cli import main
from yieldlab.estimators.curve.quasi_likelihood import QuasiLikelihood
from yieldlab.estimators.curve.sharpe_prior import SharpePrior
from yieldlab.models.curve import Outlook

pytestmark = pytest.mark.filterwarnings("ignore::yieldlab.YieldlabWarning")
by_statsmodels = runpy.run_path(Path(__file__).with_name("plain.py"))["by_statsmodels"]


@pytest.fixture(scope="module")
def panel():
    return yl.example_yields().select(["3m", "2y", "5y", "10y"], start=1990, end=2007)


@pytest.fixture(scope="module")
def free(panel):
    return estimate(panel, "a0_2", noise="common")


@pytest.fixture(scope="module")
def shrunk(panel):
    return estimate(panel, "a0_2", noise="common", sharpe=0.3)


def likelihood_of(fit):
    return QuasiLikelihood(fit.curve, fit.panel, fit.measurement, fit.filter, sharpe=fit.options.get("sharpe"))


def assert_scores_are_differences(fit):
    likelihood = likelihood_of(fit)
    point = likelihood.parameters.point(fit.estimates.values) * 0.99
    steps = 1e-6 * np.diag(point)
    differences = [(likelihood(point + step).loglik - likelihood(point - step).loglik) / 2e-6 for step in steps]
    assert likelihood(point).gradient * point == pytest.approx(differences, rel=1e-4, abs=1e-3)


def test_the_prior_is_on_the_prices_of_risk_of_the_fitted_factors(shrunk):
    model, params, _ = shrunk.factor_values()
    d = model.at(params)
    space = model.system(params, shrunk.panel.maturities)
    factors = np.linalg.lstsq(space.loadings, (shrunk.panel.yields - space.intercept).T)[0].T
    gaps = d.level - d.level_q - factors @ (d.speed - d.speed_q).T
    prices = np.linalg.solve(np.linalg.cholesky(d.variance[0]), gaps.T).T
    constant, varying = SharpePrior(0.3, model, shrunk.panel, shrunk.measurement).prices_of_risk(params[None] + 0j)
    assert constant[0].real == pytest.approx(prices.mean(axis=0))
    assert (varying.real**2).sum() == pytest.approx(prices.var(axis=0).sum())
    assert_scores_are_differences(shrunk)


def test_the_log_likelihood_leaves_the_prior_out_and_the_errors_include_it(free, shrunk):
    assert shrunk.loglik == pytest.approx(shrunk.refilter().loglik) and shrunk.loglik < free.loglik
    assert (shrunk.std_errors.filter(like="kappa") < free.std_errors.filter(like="kappa")).all()
    assert shrunk.lm_test().statistic is None and "prior" in shrunk.to_latex()
    with pytest.raises(yl.InputError, match="without sharpe"):
        shrunk.stability_test(["2000"])


def test_a_vague_prior_gives_the_maximum_of_the_likelihood_and_a_tight_one_no_price_of_risk(panel, free):
    assert estimate(panel, "a0_2", noise="common", sharpe=1e4).loglik == pytest.approx(free.loglik, abs=1e-4)
    assert abs(estimate(panel, "vasicek", noise="common", sharpe=1e-3).params["lambda"]) < 1e-3


def test_a_shadow_rate_takes_the_prior_and_a_view():
    panel = yl.example_yields().select(["3m", "2y", "10y"], start=2005)
    fit = estimate(panel, "shadow2", noise="common", bound=0, sharpe=0.5, long_run=(0.03, 0.001))
    assert fit.converged and fit.term_premia("5y5y").table.expected_rate.iloc[-1] == pytest.approx(0.03, abs=0.002)


@pytest.mark.parametrize(("model", "sharpe"), [("cir", 0.5), ("a0_2", 0), ("a0_2", "high")])
def test_a_prior_that_makes_no_sense_is_refused(panel, model, sharpe):
    with pytest.raises(yl.InputError, match="sharpe is"):
        estimate(panel, model, sharpe=sharpe)


@pytest.mark.parametrize("process", ["white", "ar1"])
def test_the_conditional_likelihood_is_that_of_statsmodels(panel, process):
    fit = estimate(panel, "a0_2", noise="common", noise_process=process, initial="conditional")
    space = fit.curve.system(fit.curve.vector(fit.params), panel.maturities, panel.step)
    noise = np.full(4, fit.params["noise"]), np.full(4, fit.params.get("rho", 0.0))
    assert fit.loglik == pytest.approx(by_statsmodels(space, range(4), panel.yields, *noise, True), abs=1e-5)
    assert fit.nobs == len(panel.dates) - 1 and fit.converged
    assert_scores_are_differences(fit)


def test_conditioning_on_the_first_date_moves_the_premium_as_an_independent_trial_found(outside):
    panel = yl.read_yields(outside / "data/macro/br2017_yields.csv")
    fits = [estimate(panel, "a0_3", noise="common", initial=initial) for initial in ("stationary", "conditional")]
    assert [fit.term_premia("10y").table.premium.mean() for fit in fits] == pytest.approx([0.0158, 0.0243], abs=2e-4)


def test_a_view_pulls_expectations_as_far_as_it_is_sure(panel, free):
    def expected(fit):
        return fit.term_premia("5y5y").table.expected_rate.iloc[-1]

    vague, sure = (estimate(panel, "a0_2", noise="common", long_run=(0.02, sd)) for sd in (0.02, 1e-4))
    assert expected(free) > expected(vague) > expected(sure) == pytest.approx(0.02, abs=1e-4)


def test_one_view_stays_on_its_date_in_other_windows_and_in_a_saved_fit(panel, free, tmp_path):
    fit = estimate(panel, "a0_2", noise="common", long_run=("2%", "0.1%"))
    fit.save(tmp_path / "fit.json")
    loaded = yl.load_fit(tmp_path / "fit.json")
    assert loaded.term_premia().table.equals(fit.term_premia().table)
    with_view, without = (one.term_premia("10y", real_time=True, start=2006).table.premium for one in (loaded, free))
    assert with_view[:-1].to_numpy() == pytest.approx(without[:-1].to_numpy(), abs=1e-6)


@pytest.mark.parametrize("view", [(2.5, 1.0), (0.025, 0), "soon", (0.025, 0.01, 3)])
def test_a_view_that_cannot_be_read_is_refused(panel, view):
    with pytest.raises(yl.InputError, match="long_run"):
        estimate(panel, "a0_2", long_run=view)


@pytest.mark.parametrize("process", ["white", "ar1"])
def test_errors_that_persist_in_surveys_and_views_give_the_likelihood_of_statsmodels(panel, process):
    months = pd.DatetimeIndex(panel.dates)
    rows = np.arange(1, len(months), 3)
    errors = np.convolve(np.random.default_rng(0).normal(0, 0.002, len(rows)), [1, 0.7, 0.4], "same")
    answers = panel.yields[rows, 1] + errors
    later = (months[rows] + pd.DateOffset(years=1)).strftime("%Y-%m-%d")
    table = {"series": "year", "known": months[rows].strftime("%Y-%m-%d"), "start": later, "end": later}
    surveys = yl.read_surveys(pd.DataFrame(table | {"maturity": "3m", "percent": 100 * answers}))
    views = pd.Series(0.045, months[::12])
    options = {"noise_process": process, "surveys": surveys, "survey_process": "ar1", "long_run": (views, 0.01)}
    fit = estimate(panel, "a0_2", noise="common", **options)

    outlooks = (Outlook(12, 12, 0.25), Outlook(60, 120, 0.0))
    space = fit.curve.surveyed(fit.curve.vector(fit.params)[None] + 0j, panel.maturities, panel.step, outlooks).real()
    values = np.column_stack([panel.yields, np.full((len(months), 2), np.nan)])
    values[rows, 4] = answers
    values[::12, 5] = 0.045
    p = fit.params
    noise = np.array([*[p["noise"]] * 4, p["survey_noise_year"], 0.01])
    rhos = np.array([*[p.get("rho", 0.0)] * 4, p["survey_rho"], 0.5 ** (1 / 36)])
    assert fit.loglik == pytest.approx(by_statsmodels(space, range(6), values, noise, rhos), abs=1e-5)
    assert p["survey_rho"] > 0.5 and not fit.term_premia().warnings
    assert_scores_are_differences(fit)


def test_the_options_have_their_flags(panel, tmp_path, capsys):
    (100 * panel.to_frame()).to_csv(tmp_path / "yields.csv")
    (tmp_path / "views.csv").write_text("date,percent\n2000-01,4.5\n2007-06,4\n")
    flags = ["--sharpe", "0.5", "--initial", "conditional", "--long-run", f"{tmp_path / 'views.csv'},0.5%"]
    with pytest.raises(SystemExit, match="0"):
        main(["fit", str(tmp_path / "yields.csv"), "--model", "a0_2", "--noise", "common", *flags])
    shown = " ".join(capsys.readouterr().out.split())
    assert "2 views. The last is of 4.00%" in shown and "Sharpe ratio of 0.5" in shown and "215 observations" in shown


def test_conditional_errors_leave_out_what_the_first_date_says_of_a_slow_mean():
    truth = {"theta": 0.05, "kappa": 0.03, "sigma": 0.01, "lambda": 0.2, "noise": 0.0005}
    drawn = yl.simulate("vasicek", truth, maturities=["3m", "2y", "10y"], dates=360)
    fit = estimate(drawn, "vasicek", noise="common", errors="conditional")
    # The mean of an Ornstein-Uhlenbeck process over T years, given its start, has the error σ / (κ √T).
    assert fit.std_errors["theta"] == pytest.approx(fit.params["sigma"] / fit.params["kappa"] / np.sqrt(30), rel=0.15)
