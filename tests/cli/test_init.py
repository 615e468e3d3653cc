import re
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from yieldlab.paper.exhibits import exhibits_of
from yieldlab.studies.jobs import estimate_sample, fits_behind, simulate
from yieldlab.studies.montecarlo.draws import Draws
from yieldlab.studies.project import Project
from yieldlab.support.documents import write_document


def project_in(folder, monkeypatch):
    monkeypatch.chdir(folder)
    project = Project(yaml.safe_load(Path("config.yaml").read_text(encoding="utf-8")))
    exhibits_of(project, "study")
    return project


def write_days(level, columns):
    rng, dates = np.random.default_rng(0), pd.bdate_range("2005-01-03", "2016-12-30", name="date")
    walk = level + np.cumsum(rng.normal(0, 0.02, (len(dates), 1)), axis=0)
    frame = pd.DataFrame(walk + rng.normal(0, 0.03, (len(dates), len(columns))), dates, columns)
    frame.round(3).to_csv("days.csv")


def models_of(sample):
    return [spec.model for spec in sample.analyses[1].fits]


def workhorse(study):
    (spec,) = study.samples["curve"].analyses[0].fits
    return spec.model, spec.options.get("noise_process", "white")


@pytest.mark.parametrize(
    ("flags", "fit", "maturities"),
    [
        (["--start", "1990"], ("auto", "white"), 8),
        (["--maturities", "3m,2y,10y"], ("auto", "white"), 3),
        (["--start", "2011", "--end", "2012"], ("shadow3", "white"), 8),
        (["--model", "shadow3", "--model", "cir"], ("shadow3", "ar1"), 8),
        (["--model", "cir"], ("cir", "ar1"), 4),
    ],
)
def test_forecasts_and_premia_get_a_model_that_suits(run, root, monkeypatch, flags, fit, maturities):
    assert run("init", "study", "--data", root / "data/raw/us_treasury.csv", *flags).status == 0
    study = project_in("study", monkeypatch).study("study")
    assert (workhorse(study), len(study.samples["curve"].maturities)) == (fit, maturities)


def test_white_noise_stays_white(run, monkeypatch):
    write_days(6, ["3m", "1y", "2y", "5y", "10y"])
    assert run("init", "study", "--data", "days.csv", "--units", "percent", "--model", "a0_3").status == 0
    assert workhorse(project_in("study", monkeypatch).study("study")) == ("a0_3", "white")


def test_the_bundled_file(run, csv, monkeypatch):
    assert run("init", "study", "--data", csv).status == 0
    study = project_in("study", monkeypatch).study("study")
    full, early, late, curve = study.samples.values()
    assert full.maturities == ["3m", "1y", "5y", "10y"]
    assert (early.start, early.end, late.start, late.end) == ("1946-12", "1968-12", "1969-01", "1991-02")
    assert models_of(full) == ["vasicek", "cir", "cir2"]
    assert curve.maturities == ["3m", "5m", "6m", "11m", "1y", "3y", "5y", "10y"]
    assert workhorse(study) == ("auto", "white")
    assert [(one.model, one.sample) for one in study.experiments.values()] == [("vasicek", "full"), ("cir", "full")]


@pytest.mark.parametrize(
    ("level", "columns", "models"),
    [
        (-0.5, ["3m", "2y", "10y"], ["vasicek", "gaussian1", "gaussian2"]),
        (6, ["3m", "10y"], ["vasicek", "cir"]),
        (6, ["3m"], ["ckls", "vasicek_rate", "cir_rate"]),
        (-0.5, ["3m"], ["vasicek_rate", "merton"]),
    ],
)
def test_daily_data_become_monthly_with_models_that_suit(run, monkeypatch, level, columns, models):
    write_days(level, columns)
    assert run("init", "study", "--data", "days.csv", "--units", "percent").status == 0
    study = project_in("study", monkeypatch).study("study")
    assert (study.samples["full"].frequency, models_of(study.samples["full"])) == ("monthly", models)
    assert study.data["yields"].bundled.files[0].units == "percent"
    assert study.experiments


def test_one_series_is_simulated_from_its_estimates(run, csv, monkeypatch):
    assert run("init", "study", "--data", csv, "--maturities", "3m", "--model", "cir_rate").status == 0
    project = project_in("study", monkeypatch)
    write_document(project.sample_path("study", "full"), "sample", estimate_sample(project, "study", "full"))
    (fit,) = fits_behind(project, "study", "simulated_1").values()
    sigmas = Draws(simulate(project, "study", "simulated_1", range(20)))["cir_rate/llf_aggregate:sigma"]
    assert np.nanmedian(sigmas) == pytest.approx(fit.params.sigma, rel=0.05)


def test_awkward_names_and_the_commented_lines(run, csv, monkeypatch):
    name = "a_%&#<>${}\\ é: 利率 'q\" [x]"
    shutil.copy(csv, f"{name}.csv")
    assert run("init", name, "--data", f"{name}.csv", "--model", "cir", "--start", "1985").status == 0
    config = Path(name, "config.yaml")
    text = re.sub(r"# (- \{)", r"\1", config.read_text(encoding="utf-8")).replace("199}", "39}")
    config.write_text(text, encoding="utf-8")
    project = project_in(name, monkeypatch)
    assert (project.study("study").title, list(project.study("study").samples)) == (name, ["full", "curve"])
    results = estimate_sample(project, "study", "full")
    assert len(results["panel"]["dates"]) == 74
    assert {cell[0] for cell in results["cells"]} == {"1", "2", "10", "11"}
    assert {cell[0] for cell in estimate_sample(project, "study", "curve")["cells"]} == set("45679")


@pytest.mark.parametrize("name", ["config.yaml", "Snakefile"])
def test_nothing_is_overwritten(run, csv, tmp_path, name):
    Path(name).write_text("mine")
    assert run("init", ".", "--data", csv).status == 2
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(name, "mine")]


@pytest.mark.parametrize("flags", [["--start", "1990"], ["--model", "cirr"], ["--data", "none.csv"]])
def test_a_mistake_leaves_nothing_behind(run, csv, tmp_path, flags):
    assert run("init", "study", "--data", csv, *flags).status == 2
    assert not list(tmp_path.iterdir())


def test_one_series_is_forecast_and_backtested(run, csv, monkeypatch):
    assert run("init", "one", "--data", csv, "--maturities", "3m").status == 0
    stored = estimate_sample(project_in("one", monkeypatch), "study", "ahead")
    cells = {(cell[1], cell[2], cell[5]): cell[6] for cell in stored["cells"]}
    assert "refused" not in stored
    for model in ("ckls", "vasicek_rate", "cir_rate"):
        lower, mean, upper, ratio = (
            cells["12 months ahead", model, name] for name in ("lower", "mean", "upper", "ratio")
        )
        assert 0.01 < lower < mean < upper < 0.11
        assert 0.8 < ratio < 1.3


def test_the_files_for_a_repository(run, csv):
    Path("study").mkdir()
    Path("study/.gitignore").write_text("mine")
    assert run("init", "study", "--data", csv, "--exclude", "1979-10:1982-09").status == 0
    assert Path("study/.gitignore").read_text() == "mine" and "-text" in Path("study/.gitattributes").read_text()
    config = yaml.safe_load(Path("study/config.yaml").read_text(encoding="utf-8"))
    assert config["study"]["samples"]["full"]["exclude"] == [{"start": "1979-10", "end": "1982-09"}]

    _, wheel, *pins = Path("study/requirements.txt").read_text().splitlines()
    assert f"numpy=={np.__version__}" in pins and not any(pin.startswith("pytest") for pin in pins)
    names = zipfile.ZipFile(Path("study", wheel)).namelist()
    assert {"yieldlab/api.py", "yieldlab/bundled/workflow/rules/main.smk"} <= set(names)
    steps = yaml.safe_load(Path("study/.github/workflows/rebuild.yml").read_text())["jobs"]["rebuild"]["steps"]
    assert any("yieldlab verify --reference" in step.get("run", "") for step in steps)
