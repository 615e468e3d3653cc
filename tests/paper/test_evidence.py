import re

import pytest

from yieldlab import InputError
from yieldlab.paper.results import Results, cited_paths, reasons_of
from yieldlab.studies.jobs import write_collected
from yieldlab.studies.project import HOME, Project
from yieldlab.support.cells import Cell, write_cells

PAPERS = ["duan_simonato", "chen_scott", "duffee_stanton", "mcmanus_watt", "bianchi_cesari_panattoni"]


def reason_given(root, **reason):
    """The reason of a study's one cell, which differs."""
    side = [Cell("4", "p", "m", "e", "kappa", name, value) for name, value in (("mean", -0.1234), ("sd", 2.0))]
    write_cells(root / "results/reference/side/cells.csv", [*side, side[0]._replace(table="5", value=9.0)])
    header = "table,panel,model,estimator,parameter,statistic,value,resolution,flag,note\n"
    (root / "printed.csv").write_text(header + "1,p,m,e,kappa,mean,1,0.1,,\n")
    cell = Cell("1", "p", "m", "e", "kappa", "mean", 5.0, 0.01, source="experiments/x")
    write_collected(root / "results/study", [cell], {"experiments/x": {"replications": 9}}, "full")
    study = {"title": "T", "published": "printed.csv", "reasons": [{"where": {}} | reason]}
    return Results(Project({"study": study}, root), "study").scores[0].reason


def test_a_reason_quotes_accepted_cells_and_says_where_they_are(tmp_path):
    text = reason_given(tmp_path, see="side/4", reason='It is {{ n(1, 100, statistic="mean") }}%.')
    assert text == "It is −12.3%. See Table 4 of the study side."


def test_a_reason_that_cites_nothing_stays_text(tmp_path):
    assert reason_given(tmp_path, reason="{{ braces }} {% and all") == "{{ braces }} {% and all"


@pytest.mark.parametrize(
    ("see", "text", "message"),
    [
        ("side/4", "{{ n(1) }}", "2 accepted cells"),
        ("side/4", '{{ n(1, statistic="median") }}', "0 accepted cells"),
        ("side/4", "{{ m(1) }}", "Correct its look-up"),
        ("side/4", "{{ n(1", "Correct its look-up"),
        ("other/4", "Text.", "no accepted results"),
        ("side", "Text.", "see"),
    ],
)
def test_a_wrong_citation_is_named(tmp_path, see, text, message):
    with pytest.raises(InputError, match=message):
        reason_given(tmp_path, see=see, reason=text)


@pytest.mark.parametrize("study", PAPERS)
def test_the_papers_reasons_are_complete_without_a_run_of_the_explanations(study, tmp_path):
    project = Project({"studies": [study]}, tmp_path)
    results = Results(project, study, HOME / "results" / "reference" / study)
    assert not [one.key for one in results.scores if one.verdict == "differs" and one.reason == "unexplained"]
    assert not [one.reason for one in results.scores if "{{" in one.reason or " –" in one.reason]
    assert all(path.parent.name == "explanations" for path in cited_paths(project, study))
    uncited = [one.reason for one in reasons_of(project, study) if not one.see]
    assert not [text for text in uncited if re.search("further (replications|samples)", text)]
