"""A rebuilt paper of one's own: its claims, its short table, its appendix, and accepted results on public data."""

import html
import re

import pytest

from yieldlab import InputError
from yieldlab.paper import document
from yieldlab.paper.cautions import MEANINGS
from yieldlab.paper.exhibits import exhibits_of
from yieldlab.pipeline.plan import step_of
from yieldlab.studies.jobs import write_collected
from yieldlab.studies.project import Project
from yieldlab.support.cells import Cell

NOTE = "Data: a stand-in."
PRINTED = """table,panel,model,estimator,parameter,statistic,value,resolution,flag,note
1,s,cir,kalman,kappa,estimate,0.30,0.01,,
1,s,cir,kalman,kappa,se,0.02,0.01,,
3,x,cir,kalman,kappa,mean,0.41,0.01,,
"""


def claim(text, condition):
    return {"claim": text, "section": "2.1", "confirmed_if": condition, "evidence": "See {{ table(1) }}."}


STUDY = {
    "title": "Mine",
    "published": "printed.csv",
    "data": {"d": {"files": ["x.csv"]}},
    "samples": {"s": {"data": "d"}},
    "tables": [{"id": name, "caption": f"Caption {name}."} for name in (1, 2, 3)],
    "overview": {
        "rows": [
            {"label": "Speed", "cell": {"table": 1, "parameter": "kappa"}, "decimals": 2},
            {"label": "Its mean", "cell": {"table": 3, "statistic": "mean"}, "decimals": 2},
        ]
    },
    "claims": [
        claim("Slow.", "value(table='1', parameter='kappa') < 0.4"),
        claim("Biased.", "value(table='3', statistic='mean') > 0.3"),
        claim("Unseen.", "value(table='9') > 0"),
    ],
}


def write(folder, kappa, scale="full"):
    cells = [Cell(table, "s", "cir", "kalman", "kappa", "estimate", kappa, source="samples/s") for table in "12"]
    cells.append(Cell("3", "x", "cir", "kalman", "kappa", "mean", 0.4, 0.01, source="experiments/x"))
    warnings = {"cir/kalman": [["near_zero", "Use --model shadow2."]]}
    sample = {"panels": ["s"], "note": NOTE, "warnings": [], "not_converged": [], "fit_warnings": warnings}
    runs = {"replications": 9, "failed": 0, "not_converged": 0, "untested": 0}
    write_collected(folder, cells, {"samples/s": sample, "experiments/x": runs}, scale)


def project_in(root, scale="full", **changes):
    (root / "printed.csv").write_text(PRINTED)
    project = Project({"study": STUDY | changes, "scale": scale}, root)
    write(project.results / "study", 0.5, scale)
    return project


def verdicts(project):
    return [(one.verdict, one.on_public_data) for one in document.Chapter(project, "study").claims]


def report_of(project):
    document.write_report(project, ["study"], project.paper / "report.html")
    page = (project.paper / "report.html").read_text(encoding="utf-8").partition("<body>")[2]
    return " ".join(
        html.unescape(re.sub("<[^>]*>", " ", re.sub('<span class="(printed|difference)">[^<]*', "", page))).split()
    )


def test_the_cells_decide_each_claim_and_a_quick_run_decides_no_simulation(tmp_path):
    assert verdicts(project_in(tmp_path)) == [("not confirmed", False), ("confirmed", False), ("untestable", False)]
    assert verdicts(project_in(tmp_path, "quick"))[:2] == [("not confirmed", False), ("untestable", False)]


def test_accepted_public_results_decide_claims_about_data_and_are_marked(tmp_path):
    project = project_in(tmp_path)
    folder = tmp_path / "results/reference/study/public"
    write(folder, 0.31)
    assert verdicts(project) == [("confirmed", True), ("confirmed", False), ("untestable", False)]
    text = report_of(project)
    assert "Confirmed on public data. Slow. (section 2.1) See Table A.1-P ." in text
    assert "Printed Rebuilt On public data Std. error Speed 0.30 0.50 0.31 (0.02) Its mean 0.41 0.40 (0.01)" in text
    assert re.findall(r"Table (\S+)\. (?:Caption|Printed)", text) == ["1", "A.1", "A.2", "A.3", "A.1-P", "A.2-P"]
    assert folder / "cells.csv" in step_of(project, "tex", {"document": "study"}).given()


def test_ones_own_data_are_not_overruled_by_the_public_ones(tmp_path):
    project_in(tmp_path)
    write(tmp_path / "results/reference/study/public", 0.31)
    project = Project({"study": STUDY, "datasets": {"study": {"d": {"files": ["mine.csv"]}}}}, tmp_path)
    assert verdicts(project)[0] == ("not confirmed", False)


def test_a_note_and_a_warning_appear_once_and_without_commands(tmp_path):
    text = report_of(project_in(tmp_path))
    assert text.count(NOTE) == text.count(MEANINGS["near_zero"].format("")) == 1
    assert "--model" not in text


def test_each_meaning_is_of_a_code_in_the_manual(root):
    manual = (root / "docs/reference/warnings.md").read_text(encoding="utf-8")
    assert [code for code in MEANINGS if f"`{code}`" not in manual] == []


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"claims": [{"claim": "x", "confirmed_if": "true"}]}, "section"),
        ({"claims": [claim("x", "1 <")]}, "study: claims"),
        ({"overview": {"figures": ["P"]}}, "Unknown figure"),
        ({"overview": {"rows": [{"label": "x", "cell": {"tabel": 1}}]}}, "Did you mean 'table'"),
        ({"overview": {"rows": [{"label": "x", "cell": {"table": 2}}]}}, "no printed cell fits the row 'x'"),
    ],
)
def test_mistakes_are_named(tmp_path, changes, message):
    project = project_in(tmp_path, **changes)
    with pytest.raises(InputError, match=message):
        exhibits_of(project, "study")
        report_of(project)
