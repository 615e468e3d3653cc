from yieldlab.montecarlo.draws import Draws
from yieldlab.reporting.scorecard import read_published, score
from yieldlab.studies import jobs
from yieldlab.studies.project import Project


def test_the_filters_errors_are_those_of_table_7(root, tmp_path):
    project = Project({"studies": ["chen_scott"]}, tmp_path)
    draws = Draws(jobs.simulate(project, "chen_scott", "filter", range(100)))
    cells = project.study("chen_scott").experiments["filter"].cells(draws, {})
    scores = score(cells, read_published(root / "data" / "published" / "chen_scott.csv"), [], {})
    assert [one.verdict for one in scores if one.key[0] == "7"] == ["reproduced"] * 4
