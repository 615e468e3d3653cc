"""What a script is given, what it may return, and which files restricted data reach through the user's rules."""

from pathlib import Path

import pytest

from yieldlab.studies.description import parse_study
from yieldlab.studies.lineage import Lineage, RuleJob
from yieldlab.studies.refusals import ForgivingWorkbench
from yieldlab.support.errors import InputError

ROW = '"parameter": ["a"], "statistic": ["mean"]'


@pytest.fixture
def cells_of(tmp_path, monkeypatch, curve):
    monkeypatch.chdir(tmp_path)

    def run(body, **keys):
        Path("own.py").write_text(f"import pandas as pd\n\ndef cells(sample):\n    {body}\n")
        analysis = {"kind": "script", "table": 5, "run": "own.py:cells"} | keys
        study = {"title": "", "data": {"d": {}}, "samples": {"s": {"data": "d", "analyses": [analysis]}}}
        (described,) = parse_study(study, "study", quick=False).samples["s"].analyses
        return ForgivingWorkbench(curve, curve, 1, Path).cells_of(described)

    return run


def test_the_key_is_completed_from_the_description(cells_of):
    columns = '"parameter": ["a", "b"], "statistic": "n", "value": [1, None], "table": [None, 6]'
    first, second = cells_of(f"return pd.DataFrame({{{columns}}})")
    assert first[:7] == ("5", "s", "", "", "a", "n", 1.0)
    assert second.table == "6" and second.value != second.value


def test_a_script_cannot_spoil_the_panel(cells_of, curve):
    cells_of(f'sample.panel.yields[:] = 0; return pd.DataFrame({{{ROW}, "value": 1}})')
    assert curve.yields.all()


@pytest.mark.parametrize(
    ("body", "keys", "message"),
    [
        ("return 3", {}, "must return a DataFrame"),
        (f"return pd.DataFrame({{{ROW}}})", {}, "lacks value"),
        (f'return pd.DataFrame({{{ROW}, "value": "x"}})', {}, "not a number"),
        (f'return pd.DataFrame({{{ROW}, "value": 1, "modle": "m"}})', {}, "Did you mean 'model'"),
        (f'return pd.concat([pd.DataFrame({{{ROW}, "value": 1}})] * 2)', {}, "2 rows have the key"),
        ('sample.fits["cir"]', {}, "own.py, line 4: There is no fit 'cir'"),
        ('sample.panel.select("40y")', {}, "own.py, line 4: There is no maturity"),
        ("raise SystemExit(0)", {}, "own.py, line 4: SystemExit"),
        ("return (", {}, "own.py, line 4"),
        ("pass", {"run": "own.py:cell"}, "Did you mean 'cells'"),
        ("pass", {"run": "own.py"}, "a Python file and a function"),
        ("pass", {"with": {"horizon": 1}}, "unexpected keyword argument 'horizon'"),
    ],
)
def test_a_mistake_stops_the_run_with_its_cause(cells_of, body, keys, message):
    with pytest.raises(InputError, match=message):
        cells_of(body, **keys)


def test_restrictions_reach_back_to_the_raw_files_and_on_to_all_that_is_made_of_them():
    def job(inputs, output):
        return RuleJob("r", dict.fromkeys(inputs, ""), {}, {output: ""}, output, "", "")

    jobs = [job(["raw", "cpi", "x.py"], "clean"), job(["raw"], "extract"), job(["extract"], "plot"), job(["o"], "p")]
    assert Lineage(jobs).spread(["clean"]) == {"clean", "raw", "cpi", "extract", "plot"}
    assert Lineage(jobs).spread(["raw"]) == {"clean", "raw", "extract", "plot"}


@pytest.mark.parametrize(("heading", "is_licensed"), [("USGG10YR Index", True), ("10y", False)])
@pytest.mark.parametrize("rows", ["2020-01-31,1.5\n2020-02-28,1.1\n2020-03-31,0.7\n", "to be,cleaned\n"])
def test_a_vendors_file_is_known_even_if_only_a_rule_reads_it(tmp_path, heading, is_licensed, rows):
    from yieldlab.pipeline.own_rules import holds_a_vendors_series

    (tmp_path / "raw.csv").write_text(f"date,{heading}\n{rows}")
    assert holds_a_vendors_series(tmp_path / "raw.csv") == is_licensed
