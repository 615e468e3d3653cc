"""The bundled texts, on the accepted results."""

import re

import pytest
import yaml

from yieldlab.paper.document import write_paper
from yieldlab.studies.project import Project

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def source(root, tmp_path_factory):
    project = Project(yaml.safe_load((root / "config.yaml").read_text(encoding="utf-8")), root)
    project.results = root / "results" / "reference"
    path = tmp_path_factory.mktemp("joint") / "paper.tex"
    write_paper(project, project.default_studies, path)
    return path.read_text(encoding="utf-8")


def test_no_two_exhibits_share_a_number_and_every_link_leads_somewhere(source):
    numbers = re.findall(r"\\renewcommand\{\\the(table|figure)\}\{([^}]*)\}", source)
    assert len(numbers) == len(set(numbers)) > 100
    assert set(re.findall(r"\\hyperref\[([^]]*)\]", source)) <= set(re.findall(r"\\label\{([^}]*)\}", source))


def test_the_weakness_that_duan_and_simonato_report_is_confirmed_and_no_failure(source):
    assert re.search(r"their intervals fail\. & 4 & Confirmed", source)


def test_the_paper_credits_its_transcription_and_gives_no_commands(source):
    assert "transcribed by a language model" in source
    assert "the study explanations" not in source
    cautions = re.findall(r"Data and cautions\}(.*?)\\(?:subsection|renewcommand)", source, re.DOTALL)
    assert len(cautions) > 5 and not re.search(r"-\{\}-\w|\w=", "".join(cautions))
