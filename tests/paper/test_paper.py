"""A user's own study, from made-up cells to both documents."""

import html
import re
import shutil
import subprocess

import pytest
import yaml

from yieldlab import InputError
from yieldlab.paper import document, exhibits
from yieldlab.paper.notes import grouped
from yieldlab.paper.results import Results
from yieldlab.studies.jobs import write_collected
from yieldlab.studies.project import Project
from yieldlab.support.cells import Cell

AWKWARD = r"5% & #1 <i> $x$ {y} \input"
REMEDY = "Ask the archive for later.csv."
STUDY = {
    "title": "Bills & bonds: a test",
    "citation": "Z. Author (2001), The Original.",
    "published": "printed.csv",
    "references": ["white_1982", "vasicek_1977", f"É. Écrivain (1999), {AWKWARD}."],
    "data": {"here": {"files": ["x.csv"]}, "absent": {"how_to_get": REMEDY}},
    "samples": {
        "early": {"data": "here"},
        "late": {"data": "absent", "analyses": [{"kind": "summary", "table": 2}, {"kind": "summary", "table": 1}]},
    },
    "tables": [
        {"id": 1, "caption": "Estimates.", "where": {"parameter": ["kappa", "sigma"], "estimator": "kalman"}},
        {"id": 2, "caption": "Later yields."},
        {"id": 3, "caption": "Longer than a page."},
    ],
    "figures": [{"id": 1, "kind": "yields", "sample": "late", "caption": "Later yields, drawn."}],
    "findings": [
        {"claim": claim, "holds_if": f"value(model='cir', estimator='kalman', parameter='{name}') {condition}"}
        | {"evidence": "It is {{ n(1, model='cir', estimator='kalman', parameter='kappa') }}."}
        for claim, name, condition in (
            ("Fast.", "kappa", "> 0.4"),
            ("Slow.", "kappa", "< 0.4"),
            ("High.", "theta", "> 0"),
        )
    ],
}
CELLS = [
    Cell("1", "early", "cir", "kalman", "kappa", "estimate", 0.5),
    Cell("1", "early", "cir", "kalman", "sigma", "estimate", 0.125),
    Cell("1", "early", "vasicek", "kalman", "kappa", "estimate", 0.25),
    Cell("1", "early", "cir", "emm", "kappa", "estimate", 0.75),
    Cell("1", "early", "cir3", "kalman", "refused", "estimate", float("nan"), note="refused"),
    *(Cell("3", "early", "", "", f"row{row}", "n", 1) for row in range(80)),
]
PRINTED = """table,panel,model,estimator,parameter,statistic,value,resolution,flag,note
1,early,cir,kalman,kappa,estimate,0.1,0.01,,
1,early,cir,kalman,kappa,se,0.01,0.01,,
1,early,cir,kalman,sigma,estimate,0.1,0.01,,
1,early,cir,kalman,sigma,se,0.2,0.01,,
"""
SOURCES = {
    "samples/early": {
        "panels": ["early"],
        "note": "",
        "warnings": [],
        "not_converged": [],
        "fit_warnings": {
            "cir/kalman": [
                ["memory", "Residuals persist at 0.9. Add a factor."],
                ["", AWKWARD],
                ["at_bound", "In full."],
            ],
            "vasicek/kalman": [["memory", "Residuals persist at 0.8. Add a factor."]],
            "cir/emm": [["elsewhere", "This fit is in no table."]],
        },
        "refused": {"cir3/kalman": "Too few maturities."},
    },
    "samples/late": {"panels": ["late"], "needs_data": REMEDY},
}


def built(root, **changes):
    for name, title in (("first", STUDY["title"]), ("second", "Another chapter")):
        (root / f"{name}.yaml").write_text(yaml.safe_dump(STUDY | {"title": title} | changes))
    (root / "printed.csv").write_text(PRINTED)
    project = Project({"studies": [str(root / "first.yaml"), str(root / "second.yaml")]}, root)
    for name in project.sources:
        write_collected(project.results / name, [c._replace(source="samples/early") for c in CELLS], SOURCES, "full")
        exhibits.write_tables(Results(project, name))
    return project


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("needs TeX and poppler")
    project = built(tmp_path_factory.mktemp("pdf"))
    document.write_paper(project, list(project.sources), project.paper / "paper.tex")
    document.compile_pdf(project.paper / "paper.tex", project.paper / "paper.pdf")
    command = ["pdftotext", "-layout", project.paper / "paper.pdf", "-"]
    text = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return [" ".join(page.split()) for page in text.split("\f")[:-1]]


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    project = built(tmp_path_factory.mktemp("html"))
    document.write_report(project, list(project.sources), project.paper / "report.html")
    return (project.paper / "report.html").read_text(encoding="utf-8")


@pytest.fixture(params=["pages", "report"])
def text(request):
    made = request.getfixturevalue(request.param)
    if request.param == "pages":
        return " ".join(made)
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", made.partition("<body>")[2])).split())


def test_the_summary_judges_each_claim_by_the_cells_and_gives_every_verdict(text):
    assert "Holds Fast. It is 0.5. Fails Slow. It is 0.5. Open High." in text
    assert "All Reproduced Consistent Inconclusive Differs Shown Needs data Doubtful" in text


def test_a_chapter_has_the_warnings_and_refusals_of_the_fits_that_it_shows(text):
    assert re.search(
        r"CIR\S*( \w+)*: Residuals persist at 0.9. Add a factor. Vasicek: Residuals persist at 0.8. Add a factor.", text
    )
    assert AWKWARD in text and "in no table" not in text
    assert re.search(r"edge of its range \[CIR[^]]*\], such", text) and "In full" not in text
    assert "Fit refused" in text and "Refused: cir3/kalman (early). Too few maturities." in text


def test_a_reason_names_its_cell_with_both_values(pages):
    assert re.search(r"1 cell of Table 1.1 \(\S+; 0.5000 for a printed 0.1000\)", pages[1])


def test_each_chapter_says_once_what_needs_data(text):
    assert text.count(REMEDY) == 2
    assert all(f"Table {one}.2; Figure {one}.1; part of Table {one}.1: {REMEDY}" in text for one in (1, 2))
    assert "Later yields" not in text


def test_each_work_is_cited_once_in_the_order_of_surnames(text):
    references = text.rpartition("References")[2]
    assert re.findall(r"\((\d{4})\)", references) == ["2001", "1999", "1977", "1982"]


def test_every_page_names_its_chapter_and_cells_are_marked(pages):
    heads = ["Summary 1", "1 Bills & bonds 2", "1 Bills & bonds / 2 Another chapter 3", "2 Another chapter"]
    assert [page[: len(head)] for page, head in zip(pages, heads, strict=False)] == heads
    assert all(f"Row{row} 1" in pages[1] + pages[2] for row in range(80))
    assert "0.5000†" in pages[1] and "0.1250?" in pages[1]


def test_the_report_marks_cells_and_its_links_lead_somewhere(report):
    assert '<td class="differs"' in report and '<td class="inconclusive"' in report
    assert 'id="tab:first:2"' in report and "<i>" not in report


def test_many_wordings_of_one_warning_are_cut_to_one():
    warnings = {name: [("code", f"It is {number}. Mend it.")] for number, name in enumerate("ABCD")}
    assert grouped(warnings) == ["A: It is 0. Mend it. Likewise B, C and D."]
    assert grouped({name: [("", "Odd.")] * 2 for name in "AB"}) == ["A and B: Odd."]
    figures = {"A": [("code", "Slow (0.9), so mend it (now).")], "B": [("code", "Slow (0.8), so mend it (now).")]}
    assert grouped(figures) == ["A: Slow (0.9), so mend it (now). B: Slow (0.8), so mend it (now)."]
    assert "restricted data" in grouped({"A": [("code", "")]})[0]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"references": ["white1982"]}, "Did you mean 'white_1982'"),
        ({"findings": [{"claim": "x"}]}, "holds_if"),
        ({"findings": [{"claim": "x", "holds_if": "1 <"}]}, "first: findings"),
        ({"findings": [{"claim": "x", "holds_if": "kappa"}]}, "'kappa' is undefined"),
    ],
)
def test_mistakes_in_findings_and_references_are_named(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        document.Chapter(built(tmp_path, **changes), "first")
