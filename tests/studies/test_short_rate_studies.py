import numpy as np
import pytest

from yieldlab import InputError
from yieldlab.api import estimate
from yieldlab.paper.scorecard import read_published, score
from yieldlab.studies import jobs
from yieldlab.studies.montecarlo.draws import Draws
from yieldlab.studies.project import Project
from yieldlab.studies.units import Units

OLS = {"model": "cir", "estimator": "ols"}
PROCESS = {"table": 1, "model": "cir", "truth": {"kappa": 0.3, "theta": 0.1, "sigma": 0.06}, "steps_a_year": 360}


def run(replications, **keys):
    project = Project({"study": {"title": "T", "experiments": {"x": PROCESS | {"kind": "short_rate"} | keys}}})
    draws = Draws(jobs.simulate(project, "study", "x", range(replications)))
    return draws, list(project.study("study").experiments["x"].cells(draws, {}))


def test_restated_estimates_are_those_from_data_in_the_other_units(bundled):
    panel = bundled.select("3m", start="1960")
    restated = Units(rate="percent", time="months").restated(estimate(panel, "ckls"))
    direct = estimate(type(panel).regular(100 * panel.yields, panel.maturities, 1.0), "ckls")
    assert restated.loglik == pytest.approx(direct.loglik)
    for name, pair in direct.quantities().items():
        assert restated.quantities()[name] == pytest.approx(pair, rel=1e-3), name


def test_a_view_is_the_same_whatever_other_views_there_are():
    monthly = {"panel": "monthly", "years": [5], "maturity": "3m", "fits": [OLS]}
    others = [
        monthly | {"panel": "daily", "per_year": 360, "years": [7]},
        monthly | {"panel": "low", "first_rate": 0.5},
    ]
    alone, together = run(3, views=[monthly])[0], run(3, views=[*others, monthly])[0]
    column = "1/monthly:cir/ols:kappa"
    assert alone[column].tolist() == together[column].tolist()
    assert not np.isnan(alone[column]).any()


def test_outliers_are_counted_and_left_out():
    draws, cells = run(60, views=[{"years": [2], "fits": [OLS]}], outliers={"kappa": [0, 3]})
    kappa = draws["1/x:cir/ols:kappa"]
    inside = (kappa > 0) & (kappa < 3)
    values = {cell.key[3:]: cell.value for cell in cells}
    assert values["", "outliers", "n"] == (~inside).sum() > 0
    assert values["ols", "kappa", "mean"] == pytest.approx(kappa[inside].mean())


def test_twenty_years_of_monthly_yields_give_the_printed_biases(root):
    fits = [{"model": "cir", "estimator": name} for name in ("lde", "cme", "ols", "gmm", "dtml")]
    view = {"panel": "years20", "years": [20], "maturity": "3m", "price_of_risk": -0.03, "fits": fits}
    cells = run(200, views=[view], statistics=["bias_pct"])[1]
    scores = score(cells, read_published(root / "data" / "published" / "bianchi_cesari_panattoni.csv"), [], {})
    made = {cell.key for cell in cells if cell.mc_se is not None}
    verdicts = [one.verdict for one in scores if one.key in made and one.verdict != "doubtful"]
    assert len(verdicts) > 5
    assert set(verdicts) == {"reproduced"}


def test_a_higher_long_run_mean_lowers_a_short_bonds_price_by_its_duration():
    keys = {"kind": "price_effects", "multiples": {"theta": 1.02, "kappa": 1}, "maturity": "3m", "months": [12]}
    effects = {cell.parameter: cell.value for cell in run(50, **keys)[1] if cell.statistic == "price_effect"}
    assert effects == pytest.approx({"theta": -np.exp(-0.025) * 0.25 * 0.002, "kappa": 0}, rel=0.02)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"views": [{"fits": [OLS]}]}, "either `years` or `dates`"),
        ({"views": [{"years": [1], "per_year": 52, "fits": [OLS]}]}, "must divide"),
        ({"views": [{"years": [1, 2], "fits": [OLS]}]}, "Two fits"),
        ({"views": [{"years": [1], "maturity": "3m", "fits": [OLS]}], "model": "vasicek"}, "cir alone"),
        ({"views": [{"years": [1], "fits": [OLS]}], "truth": {"kappa": -1, "theta": 0.1, "sigma": 1}}, "long-run mean"),
    ],
)
def test_mistakes_in_an_experiment_are_named(keys, message):
    with pytest.raises(InputError, match=message):
        run(1, **keys)


def test_percentage_errors_and_paired_gaps_are_those_of_the_draws():
    fits = [OLS, {"model": "cir", "estimator": "lde"}]
    ranking = {"of": 1, "table": "R", "best": {"sigma": "lde"}}
    draws, cells = run(40, views=[{"years": [5], "fits": fits}], mape=True, ranking=ranking)
    found = {cell.key[3:]: cell for cell in cells}
    errors = {
        (estimator, name): 100 * (draws[f"1/x:cir/{estimator}:{name}"] / true - 1)
        for estimator in ("ols", "lde")
        for name, true in PROCESS["truth"].items()
    }
    assert found["ols", "all", "mape"].value == pytest.approx(
        np.abs([errors["ols", p] for p in PROCESS["truth"]]).mean()
    )
    gap = found["ols", "sigma", "rmse_gap_pct"]
    rival, best = (np.sqrt(np.mean(errors[estimator, "sigma"] ** 2)) for estimator in ("ols", "lde"))
    assert (gap.table, gap.value) == ("R", pytest.approx(rival - best))
    assert found["ols", "sigma", "rmse_gap_t"].value == pytest.approx(gap.value / gap.mc_se)
    with pytest.raises(InputError, match="estimator of table 1"):
        run(1, views=[{"years": [5], "fits": [OLS]}], ranking=ranking)


def test_keys_that_are_not_given_stay_out_of_the_description():
    experiment = PROCESS | {"kind": "short_rate", "views": [{"years": [5], "fits": [OLS]}]}
    project = Project({"study": {"title": "T", "experiments": {"x": experiment, "y": experiment | {"mape": True}}}})
    dumped = project.study("study").model_dump(mode="json")["experiments"]
    assert dumped["y"].keys() - dumped["x"].keys() == {"mape"}
