from copy import copy
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from yieldlab.api import estimate
from yieldlab.data.surveys import Surveys
from yieldlab.estimators.curve.quasi_likelihood import QuasiLikelihood
from yieldlab.filters.extended import ExtendedFilter
from yieldlab.filters.kalman import KalmanFilter
from yieldlab.measurement.registry import measurement_for
from yieldlab.models.registry import get_model


@pytest.fixture(scope="module")
def panel(treasury):
    return treasury.select(start="2007", end="2012")


@pytest.fixture(scope="module")
def holed(panel):
    yields = np.where(np.random.default_rng(0).random(panel.yields.shape) < 0.15, np.nan, panel.yields)
    kept = np.arange(len(yields)) != 30
    return replace(panel, dates=panel.dates[kept], yields=yields[kept], as_quoted=None)


@pytest.fixture(scope="module")
def surveys(panel):
    known = np.repeat(panel.dates[::3].astype("M8[D]"), 2)
    far = np.arange(len(known)) % 2
    values = np.repeat(panel.yields[::3, 1], 2) + 0.01 * far
    starts, ends = known + 180 * (1 - far), known + np.where(far, 3650, 270)
    return Surveys(np.where(far, "far", "near"), known, starts, ends, np.full(len(known), 0.25), values)


def fine(model):
    other = copy(model)
    other.density = 60.0
    return other


def plain_filter(model, values, panel, iterations, shifts):
    params, total = model.vector(values), 0.0
    s = model.transition(params, panel.step)
    x, P = s.mean, s.cov
    for y, gap, shift in zip(panel.yields, panel.gaps, shifts, strict=True):
        for _ in range(gap):
            x, P = s.drift + s.transition @ x, s.transition @ P @ s.transition.T + s.variance
        seen, point, own = np.isfinite(y), x, np.append(params[:-1], params[-1] + shift)
        for _ in range(iterations or 200):
            Z = model.slopes(own, point[None], panel.maturities)[0][seen]
            error = (y - model.yields(own, point[None], panel.maturities)[0])[seen] - Z @ (x - point)
            F = Z @ P @ Z.T + values["noise"] ** 2 * np.eye(seen.sum())
            gain = P @ Z.T @ np.linalg.inv(F)
            move = x + gain @ error - point
            point = point + (move if iterations else 0.8 * move)
            if not iterations and np.abs(move).max() < 1e-10:
                break
        total += multivariate_normal.logpdf(error, cov=F)
        x, P = point, P - gain @ Z @ P
    return total


@pytest.mark.parametrize("iterations", [1, 2, None])
def test_the_kernel_equals_a_plain_filter(three, holed, iterations):
    model, panel = get_model("shadow3"), holed.select(start="2008-09", end="2009-12")
    moving = model.configured(bound={"2008": 0.001, "2009-06": -0.001})
    found = ExtendedFilter(iterations).run(moving, measurement_for(panel, "common", "white"), panel, three)
    assert found.loglik == pytest.approx(plain_filter(model, three, panel, iterations, moving.shifts(panel.dates)))


@pytest.mark.parametrize("iterations", [1, 2, None])
@pytest.mark.parametrize(("process", "gaps", "asked"), [("white", 0, 0), ("white", 1, 1), ("ar1", 0, 0), ("ar1", 1, 1)])
def test_scores_equal_differences(three, panel, holed, surveys, iterations, process, gaps, asked):
    data, model = holed if gaps else panel, get_model("shadow3").configured(bound={"2007": 0.0, "2011": -0.001})
    measurement = measurement_for(data, "common", process, surveys=surveys if asked else None)
    likelihood = QuasiLikelihood(model, data, measurement, ExtendedFilter(iterations))
    point = likelihood.parameters.point(three | ({"rho": 0.6} if process == "ar1" else {}), noise=0.003)
    _, gradient, curvature = likelihood(point)[:3]
    # Along random directions, scaled so that every parameter counts alike.
    for move in 1e-4 * np.random.default_rng(0).standard_normal((4, len(point))) / np.sqrt(curvature.diagonal()):
        change = (likelihood(point + move).loglik - likelihood(point - move).loglik) / 2
        assert gradient @ move == pytest.approx(change, rel=1e-4, abs=2e-8)


@pytest.mark.parametrize("process", ["white", "ar1"])
def test_a_far_bound_gives_the_gaussian_filter_and_smoother(three, holed, process):
    measurement, values = measurement_for(holed, "common", process), three | {"bound": -1.0, "rho": 0.6}
    ours = ExtendedFilter(), fine(get_model("shadow3"))
    (loglik, smoothed), (gaussian, expected) = (
        (own.run(model, measurement, holed, values).loglik, own.smooth(model, measurement, holed, values)[0])
        for own, model in (ours, (KalmanFilter(), get_model("a0_3")))
    )
    assert loglik == pytest.approx(gaussian, abs=1e-6)
    assert smoothed == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    ("bound", "iterations", "expected"),
    [(0, 1, 17441.7876), (0, None, 17428.1591), (-1, 1, 17095.0207), (-1, None, 17095.0207)],
)
def test_check_values(three, liu_wu, bound, iterations, expected):
    measurement = measurement_for(liu_wu, "common", "white")
    for model, margin in ((fine(get_model("shadow3")), 1e-4), (get_model("shadow3"), 0.01)):
        found = ExtendedFilter(iterations).run(model, measurement, liu_wu, three | {"bound": bound})
        assert found.loglik == pytest.approx(expected, abs=margin)


def test_the_search_finds_an_independent_maximum(liu_wu):
    found = estimate(liu_wu, "shadow3", noise="common")
    polished = estimate(liu_wu, fine(found.model), start=found.estimates.values, noise="common")
    assert 17547.360 <= polished.loglik < 17547.360 + 0.02  # closer than that, the search counts maxima as one
    assert found.loglik == pytest.approx(polished.loglik, abs=0.1)


def test_dates_that_do_not_settle_are_warned_of(three, panel):
    assert not estimate(panel, "shadow3", fixed=three, noise="common").warned("unsettled")
    strained = estimate(panel, "shadow3", fixed=three | {"bound": 0.01, "noise": 1e-6}, noise="common")
    assert strained.warned("unsettled")
    assert np.isfinite(strained.loglik)
