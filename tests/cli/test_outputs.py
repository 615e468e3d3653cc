import os
import shutil
from pathlib import Path

import pytest

from yieldlab import load_fit

MODEL = """\
name: mine
parameters: {kappa: 0.3, theta: 0.06, sigma: 0.02}
positive: [kappa, sigma]
drift: {r: kappa * (theta - r)}
diffusion: {r: [sigma]}
short_rate: r
price_of_risk: [%s]
"""


@pytest.fixture
def inputs(run, csv):
    shutil.copy(csv, "y-cir.csv")
    Path("m.yaml").write_text(MODEL % 0)
    Path("other.yaml").write_text(MODEL % 0.1)
    Path("start.json").write_text("{}")
    os.link("y-cir.csv", "link.csv")
    return {path: path.read_bytes() for path in Path().iterdir()}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("fit --model m.yaml --save m.yaml", "m.yaml is an input"),
        ("fit --model m.yaml --latex ./m.yaml", "m.yaml is an input"),
        ("fit --model cir --save other.yaml", "other.yaml is a model"),
        ("fit --model cir --start-from start.json --save start.json", "start.json is an input"),
        ("fit --model cir --start-from start.json --latex start.json", "start.json is an input"),
        ("fit --model cir,vasicek --save y.csv", "y-cir.csv is an input"),
        ("fit --model cir --latex link.csv", "link.csv is an input"),
        ("fit --model cir,vasicek --save f.json --latex f-cir.json", "Two outputs"),
        ("fit --model cir,vasicek --save .", "is a folder"),
        ("fit --model cir --save start.json/f.json", "start.json is a file"),
        *(
            (f"{command} --model m.yaml --start-from start.json --csv {name}", f"{name} is an input")
            for command in ("forecast", "scenarios", "premia", "backtest", "smooth", "diagnose")
            for name in ("m.yaml", "start.json", "y-cir.csv")
        ),
    ],
)
def test_no_input_is_written_over(run, inputs, line, message):
    outcome = run(*line.split(), "y-cir.csv")
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
    assert {path: path.read_bytes() for path in Path().iterdir()} == inputs


def test_two_models_of_one_name_get_a_file_each(run, inputs):
    line = "fit y-cir.csv --model m.yaml --model other.yaml --maturities 3m,1y --start 1988 --start-value kappa=0.3"
    assert run(*line.split(), "--start-value", "theta=0.07,sigma=0.02", "--save", "f.json").status == 0
    prices = [load_fit(name).model.statement["price_of_risk"] for name in ("f-mine.json", "f-mine-2.json")]
    assert prices == [["0"], ["0.1"]]


@pytest.mark.parametrize(
    ("command", "name", "remedy"),
    [
        ("forecast --csv", "out.xlsx", "out.csv"),
        ("scenarios --csv", "out.csv.GZ", "out.csv"),
        ("backtest --csv", "out.json", "out.csv"),
        ("fit --save", "fit.xlsx", "fit.json"),
        ("fit --latex", "table.pdf", "table.tex"),
    ],
)
def test_a_name_that_promises_another_format_is_refused(run, csv, tmp_path, command, name, remedy):
    rate = (csv, "--maturities", "3m", "--model", "vasicek_rate")
    refused = run(*command.split(), name, *rate)
    assert refused.status == 2 and f"Name it {remedy}." in refused.err
    assert run(*command.split(), remedy, *rate).status == 0
    assert [path.name for path in tmp_path.iterdir()] == [remedy]
