from itertools import pairwise

import pytest

from yieldlab import InputError
from yieldlab.api import estimate
from yieldlab.display import style
from yieldlab.paper.figures.sampling import EstimatesFigure
from yieldlab.paper.results import Results
from yieldlab.studies.jobs import write_collected
from yieldlab.studies.montecarlo.draws import Draws
from yieldlab.studies.project import Project


def drawn(folder, columns):
    experiment = {"kind": "autoregression", "table": 1, "beta": 0.5, "dates": 10}
    project = Project({"study": {"title": "T", "experiments": {"x": experiment}}}, folder)
    write_collected(project.results / "study", [], {}, "full")
    results = Results(project, "study")
    results.draws = lambda name: Draws([{"error": "", **dict.fromkeys(columns, value)} for value in range(9)])
    return EstimatesFigure(kind="estimates", id="1", caption="", experiments=["x"]).draw(results)


def test_a_model_with_few_parameters_leaves_no_empty_frames(tmp_path):
    figure = drawn(tmp_path, ["dothan/gmm:boundary", "dothan/gmm:sigma", "dothan/gmm:sigma:se"])
    assert [axis.axison for axis in figure.axes] == [True, False, False, False]


def test_an_experiment_without_fits_is_refused(tmp_path):
    with pytest.raises(InputError, match="x has no fits to draw"):
        drawn(tmp_path, ["beta"])


def test_a_legend_of_long_names_stays_inside_the_figure():
    figure, (axis,) = style.panels()
    for factors in range(1, 5):
        axis.plot([0, factors], label=f"{factors}-factor Gaussian, affine price of risk")
    style.legend(figure, axis)
    (legend,) = figure.legends
    assert legend.get_window_extent().width <= figure.bbox.width


def test_the_years_under_residuals_do_not_collide(bills):
    figure = estimate(bills.select(start="1971", end="1990"), "vasicek").plot("residuals")
    figure.draw_without_rendering()
    boxes = [label.get_window_extent() for label in figure.axes[-1].get_xticklabels()]
    assert len(boxes) > 2
    assert all(left.x1 < right.x0 for left, right in pairwise(boxes))
