"""The manual names everything that a user can ask for, and its links lead somewhere."""

import re
from pathlib import Path

import pytest

import yieldlab
from yieldlab.cli import command_names
from yieldlab.estimators.registry import ESTIMATORS
from yieldlab.paper import figures
from yieldlab.studies import analyses, experiments
from yieldlab.studies.description import Study
from yieldlab.studies.project import Config
from yieldlab.uses import USES

DOCS = Path(__file__).parents[2] / "docs"


def section(page, heading=""):
    text = (DOCS / page).read_text("utf-8")
    return re.split(r"\n#{2,3} ", text.split(f"# {heading}\n")[1])[0] if heading else text


@pytest.mark.parametrize(
    ("page", "heading", "names"),
    [
        ("reference/library.md", "", yieldlab.__all__),
        ("reference/commands.md", "", command_names()),
        ("reference/estimators/README.md", "", ESTIMATORS),
        ("reference/studies.md", "Config", Config.model_fields),
        ("reference/studies.md", "", Study.model_fields),
        ("reference/studies.md", "Analyses", [*analyses.KINDS, *USES]),
        ("reference/studies.md", "Experiments", experiments.KINDS),
        ("reference/studies.md", "Figures", [*figures.KINDS, *USES]),
    ],
)
def test_every_name_is_described(page, heading, names):
    text = section(page, heading)
    assert [name for name in names if not re.search(rf"`(yieldlab )?{name}[` ]", text)] == []


def anchors(path):
    headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_lead_somewhere():
    broken = []
    for page in [DOCS.parent / "README.md", *DOCS.rglob("*.md")]:
        for file, anchor in re.findall(r'\]\(([^):# ]*)#?([^): ]*)(?: "[^"]*")?\)', page.read_text("utf-8")):
            target = page.parent / file if file else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {file}#{anchor}")
    assert broken == []
