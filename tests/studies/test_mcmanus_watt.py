import re

import numpy as np
import pandas as pd
import pytest
import yaml

from yieldlab.studies import jobs
from yieldlab.studies.project import Project


@pytest.mark.slow
def test_the_canadian_emm_runs_once_a_weekly_series_is_supplied_as_the_manual_says(root, tmp_path):
    days = pd.date_range("1975-01-08", periods=1095, freq="7D")
    rates = [9.0]
    for shock in np.random.default_rng(0).standard_normal(len(days) - 1):
        rates.append(rates[-1] + 0.09 - 0.01 * rates[-1] + 0.01 * rates[-1] ** 1.5 * shock)
    (tmp_path / "data").mkdir()
    pd.DataFrame({"date": days, "3m": np.round(rates, 2)}).to_csv(tmp_path / "data" / "paper_rate.csv", index=False)

    manual = (root / "docs" / "papers" / "mcmanus_watt.md").read_text(encoding="utf-8")
    config = yaml.safe_load(re.search(r"```yaml\n(.*?)```", manual, re.DOTALL)[1])
    project = Project(config | {"studies": ["mcmanus_watt"], "scale": "quick"}, tmp_path)
    study = project.study("mcmanus_watt")
    analyses = study.samples["CP-CAN"].analyses
    analyses[:] = [one for one in analyses if one.table == "7"]

    stored = jobs.estimate_sample(project, "mcmanus_watt", "CP-CAN")
    values = {(cell[4], cell[5]): cell[6] for cell in stored["cells"]}
    assert values["observations", "n"] == 1095 and values["chi2", "df"] == 15
    assert values["gamma", "estimate"] == pytest.approx(1.5, abs=0.6)
    assert sum(name.startswith("score_") and statistic == "t" for name, statistic in values) == 19
