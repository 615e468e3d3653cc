"""Surveys in the likelihood, against a plain filter whose survey rows come from closed forms."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal

import yieldlab as yl
from yieldlab.api import estimate
from yieldlab.measurement.series.surveys import place
from yieldlab.models.curve import Outlook
from yieldlab.models.registry import get_model
from yieldlab.support.errors import code_of
from yieldlab.uses.resampling.bootstrap import Bootstrap

TRUTH = {"theta": 0.05, "kappa": 0.2, "sigma": 0.012, "lambda": 0.3}
SPANS = {"near": (3, 6), "far": (0, 60)}  # months ahead
NOISE = {"noise": 0.001, "survey_noise_near": 0.002, "survey_noise_far": 0.003}
MODEL, MATURITIES = get_model("vasicek"), np.array([0.25, 1.0, 5.0])
DATES = pd.date_range("2000-01-31", periods=120, freq="ME")
ROWS = range(1, 120, 3)


def survey_row(first, last):
    """The intercept and loading of the 3-month yield's expected average, from E r(h) = θ + exp(−κh)(r − θ)."""
    months = np.arange(first, last + 1)
    kept = np.trapezoid(np.exp(-TRUTH["kappa"] * months / 12)) / (last - first)
    bill = MODEL.system(MODEL.vector(TRUTH), np.array([0.25]))
    return bill.intercept[0] + bill.loadings[0, 0] * TRUTH["theta"] * (1 - kept), bill.loadings[0, 0] * kept


@pytest.fixture(scope="module")
def world():
    rng = np.random.default_rng(5)
    rates = MODEL.simulate(MODEL.vector(TRUTH), len(DATES), 1 / 12, rng)
    yields = MODEL.yields(MODEL.vector(TRUTH), rates, MATURITIES) + NOISE["noise"] * rng.standard_normal((120, 3))
    rows = []
    for row in ROWS:
        for name, (first, last) in SPANS.items():
            (a, b), month = survey_row(first, last), DATES[row].to_period("M")
            value = a + b * rates[row, 0] + NOISE[f"survey_noise_{name}"] * rng.standard_normal()
            rows.append([name, f"{month}-15", str(month + first + 1), str(month + last), "3m", 100 * value])
    table = pd.DataFrame(rows, columns=["series", "known", "start", "end", "maturity", "percent"])
    return yl.YieldPanel(DATES.to_numpy("M8[D]"), MATURITIES, yields), yl.read_surveys(table), table


@pytest.fixture(scope="module")
def fit(world):
    return estimate(world[0], "vasicek", noise="common", surveys=world[1])


@pytest.mark.parametrize("rho", [None, 0.7])
def test_the_likelihood_is_the_joint_normal_density(world, rho):
    panel, surveys, table = world
    space = MODEL.system(MODEL.vector(TRUTH), MATURITIES)
    seen = [
        (row, column, panel.yields[row, column], space.intercept[column], space.loadings[column, 0], NOISE["noise"])
        for row in range(120)
        for column in range(3)
    ]
    for at, one in table.iterrows():
        seen.append(
            (
                ROWS[at // 2],
                3 + at,
                one.percent / 100,
                *survey_row(*SPANS[one.series]),
                NOISE[f"survey_noise_{one.series}"],
            )
        )
    rows, columns, values, a, b, sd = np.array(seen).T
    lags = abs(rows[:, None] - rows)
    cov = np.outer(b, b) * TRUTH["sigma"] ** 2 / (2 * TRUTH["kappa"]) * np.exp(-TRUTH["kappa"] * lags / 12)
    cov += np.outer(sd, sd) * (columns[:, None] == columns) * (rho or 0.0) ** lags
    fixed = {"kappa": 0.2} | NOISE | ({"rho": rho} if rho else {})
    options = {"noise": "common", "noise_process": "ar1" if rho else "white", "surveys": surveys}
    ours = estimate(panel, "vasicek", fixed=TRUTH | fixed, **options)
    assert ours.loglik == pytest.approx(multivariate_normal(a + b * TRUTH["theta"], cov).logpdf(values), abs=1e-6)


@pytest.mark.parametrize(
    ("name", "params", "state"),
    [
        ("cir", {"theta": 0.05, "kappa": 0.4, "sigma": 0.1, "lambda": -0.1}, [0.01]),
        ("vasicek", TRUTH, [0.09]),
    ],
)
def test_expectations_are_the_means_of_simulated_paths(name, params, state):
    model, rng = get_model(name), np.random.default_rng(1)
    vector, state = model.vector(params), np.array(state)
    paths = np.array([model.simulate(vector, 30, 1 / 12, rng, state) for _ in range(1500)])
    # A path begins one month after its state.
    averages = np.trapezoid(model.yields(vector, paths, np.array([0.25]))[:, 5:, 0], axis=1) / 24
    expected = model.outlooks(vector, state[None], (Outlook(6, 30, 0.25),))[0, 0]
    assert expected == pytest.approx(averages.mean(), abs=3 * averages.std() / 1500**0.5)


def test_the_truth_is_recovered_and_the_fit_says_what_it_used(world, fit):
    for name, value in (TRUTH | NOISE).items():
        assert abs(fit.params[name] - value) < 3 * fit.std_errors[name], name
    assert fit.std_errors["theta"] < estimate(world[0], "vasicek", noise="common").std_errors["theta"] / 5
    assert "80 survey forecasts" in next(note for note in fit.notes if code_of(note) == "surveys_used")
    assert not fit.warnings


@pytest.mark.parametrize("frequency", ["B", "W-FRI", "ME", "MS", "QE", "YE"])
def test_a_forecast_stands_on_the_first_date_when_it_was_known(world, frequency):
    dates = pd.date_range("2002-01-01", "2007-12-31", freq=frequency).to_numpy("M8[D]")
    surveys = world[1]
    entries = place(surveys, yl.YieldPanel(dates, MATURITIES, np.full((len(dates), 3), 0.05))).entries
    rows, columns = np.nonzero(entries >= 0)
    known = surveys.known[entries[rows, columns]]
    assert set(columns) == {0, 1}
    assert (known <= dates[rows]).all()
    assert (known > dates[rows - 1])[rows > 0].all()
    assert (dates[rows] - known).max() < np.timedelta64(100, "D")


def test_later_surveys_change_no_earlier_number(world, fit):
    panel, surveys, _ = world
    other = replace(surveys, values=surveys.values + 0.004 * (surveys.known >= np.datetime64("2008-02-15")))
    before = panel.dates < np.datetime64("2008-02-15")
    changed = fit.apply(panel, surveys=other).states.to_numpy() != fit.apply(panel).states.to_numpy()
    assert not changed[before].any()
    assert changed[~before][0].all()
    real_time = [
        one.term_premia("5y", real_time=True, start="2006").table.premium.to_numpy()
        for one in (fit, estimate(panel, "vasicek", noise="common", surveys=other))
    ]
    np.testing.assert_array_equal(real_time[0] == real_time[1], before[72:])


def test_a_saved_fit_keeps_its_surveys(fit, tmp_path):
    fit.save(tmp_path / "fit.json")
    loaded = yl.load_fit(tmp_path / "fit.json")
    assert (loaded.notes, str(loaded)) == (fit.notes, str(fit))
    assert loaded.apply(fit.panel).loglik == pytest.approx(fit.loglik, abs=1e-8)
    pd.testing.assert_frame_equal(loaded.term_premia().table, fit.term_premia().table)


def test_the_bootstrap_draws_surveys_too(fit):
    sampler, rng = Bootstrap(fit, 39, 1), np.random.default_rng(2)
    drawn = [sampler.sample(rng) for _ in range(20)]
    noise = [
        estimate(
            one.panel,
            "vasicek",
            None,
            fit.estimates.values,
            noise="common",
            surveys=one.measurement.supplements["surveys"].given,
        ).params["survey_noise_far"]
        for one in drawn
    ]
    assert np.mean(noise) == pytest.approx(fit.params["survey_noise_far"], rel=0.1)
    assert np.std(noise) == pytest.approx(fit.std_errors["survey_noise_far"], rel=0.5)


@pytest.mark.parametrize(
    ("rows", "shift", "code"),
    [
        (slice(0, 6), 0, "surveys_unused"),
        (slice(0, 24), 0, "few_surveys"),
        ([1, 3, *range(0, 80, 2)], 0, "surveys_left_out"),
        (slice(None), 1, "surveys_disagree"),
    ],
)
def test_warnings(world, rows, shift, code):
    table = world[2].iloc[rows]
    surveys = yl.read_surveys(table.assign(percent=table.percent + shift * np.linspace(-5, 5, len(table))))
    assert estimate(world[0], "vasicek", noise="common", surveys=surveys).warned(code)
