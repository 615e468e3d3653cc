"""The manual's examples run, and its lists match the source."""

import re
import runpy

import pytest
import yaml

import yieldlab
from yieldlab.estimators.registry import ESTIMATORS


def blocks(path):
    return re.findall(r"^```python\n(.*?)^```", path.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


@pytest.mark.filterwarnings("ignore::yieldlab.support.errors.YieldlabWarning")
@pytest.mark.parametrize(
    "page",
    [
        "docs/how-to/extending.md",
        "docs/how-to/benchmarks.md",
        "docs/how-to/premia.md",
        "docs/how-to/what_if.md",
    ],
)
def test_a_page_runs_as_it_stands(page, root, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("".join(blocks(root / page)), names)
    assert names["fit"].converged


def test_the_notebook_runs_and_shows_its_figures(root, tmp_path):
    notebook = runpy.run_path(root / "scripts" / "run_notebook.py")["executed"](tmp_path)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 2
    assert any("It chose a0_3" in output.get("text", "") for output in outputs)


def test_the_equations_spell_out_every_estimator(root):
    text = (root / "docs/equations.md").read_text(encoding="utf-8")
    assert [name for name in ESTIMATORS if f"`{name}`" not in text] == []


def test_the_citation_is_of_this_version(root):
    assert yaml.safe_load((root / "CITATION.cff").read_text(encoding="utf-8"))["version"] == yieldlab.__version__
