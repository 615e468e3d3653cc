import numpy as np
import pytest

from yieldlab import InputError
from yieldlab.api import estimate
from yieldlab.studies import jobs
from yieldlab.studies.experiments.disturbed import Disturbed
from yieldlab.studies.montecarlo import replications
from yieldlab.studies.montecarlo.draws import Draws
from yieldlab.studies.project import Project

VASICEK = {
    "kind": "what_if",
    "model": "vasicek",
    "truth": {"theta": 0.05, "kappa": 0.3, "sigma": 0.02, "lambda": 0.5, "noise": 0.001},
    "maturities": ["3m", "1y", "5y"],
    "frequency": "monthly",
    "dates": 120,
}


def run(count, **keys):
    project = Project({"study": {"title": "T", "experiments": {"x": {"table": 1} | keys}}})
    draws = Draws(jobs.simulate(project, "study", "x", range(count)))
    cells = project.study("study").experiments["x"].cells(draws, {})
    return draws, {(cell.panel, *cell.key[3:]): cell.value for cell in cells}


def test_each_case_is_summarised_beside_the_replications_as_they_went():
    cases = {"low": {"within": {"theta": [None, 0.05]}}, "stalled": {"unmoved": 0.25, "parameters": ["theta"]}}
    draws, cells = run(20, **VASICEK, cases=cases)
    theta, sigma = draws["vasicek/kalman:theta"], draws["vasicek/kalman:sigma"]
    assert cells["x", "kalman", "theta", "mean"] == pytest.approx(theta.mean())
    assert cells["low", "kalman", "sigma", "mean"] == pytest.approx(sigma[theta <= 0.05].mean())
    assert cells["low", "kalman", "set_aside", "n"] == (theta > 0.05).sum() > 0
    assert cells["stalled", "kalman", "theta", "mean"] == pytest.approx((5 * 0.05 + theta[5:].sum()) / 20)
    assert cells["stalled", "kalman", "sigma", "mean"] == pytest.approx(sigma.mean())


@pytest.mark.parametrize(
    ("cases", "message"), [({"low": {"within": {"thetta": [0, 1]}}}, "Did you mean 'theta'"), ({"x": {}}, "own panel")]
)
def test_a_mistaken_case_is_named(cases, message):
    with pytest.raises(InputError, match=message):
        run(2, **VASICEK, cases=cases)


def test_a_search_that_never_moves_changes_only_emms_restricted_estimate():
    usual, stalled = (run(30, kind="autoregression", beta=0.99, dates=200, unmoved=share)[0] for share in (0, 1))
    assert not stalled["emm:alpha_restricted"].any()
    assert (stalled["emm:alpha_restricted:pvalue"] <= usual["emm:alpha_restricted:pvalue"]).all()
    assert stalled["exact_ml:alpha_restricted"].tolist() == usual["exact_ml:alpha_restricted"].tolist()


def test_disturbed_yields_get_the_noise_and_the_moments_asked_for(bundled):
    fit = estimate(bundled.select(["1m", "3m", "6m"], start="1964-07"), "vasicek")
    fits, at = {"vasicek/kalman": fit}, {"kind": "disturbed", "table": "1", "sample": "s"}
    moments = Disturbed(**at, means=[0.05, 0.06, 0.07], sds=[0.01, 0.02, 0.03]).disturb(fit, np.random.default_rng(0))
    assert moments.mean(axis=0) == pytest.approx([0.05, 0.06, 0.07])
    assert moments.std(axis=0, ddof=1) == pytest.approx([0.01, 0.02, 0.03])

    noisier = Disturbed(**at, noise=[0.01, 0, 0])
    draws = Draws(replications.run(noisier.replicator(fits), 1, "x", range(10)))
    cells = {cell.key[4:]: cell.value for cell in noisier.cells(draws, fits)}
    assert cells["noise_1m", "undisturbed"] < 0.006
    assert cells["noise_1m", "mean"] == pytest.approx(0.01, rel=0.05)
    with pytest.raises(InputError, match="one number for each of 1m, 3m, 6m"):
        Disturbed(**at, noise=[0.01]).replicator(fits)


@pytest.mark.parametrize(("least", "made"), [(194, True), (195, False)])
def test_a_sample_too_short_for_an_estimator_gives_no_cells(least, made, tmp_path):
    analysis = {"kind": "short_rate", "table": 1, "fits": ["ckls"], "least_dates": least}
    sample = {"data": "d", "maturities": ["3m"], "start": "1975-01", "analyses": [analysis]}
    study = {"title": "T", "data": {"d": {"files": ["mcculloch_kwon.csv"]}}, "samples": {"s": sample}}
    assert bool(jobs.estimate_sample(Project({"study": study}, tmp_path), "study", "s")["cells"]) == made
