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
        "README.md",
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
    assert any("residuals are autocorrelated" in output.get("text", "") for output in outputs)


def test_the_equations_spell_out_every_estimator(root):
    text = (root / "docs/equations.md").read_text(encoding="utf-8")
    assert [name for name in ESTIMATORS if f"`{name}`" not in text] == []


def test_every_code_in_the_source_is_explained(root):
    source = "".join(path.read_text(encoding="utf-8") for path in (root / "src").rglob("*.py"))
    codes = set(re.findall(r'\b(?:Doubt|Local\w*|local)\(\s*"(\w+)"', source))
    codes |= set(re.findall(r'\bcode(?:: str = |=)"(\w+)"', source))
    # The reader's codes stand with the data.
    reader = (root / "docs/reference/data.md").read_text(encoding="utf-8")
    own = (root / "docs/reference/warnings.md").read_text(encoding="utf-8")

    def listed(text):
        return {code for cell in re.findall(r"(?m)^\| (`.*?) \|", text) for code in re.findall(r"`(\w+)`", cell)}

    assert len(codes) > 50
    assert codes - listed(own) - listed(reader) == set()
    assert listed(own) - codes == set()


def test_the_citation_is_of_this_version(root):
    assert yaml.safe_load((root / "CITATION.cff").read_text(encoding="utf-8"))["version"] == yieldlab.__version__
