import numpy as np
import pytest

from yieldlab.studies.jobs import simulate
from yieldlab.studies.montecarlo.draws import Draws
from yieldlab.studies.project import Project


@pytest.fixture(scope="module")
def project():
    return Project({"studies": ["small_samples"], "on_request": ["validation"]})


def cells_of(project, name, count):
    draws = Draws(simulate(project, "validation", name, range(count)))
    cells = project.study("validation").experiments[name].cells(draws, {})
    return draws, {cell[3:6]: cell.value for cell in cells}


def test_a_study_on_request_is_known_but_not_built(project):
    assert list(project.sources) == ["small_samples", "validation"]
    assert project.default_studies == ["small_samples"]


def test_the_size_experiment_counts_rejections(project):
    draws, cells = cells_of(project, "cir_T150", 20)
    assert set(draws["bootstrap"]) <= {0, 1}
    assert cells["bootstrap", "lm", "reject05"] == draws["bootstrap"].sum() / 20 < 0.25
    assert cells["bootstrap", "failed", "n"] == 0


def test_the_correction_experiment_compares_with_the_truth(project):
    draws, cells = cells_of(project, "correction", 3)
    assert cells["corrected", "speed", "true"] == pytest.approx(0.205)
    assert (draws["speed:corrected"] < draws["speed:estimate"]).all()
    assert cells["corrected", "speed", "bias"] == pytest.approx(draws["speed:corrected"].mean() - 0.205)
    covered = (draws["speed:lower"] < 0.205) & (draws["speed:upper"] > 0.205)
    assert cells["corrected", "speed", "coverage95"] == np.mean(covered)
