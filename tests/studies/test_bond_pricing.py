"""The analyses `pricing`, `nested` and `maxima`, the experiment `filter_errors`, and their exhibits."""

import math

import numpy as np
import pytest

from yieldlab.paper.exhibits import build_table, exhibits_of
from yieldlab.paper.results import Results
from yieldlab.studies import jobs
from yieldlab.studies.experiments.filter_errors import FilterErrors
from yieldlab.studies.montecarlo import replications
from yieldlab.studies.montecarlo.draws import Draws
from yieldlab.studies.project import Project
from yieldlab.support import documents

TWO = {"theta1": 0.03, "kappa1": 1.0, "sigma1": 0.13, "lambda1": -0.25}
TWO |= {"theta2": 0.002, "kappa2": 0.05, "sigma2": 0.06, "lambda2": -0.06}
FITS = ["cir", {"model": "cir2", "start": TWO}]


def run(config, folder):
    project = Project(config, folder)
    (name,) = project.sources
    for sample in project.study(name).samples:
        documents.write_document(
            project.sample_path(name, sample), "sample", jobs.estimate_sample(project, name, sample)
        )
    jobs.write_collected(project.results / name, *jobs.collect(project, name), project.config.scale)
    return Results(project, name)


def study(*analyses, maturities=("3m", "6m", "5y", "10y"), **rest):
    sample = {"data": "d", "maturities": list(maturities), "start": 1960, "end": "1987-02", "analyses": list(analyses)}
    return {
        "study": {"title": "t", "data": {"d": {"files": ["mcculloch_kwon.csv"]}}, "samples": {"monthly": sample}} | rest
    }


def figure(results):
    return exhibits_of(results.project, results.name).figures[0].draw(results)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    config = study(
        {"kind": "nested", "table": "I", "fits": FITS, "constant": False},
        {"kind": "maxima", "table": "M", "fits": ["cir"]},
        {"kind": "pricing", "table": "P", "fits": FITS, "draw": ["1984-05", 1990]},
        published="chen_scott.csv",
        tables=[
            {
                "id": "M",
                "caption": "",
                "resembling": ["I"],
                "where": {"parameter": "resemblance"},
                "rows": ["estimator"],
            }
        ],
        figures=[{"id": 1, "caption": "", "kind": "bonds", "sample": "monthly", "table": "P"}],
    )
    return run(config, tmp_path_factory.mktemp("study"))


def test_criteria_without_the_constant(results):
    def value(model, parameter):
        return results.cell(table="I", model=model, parameter=parameter).value

    assert value("cir", "loglik") == pytest.approx(4806.374 + 326 * 2 * math.log(2 * math.pi), abs=0.01)
    assert value("cir2", "aic") == pytest.approx(2 * 12 - 2 * value("cir2", "loglik"))
    assert value("cir2", "lr") == pytest.approx(2 * (value("cir2", "loglik") - value("cir", "loglik")))


def test_the_printed_estimates_resemble_a_lower_maximum(results):
    table = build_table(results, exhibits_of(results.project, results.name).tables[0])
    (marked,) = [line.labels[0] for line in table.blocks[0][1] if line.entries[0].text.startswith("→")]
    at = {"table": "M", "estimator": marked}
    assert results.cell(**at, parameter="loglik_gap").value == pytest.approx(4692.256 - 4806.374, abs=0.01)
    assert results.cell(**at, parameter="noise_6m").value == 0
    assert not results.select(parameter="resemblance")


def test_left_out_maturities_are_priced_at_the_filtered_factors(results):
    model, params, states = results.fit("monthly", "cir2").factor_values()
    recipe = results.project.recipe(results.name, "monthly")
    others = recipe.load(results.project.locate(recipe)).select("1m,2m,5m,11m,1y,3y", 1960, "1987-02")
    ours, theirs = (
        100 * np.exp(-y * others.maturities) for y in (model.yields(params, states, others.maturities), others.yields)
    )
    cell = results.cell(table="P", panel="monthly", model="cir2", parameter="price", statistic="rmse")
    assert cell.value == pytest.approx(np.sqrt(np.mean((ours - theirs) ** 2)))
    assert [cell.value for cell in results.select(parameter="bonds")] == [326 * 6, 48 * 6]
    assert [axis.get_title("left") for axis in figure(results).axes] == ["1984-05-31", "1990-01-31, out of sample"]


def test_quotes_leave_out_short_coupon_bonds_but_not_bills(tmp_path):
    rows = ["1985-09-05,0,98", "1985-11-15,9,100", "1986-06-06,9,101", "1995-05-15,10,99"]
    (tmp_path / "q.csv").write_text("\n".join(["maturity,coupon,price", *rows]))
    quotes = [{"name": str(tmp_path / "q.csv"), "date": "1985-06-06"}]
    results = run(study({"kind": "pricing", "table": "P", "fits": ["cir"], "quotes": quotes}), tmp_path)
    assert results.cell(parameter="bonds").value == 3


def test_nothing_to_price_is_refused(tmp_path):
    results = run(study({"kind": "pricing", "table": "P", "fits": ["cir"]}, maturities=["1m", "2m"]), tmp_path)
    ((reason,),) = (source["refused"].values() for source in results.sources.values())
    assert "no bond to price" in reason
    assert [cell.parameter for cell in results.select(table="P")] == ["refused"]


def test_the_example_prices_real_bonds(outside, root, tmp_path):
    config = {
        "studies": [str(root / "examples" / "bond_quotes.yaml")],
        "data_dir": str(outside / "data"),
        "scale": "quick",
    }
    results = run(config, tmp_path)
    one, two = (cell.value for cell in results.select(panel="estimation", parameter="yield", statistic="rmse"))
    assert two < min(one, 0.005)
    # Rates near zero in 2013 lie below any curve that two factors fitted up to 2007 can reach.
    model, params, _ = results.fit("estimation", "cir2").factor_values()
    durations, yields = np.array(results.sample("estimation").kept["pricing/1"][1]["priced"])
    middle = (durations > 1) & (durations < 3)
    assert (yields[middle] < model.yields(params, np.zeros(2), durations[middle])).all()
    assert len(figure(results).axes) == 2


def test_filter_errors_match_the_steady_state_of_the_riccati_equation():
    kappa, sigma, noise, step = 0.5, 0.02, 0.004, 1 / 12
    truth = {"theta": 0.05, "kappa": kappa, "sigma": sigma, "lambda": 0.0, "noise": noise}
    experiment = FilterErrors(
        kind="", table="", model="vasicek", truth=truth, maturities=["1y"], dates=400, frequency="monthly"
    )
    draws = Draws(replications.run(experiment.replicator({}), 1, "test", range(40)))
    cells = {cell.statistic: cell for cell in experiment.cells(draws, {}) if cell.parameter == "state_error1"}
    loading, decay, variance = -math.expm1(-kappa) / kappa, math.exp(-2 * kappa * step), 0.0
    for _ in range(100):
        variance = 1 / (1 / (decay * variance + sigma**2 * (1 - decay) / (2 * kappa)) + (loading / noise) ** 2)
    assert abs(cells["rmse"].value - math.sqrt(variance)) < 3 * cells["rmse"].mc_se
    assert abs(cells["mean"].value) < 3 * cells["mean"].mc_se
