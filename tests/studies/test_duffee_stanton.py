import numpy as np
import pytest
from scipy import optimize, signal

from yieldlab.paper.results import published_path
from yieldlab.paper.scorecard import read_published
from yieldlab.studies.experiments.autoregression import FittedSeries
from yieldlab.studies.jobs import copied, simulate
from yieldlab.studies.montecarlo.draws import Draws
from yieldlab.studies.project import Project

STUDY = "duffee_stanton"


@pytest.fixture(scope="module")
def compared():
    project = Project({"studies": [STUDY]})
    study, cells = project.study(STUDY), []
    for name, experiment in study.experiments.items():
        draws = Draws(simulate(project, STUDY, name, range(3)))
        assert not any(draws.errors)
        cells += experiment.cells(draws, {})
    ours = {cell.key: cell.value for cell in copied(cells, study.copies, STUDY)}
    return ours, read_published(published_path(project, STUDY))


def test_every_printed_cell_is_made(compared):
    ours, printed = compared
    missing = {key[4:] for key in printed if key not in ours}
    assert missing == {("delta0", "mean_se_lower_bound"), ("observations", "n"), ("replications", "n")}


def test_true_values_and_what_they_imply_are_the_printed_ones(compared):
    ours, printed = compared
    for key, cell in printed.items():
        if key[5] == "true":
            assert abs(ours[key] - cell.value) <= 0.5 * cell.resolution, key


def test_the_closed_forms_of_the_autoregression_against_a_long_simulation():
    rng, truth = np.random.default_rng(0), np.array([0.0, 0.9, 1.0])
    few, many = (signal.lfilter([1], [1, -0.9], rng.standard_normal(n)) for n in (60, 500_000))
    short, long = FittedSeries(few), FittedSeries(np.append(many, -many))  # antithetic, so that its mean is exact
    assert short.emm_moments(truth) == pytest.approx(long.ml_moments(short.estimate), abs=0.01)

    def curvature(sample):
        moved = [
            sample.ml_moments(short.estimate + h) - sample.ml_moments(short.estimate - h) for h in 1e-5 * np.eye(3)
        ]
        return np.array(moved) / 2e-5

    bend = curvature(long) @ np.linalg.inv(curvature(short))
    assert short.robust_variance(truth) == pytest.approx(bend @ short.variance @ bend.T, rel=0.03, abs=0.02)

    def criterion(alpha):
        moments = short.emm_moments(np.array([alpha, 0.9, 1.0]))
        return 59 * moments @ np.linalg.solve(short.variance, moments)

    best = optimize.minimize_scalar(criterion, (0, 1e-3))
    assert short.restricted(short.emm_moments, truth) == pytest.approx((best.x, best.fun), rel=1e-5)


def test_a_climb_that_sticks_at_a_bound_gives_way_to_the_search():
    # From the truth this one runs to κθ = 0 and σ = 32, where J is 131.
    (row,) = simulate(Project({"studies": [STUDY]}), STUDY, "cir", [436])
    assert row["cir/emm:chi2:statistic"] < 62
    assert row["cir/emm:sigma"] < 1
    assert not row["cir/emm:not_converged"]
