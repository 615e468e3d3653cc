import numpy as np
import pytest
import yaml

from yieldlab.api import estimate
from yieldlab.paper.scorecard import read_published, score
from yieldlab.studies import jobs
from yieldlab.studies.montecarlo.draws import Draws
from yieldlab.studies.project import Project
from yieldlab.studies.recipe import Recipe


def test_the_filters_errors_are_those_of_table_7(root, tmp_path):
    project = Project({"studies": ["chen_scott"]}, tmp_path)
    draws = Draws(jobs.simulate(project, "chen_scott", "filter", range(100)))
    cells = project.study("chen_scott").experiments["filter"].cells(draws, {})
    scores = score(cells, read_published(root / "data" / "published" / "chen_scott.csv"), [], {})
    assert [one.verdict for one in scores if one.key[0] == "7"] == ["reproduced"] * 4


@pytest.mark.parametrize(("table", "end"), [("I", "1987-02"), ("IV", "1978")])
@pytest.mark.parametrize(("model", "gap"), [("cir", 0.2), ("cir2", 0.5)])
def test_the_public_months_give_the_printed_likelihood_at_the_printed_estimates(root, outside, table, end, model, gap):
    study = yaml.safe_load((root / "workflow/studies/chen_scott.yaml").read_text(encoding="utf-8"))
    recipe = Recipe.parse(study["data"]["months"]["public"], "months")
    panel = recipe.load(recipe.locate([outside / "data"])).select(["3m", "6m", "5y", "25y"], "1960", end)
    published = read_published(root / "data" / "published" / "chen_scott.csv")
    names = {f"noise{place}": f"noise_{label}" for place, label in enumerate(panel.labels, 1)}
    printed = {
        names.get(key[4], key[4]): one.value
        for key, one in published.items()
        if (key[0], key[2], key[5]) == (table, model, "estimate") and key[4] != "aic"
    }
    loglik = printed.pop("loglik") - panel.yields.size * np.log(2 * np.pi) / 2
    assert estimate(panel, model, fixed=printed).loglik == pytest.approx(loglik, abs=gap)


def test_two_factors_are_slope_and_level_and_only_bonds_of_a_year_are_priced(tmp_path):
    analyses = [
        {"kind": "factor_correlations", "table": "C", "fits": ["cir2"]},
        {"kind": "pricing", "table": "VI", "fits": ["cir2"], "shortest_zero": "1y"},
    ]
    sample = {"data": "d", "maturities": ["3m", "6m", "5y", "10y"], "start": 1980, "end": 1988, "analyses": analyses}
    study = {"title": "T", "data": {"d": {"files": ["mcculloch_kwon.csv"]}}, "samples": {"s": sample}}
    stored = jobs.estimate_sample(Project({"study": study}, tmp_path), "study", "s")
    values = {(cell[4], cell[5]): cell[6] for cell in stored["cells"] if cell[1] == "s"}
    assert values["factor1", "slope"] > 0.95 and values["factor2", "long_rate"] > 0.85
    counts = {name: count for (name, statistic), count in values.items() if statistic == "n"}
    assert counts == {"bonds": 216, "yield_1y": 108, "yield_3y": 108}
