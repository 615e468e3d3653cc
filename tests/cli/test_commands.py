import json
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import yieldlab as yl
from yieldlab.cli import command_names
from yieldlab.cli.terminal import showing_progress
from yieldlab.estimators.registry import ESTIMATORS
from yieldlab.models.registry import MODELS
from yieldlab.support.progress import COMPILING, report

SAMPLE = ("--maturities", "1m,3m,6m,1y", "--start", "1982-10")


def test_help_imports_nothing_heavy():
    code = "import sys; from yieldlab.cli import main\ntry: main(['--help'])\nfinally: print(*sys.modules)"
    words = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert set(command_names()) <= set(words)
    assert not {"numpy", "numba", "pandas", "scipy", "pydantic", "matplotlib"} & set(words)


def test_help_cuts_no_command_short(run, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    assert "..." not in run("--help").out.partition("Commands:")[2]


def test_a_comparison_ends_with_the_tests(run, csv):
    out = run("fit", csv, "--model", "ckls,merton", "--maturities", "3m").out
    rows = [line.split()[0] for line in out.partition("\n\n")[0].splitlines()[1:] if not line.startswith(" ")]
    assert rows == ["alpha", "beta", "sigma", "gamma", "loglik", "aic", "bic", "wald", "lr"]


def test_read_gives_the_files_numbers(run, csv):
    status, out, err = run("read", csv, "--maturities", "1m,5y", "--end", "1947-01", "--json")
    panel = json.loads(out)
    assert status == 0
    assert panel["dates"] == ["1946-12-31", "1947-01-31"]
    assert panel["quoted"] == [[0.325, 1.415], [0.322, 1.386]]
    np.testing.assert_allclose(panel["yields"], np.array(panel["quoted"]) / 100)
    assert "per cent" in err
    assert "0.324" in run("read", csv, "--maturities", "1m", "--end", "1947-01").out


def test_fit_is_the_librarys(run, csv):
    flags = ("--fix", "kappa=0.3", "--noise", "common", "--option", "errors=information")
    result = json.loads(run("fit", csv, "--model", "cir", *SAMPLE, *flags, "--json").out)
    panel = yl.read_yields(csv, maturities="1m,3m,6m,1y", start="1982-10")
    fit = yl.fit(panel, "cir", fixed={"kappa": 0.3}, noise="common", errors="information")
    assert result["params"] == fit.params.to_dict()
    assert result["std_errors"]["kappa"] is None
    assert result["std_errors"]["sigma"] == fit.std_errors["sigma"]
    assert result["tests"]["lm"]["statistic"] == fit.lm_test().statistic
    assert {"nobs", "loglik", "converged", "modes", "warnings"} <= set(result)


def test_several_models_and_their_files(run, csv, tmp_path):
    files = ("--save", "fit.json", "--latex", "out/table.tex", "--plot", "curves.svg", "--plot-kind", "curves")
    status, out, _ = run("fit", csv, "--model", "vasicek", "--model", "cir", *SAMPLE, *files)
    assert status == 0
    assert out.split()[:2] == ["vasicek", "cir"]
    assert r"\toprule" in (tmp_path / "out" / "table.tex").read_text()
    assert "<svg" in (tmp_path / "curves.svg").read_text()
    again = json.loads(run("fit", csv, "--model", "cir", *SAMPLE, "--start-from", "fit-cir.json", "--json").out)
    assert again["params"] == pytest.approx(yl.load_fit("fit-cir.json").params.to_dict(), rel=1e-9)
    assert len(again["modes"]) == 1


def test_bootstrap_flags(run, csv):
    flags = ("--bootstrap", 19, "--bias-corrected", 39, "--seed", 7, "--save", "fit.json")
    result = json.loads(run("fit", csv, "--model", "cir", *SAMPLE, *flags, "--json").out)
    fit = yl.load_fit("fit.json")
    assert result["tests"]["lm_bootstrap"]["pvalue"] == fit.lm_test(19, seed=7).pvalue
    assert result["bias_corrected"]["quantities"]["kappa"]["corrected"] == fit.bias_corrected(39, seed=7).params.kappa


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--model", "cirr"], "Did you mean 'cir'"),
        (["--model", "[bold]x[/red]"], "'[bold]x[/red]'"),
        (["--model", "cir", "--[/b]"], "No such option"),
        (["--model", "cir", "--estimator", "kalmann"], "Did you mean 'kalman'"),
        (["--model", "cir", "--fix", "kappa"], "NAME=VALUE"),
        (["--model", "cir", "--fix", "kappa=fast"], "needs a number"),
        (["--model", "cir", "--fix", "kappa=1,kappa=2"], "twice"),
        (["--model", "cir", "--fix", "kappa=nan"], "finite"),
        (["--model", "cir", "--start-value", "kappa=1"], "also needs a value"),
        (["--model", "cir", "--start-from", "none.json"], "Could not read"),
        (["--model", "cir", "--option", "start=1"], "Unknown option"),
        (["--model", "cir", "--option", "noise=[1]"], "noise"),
        (["--model", "cir", "--maturities", "7y"], "no maturity 7y"),
        (["--model", "cir", "--maturities", "3,6"], "For months, write 6m"),
        (["--model", "cir", "--maturities", "3m,", "6m"], "commas and no spaces"),
        (["--model", "cir", "--plot", "a.docx"], ".png"),
        (["--model", "cir", "--plot", "a.png", "--plot-kind", "curve"], "Did you mean 'curves'"),
        (["--model", "cir", "--save", "."], "is a folder"),
        (["--model", "cir", "--save", "a", "--latex", "./a"], "a file of its own"),
        (["--model", "cir", "--bootstrap", "5"], "19"),
        ([], "--model"),
    ],
)
def test_mistakes_end_with_one_message(run, csv, flags, message):
    status, out, err = run("fit", csv, *flags)
    assert (status, out, err.count("Error:")) == (2, "", 1)
    assert message in err


def test_the_data_are_never_overwritten(run, csv, tmp_path):
    copy = shutil.copy(csv, tmp_path / "yields.csv")
    assert run("fit", "yields.csv", "--model", "cir", "--latex", copy).status == 2
    assert copy.read_bytes() == csv.read_bytes()


def test_many_maturities_get_advice_that_works(run):
    level = 4 + np.cumsum(np.random.default_rng(0).normal(0, 0.1, (60, 1)), axis=0)
    dates = pd.date_range("2000-01-31", periods=60, freq="ME", name="date")
    pd.DataFrame(level + np.linspace(0, 1, 360), dates, [f"{m}m" for m in range(1, 361)]).to_csv("wide.csv")
    status, _, err = run("fit", "wide.csv", "--model", "cir")
    assert status == 2
    assert err.endswith("--maturities 3m,6m,1y,2y,5y,10y\n")


def test_models_lists_the_registries(run):
    assert {*MODELS, *ESTIMATORS} <= set(run("models").out.split())


def test_compiling_is_announced_once_outside_a_terminal(capsys):
    with showing_progress():
        for message in (COMPILING, "searching", COMPILING):
            report(message)
    assert capsys.readouterr() == ("", f"{COMPILING} ...\n")
