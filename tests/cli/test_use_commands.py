import json
from pathlib import Path

import pandas as pd
import pytest
import yaml

import yieldlab as yl
from yieldlab.paper.exhibits import exhibits_of
from yieldlab.studies.jobs import estimate_sample
from yieldlab.studies.project import Project

MODEL = """
parameters: {theta: 0.05, kappa: 0.2, sigma: 0.02, lambda: 0.3}
positive: [kappa, sigma]
drift: {r: kappa * (theta - r)}
diffusion: {r: [sigma]}
short_rate: r
price_of_risk: [-lambda]
"""
SAMPLE = ("--maturities", "3m,1y,5y", "--start", "1975")


@pytest.fixture
def saved(run, csv):
    assert run("fit", csv, "--model", "vasicek", *SAMPLE, "--save", "fit.json").status == 0
    return yl.load_fit("fit.json")


@pytest.mark.parametrize(
    ("arguments", "use"),
    [
        ("forecast --horizon 3 --at 2y --level 0.5", lambda fit: fit.forecast(3, "2y", level=0.5)),
        ("scenarios --horizon 6m --paths 4 --seed 3", lambda fit: fit.scenarios(6, paths=4, seed=3)),
        ("premia --at 10y", lambda fit: fit.term_premia("10y")),
        (
            "backtest --horizons 2,1y --first-origin 1985 --refit 5y",
            lambda f: f.backtest([2, 12], start=1985, refit=60),
        ),
        ("smooth", lambda fit: fit.smoothed_states()),
        ("diagnose --lags 4", lambda fit: fit.residual_diagnostics(lags=4)),
    ],
)
def test_each_command_gives_what_the_library_gives(run, saved, arguments, use):
    done, expected = run(*arguments.split(), "fit.json", "--json", "--csv", "out.csv"), use(saved)
    assert json.loads(done.out) == expected.to_dict()
    assert pd.read_csv("out.csv").shape == expected.table.reset_index().shape


def test_a_model_file_is_estimated_first_and_drawn(run, csv, saved):
    Path("own.yaml").write_text(MODEL)
    done = run("forecast", csv, "--model", "own.yaml", *SAMPLE, "--json", "--plot", "f.png")
    means = [row["mean"] for row in json.loads(done.out)["rows"]]
    assert means == pytest.approx(saved.forecast().table["mean"].tolist(), rel=1e-4)
    assert Path("f.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("fit.json --maturities 10y", "use --at"),
        ("fit.json --csv fit.json", "would be lost"),
        ("fit.json --plot f.gif", "format"),
        ("fit.json --horizon soon", "horizon"),
        ("missing.json", "Could not read"),
        ("CSV", "add --model"),
        ("CSV --model vasicek,cir", "one model"),
        ("fit.json --model cir", "saved fit"),
        ("CSV --model missing.yaml", "Could not read missing.yaml"),
    ],
)
def test_mistakes_end_with_one_message(run, csv, saved, arguments, message):
    done = run("forecast", *(csv if word == "CSV" else word for word in arguments.split()))
    assert (done.status, done.out) == (2, "")
    assert message in done.err


def test_a_saved_fit_in_the_wrong_place(run, csv, saved):
    assert "yieldlab saved" in run("fit", "fit.json", "--model", "cir").err
    Path("edited.json").write_text(json.dumps(json.loads(Path("fit.json").read_bytes()) | {"params": [1]}))
    assert "damaged" in run("fit", csv, "--model", "cir", "--start-from", "edited.json").err


def test_a_new_study_uses_a_model_file_and_notices_its_changes(run, csv, monkeypatch):
    Path("own.yaml").write_text(MODEL)
    assert run("init", "study", "--data", csv, "--model", "own.yaml", *SAMPLE).status == 0
    monkeypatch.chdir("study")
    text = Path("config.yaml").read_text(encoding="utf-8")
    for start in ("kind: backtest", "id: 9"):
        text = text.replace(f"# - {{{start}", f"- {{{start}")
    project = Project(yaml.safe_load(text))
    assert len(exhibits_of(project, "study").tables) == 8
    cells = estimate_sample(project, "study", "curve")["cells"]
    assert {cell[0] for cell in cells if cell[2] == "own"} == set("45679")
    before = project.sample_design("study", "full")
    Path("../own.yaml").write_text(MODEL.replace("-lambda", "lambda"))
    assert Project(yaml.safe_load(text)).sample_design("study", "full") != before


def test_newer_yields_come_with_how_they_were_read_and_what_looks_wrong(run, saved):
    frame = 100 * saved.panel.to_frame()
    frame.iloc[-5, 1] *= 10
    frame.to_csv("newer.csv")
    done = run("premia", "fit.json", "newer.csv")
    (warning,) = yl.read_yields("newer.csv").warnings
    assert done.status == 0 and "Assumed" in done.err and done.err.count(warning) == 1

    with pytest.warns(yl.YieldlabWarning):
        saved.apply(yl.read_yields("newer.csv")).save("today.json")
    assert run("premia", "today.json").err.count(warning) == 1
