import numpy as np
import pandas as pd
import pytest
from scipy import stats

import yieldlab as yl
from yieldlab.studies.analyses import Workbench
from yieldlab.studies.analyses.published import PublishedPremia, agreement
from yieldlab.studies.analyses.stability import Stability

pytestmark = pytest.mark.filterwarnings("ignore::yieldlab.YieldlabWarning")


@pytest.fixture
def bench(tmp_path):
    panel = yl.example_yields().select(["3m", "2y", "10y"], start=2000, end=2009)
    return Workbench(panel, panel, 0, lambda name: tmp_path / name)


def test_a_study_tests_a_break_as_the_library_does(bench):
    analysis = Stability(kind="stability", table="1", fits=["vasicek"], breaks=["2005-01-01"])
    found = {cell.statistic: cell.value for cell in analysis.run(bench)}
    test = yl.fit(bench.panel, "vasicek").stability_test(["2005-01-01"])
    assert found["estimate"] == pytest.approx(test.statistic, rel=1e-6) and found["df"] == test.df
    assert found["pvalue"] == pytest.approx(stats.chi2.sf(found["estimate"], found["df"]))


def test_a_published_premium_that_is_ours_plus_a_constant_has_that_gap(bench, tmp_path):
    ours = yl.fit(bench.panel, "vasicek").term_premia("10y").table.loc["10y"].premium
    (100 * ours + 0.25).rename("THREEFYTP10").rename_axis("date").to_csv(tmp_path / "theirs.csv")
    published = {"theirs": {"file": "theirs.csv"}}
    analysis = PublishedPremia(kind="published_premia", table="1", fits=["vasicek"], published=published)
    found = {cell.statistic: cell.value for cell in analysis.run(bench)}
    assert found == pytest.approx({"correlation": 1, "rms_gap_bp": 25, "mean_gap_bp": -25, "months": 120}, abs=1e-3)


def test_premia_of_other_years_cannot_be_compared():
    ours = pd.Series(np.arange(60.0), pd.date_range("2000-01-31", periods=60, freq="ME"))
    with pytest.raises(yl.InputError, match="shares only 0 months"):
        agreement(ours, ours.shift(120, "ME"), False)
