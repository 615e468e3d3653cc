"""Macro series, a given path and impulse responses, in a study and on the command line."""

import multiprocessing
from pathlib import Path

import pandas as pd
import pytest

from yieldlab.support.home import HOME

SNAKEFILE = """from yieldlab.studies.project import HOME
configfile: "config.yaml"
include: HOME / "workflow" / "rules" / "main.smk"
rule all:
    input: EVERYTHING
    localrule: True
"""
CONFIG = """
study:
  name: own
  title: What if
  data:
    us: {files: [us_treasury.csv]}
  samples:
    late:
      data: us
      start: 2005
      maturities: [3m, 2y, 10y]
      analyses:
        - kind: forecast
          table: 1
          given: path.csv
          horizons: [1y]
          fits: &fits
            - model: a0_2
              options:
                noise: common
                macro: {files: [us_macro.csv, prices.csv], series: [unemployment, growth(CPI)]}
        - {kind: impulse_responses, table: 2, fits: *fits, maturities: [10y, unemployment], order: [growth(CPI), 3m]}
  tables:
    - {id: 1, caption: Forecasts., columns: [statistic]}
    - {id: 2, caption: Responses., columns: [statistic]}
  figures:
    - {id: 1, kind: forecast, sample: late, fit: a0_2, given: path.csv, caption: Forecasts.}
    - {id: 2, kind: scenarios, sample: late, fit: a0_2, given: path.csv, paths: 50, caption: Paths.}
    - {id: 3, kind: impulse_responses, sample: late, fit: a0_2, caption: Responses.}
    - {id: 4, kind: changes, sample: late, fit: a0_2, caption: Changes.}
"""


@pytest.mark.slow
@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
def test_a_study_and_the_commands_give_the_same_answers(workshop, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    bundled = HOME / "data" / "raw"
    inflation = pd.read_csv(bundled / "us_macro.csv", comment="#", index_col=0).inflation
    Path("data").mkdir()
    # Each calendar month compounds its own yearly rates, so that the level's growth is the bundled inflation.
    (1 + inflation / 100).groupby(inflation.index.str[5:7]).cumprod().rename("CPI").to_csv("data/prices.csv")
    Path("data/path.csv").write_text("month;3m;growth(CPI)\n2020-06;1,5;\n2020-12;1,25;3\n")
    Path("Snakefile").write_text(SNAKEFILE)
    Path("config.yaml").write_text(CONFIG)
    shop = workshop(tmp_path / "run.log", capsys)
    shop.run()
    cells = pd.read_csv("results/own/cells.csv")
    means = cells[cells.statistic == "mean"].set_index("parameter").value
    assert means[["yield_3m", "growth(CPI)"]].tolist() == pytest.approx([0.0125, 3.0])
    assert len(list(Path("paper/figures").rglob("*.png"))) == 4

    data = [str(bundled / "us_treasury.csv"), "--maturities", "3m,2y,10y", "--start", "2005"]
    macro = ["--macro", str(bundled / "us_macro.csv"), "--macro", "data/prices.csv"]
    chosen = ["--macro-series", "unemployment,growth(CPI)"]
    shop.yieldlab("fit", *data, "--model", "a0_2", "--noise", "common", *macro, *chosen, "--save", "fit.json")
    shop.yieldlab("forecast", "fit.json", "--given", "data/path.csv", "--csv", "forecast.csv")
    last = pd.read_csv("forecast.csv").groupby("maturity")["mean"].last()
    assert last[["10y", "unemployment"]].tolist() == pytest.approx(means[["yield_10y", "unemployment"]], rel=1e-3)

    # The level of prices is enough to bring its growth up to date.
    order = ["--order", "growth(CPI),3m"]
    shop.yieldlab("responses", "fit.json", *data, *macro, *order, "--csv", "responses.csv")
    response = pd.read_csv("responses.csv", index_col=[0, 1, 2]).response["unemployment", "3m", 12]
    own = cells.query("parameter == 'unemployment' and statistic == 'response'")
    assert own[own.panel.str.contains("3m shock, 12 months")].value.item() == pytest.approx(response, rel=1e-3)
