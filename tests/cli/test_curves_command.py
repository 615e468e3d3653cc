import json

import pandas as pd
import pytest

import yieldlab as yl


@pytest.fixture(scope="module")
def quotes(tmp_path_factory):
    path = tmp_path_factory.mktemp("quotes") / "quotes.csv"
    table = yl.example_quotes().query("date >= '2019-01-01'").reset_index(drop=True)
    table.loc[20, ["name", "price"]] = ["=1+1", 60.0]
    table.to_csv(path, index=False)
    return path


@pytest.mark.filterwarnings("ignore::yieldlab.support.errors.YieldlabWarning")
def test_what_it_writes_is_read_back_as_zero_yields(run, quotes, tmp_path):
    outputs = ["--csv", "z.csv", "--errors", "e.csv", "--left-out", "l.csv", "--plot", "c.png", "--out-of-sample"]
    done = run("curves", quotes, "--method", "svensson", "--settlement", "1", "--maturities", "1y,5y,10y", *outputs)
    assert done.status == 0
    assert "2019-12-31" in done.out
    assert done.err.count("Warning") == 1
    panel = yl.read_yields("z.csv")
    assert panel.yields == pytest.approx(yl.fit_curves(quotes, "svensson", settlement=1).panel("1y,5y,10y").yields)
    assert not panel.warnings
    assert "held_out_error" in pd.read_csv("e.csv")
    assert "'=1+1" in pd.read_csv("l.csv")["name"].tolist()
    assert (tmp_path / "c.png").stat().st_size > 10_000


def test_json_has_null_beyond_the_bonds(run, quotes):
    done = run("curves", quotes, "--maturities", "5y,30y", "--rates", "par", "--json")
    document = json.loads(done.out)
    assert document["rates"][-1] == [pytest.approx(0.0169, abs=3e-4), None]
    assert document["warning_codes"] == ["bonds_left_out", "beyond_bonds"]
    assert "30y lies well outside" in done.err


@pytest.mark.parametrize("options", [["--rates", "spot"], ["--method", "spline"], ["--csv", "z.xlsx"], ["--errors"]])
def test_a_mistake_ends_with_one_message(run, quotes, options):
    before = quotes.read_bytes()
    done = run("curves", quotes, *options, *([quotes] if len(options) == 1 else []))
    assert (done.status, done.out, done.err.count("Error")) == (2, "", 1)
    assert quotes.read_bytes() == before
