import shutil
import subprocess
import zipfile
from pathlib import Path

import pytest

from yieldlab.paper.manuscript.build import build_manuscript
from yieldlab.paper.prose import typeset
from yieldlab.paper.scorecard import Printed, rule_for, score
from yieldlab.studies.jobs import write_collected
from yieldlab.studies.project import Project
from yieldlab.support.cells import Cell
from yieldlab.support.errors import InputError

KAPPA = Cell("1", "calm, 10y", "cir", "", "kappa_q", "estimate", -0.059751, source="samples/s")
needs_latex = pytest.mark.skipif(not shutil.which("pdftotext") or not shutil.which("pdflatex"), reason="needs LaTeX")


@pytest.fixture
def build(tmp_path, monkeypatch):
    """Typesets a manuscript with this body, and returns its text."""
    monkeypatch.chdir(tmp_path)
    study = {"name": "own", "title": "Own", "tables": [{"id": 1, "caption": "50% of it.", "note": "Our note."}]}
    project = Project({"manuscript": "text/main.tex", "study": study})
    write_collected(Path("results/own"), [KAPPA], {"samples/s": {}}, "full")

    def building(body, **others):
        preamble = "\\documentclass[twocolumn]{article}\n\\usepackage{yieldlab}\n\\begin{document}\n"
        for name, text in ({"text/main": f"{preamble}{body}\n\\end{{document}}"} | others).items():
            Path(name).parent.mkdir(exist_ok=True)
            Path(f"{name}.tex").write_text(text)
        build_manuscript(project, Path("out.pdf"), Path("out.zip"))
        return " ".join(subprocess.check_output(["pdftotext", "out.pdf", "-"], text=True).split())

    return building


@needs_latex
def test_cells_tables_and_files_from_other_folders(build):
    key = "1,calm, 10y,cir,,kappa_q,estimate"
    body = f"\\section{{Is \\cell[3]{{{key}}}}} Or $\\cell[1][100]{{own,{key}}}$. \\input{{../shared/part}}"
    text = build(body, **{"shared/part": "\\baretable{1}"})
    assert "Is −0.060" in text and "Or −6.0" in text and "−0.05975" in text
    assert "Our note" not in text and "50%" not in text
    assert "parent/shared/part.tex" in zipfile.ZipFile("out.zip").namelist()
    text = build("Text. \\resulttable*{own/1}")
    assert "Our note" in text and "50% of it" in text


@needs_latex
@pytest.mark.parametrize(
    ("part", "message"),
    [
        (r"\cell{1,calm, 10y,cir,,kapa_q,estimate}", r"text/part.tex, line 2: .*Did you mean 1,calm,10y,cir,,kappa_q"),
        (r"\baretable{2}", "Unknown table '2'"),
        (r"\nonsense", "text/part.tex, line 2: Undefined control sequence"),
        (r"\includegraphics{/somewhere/else.pdf}", "absolute path"),
    ],
)
def test_a_mistake_stops_the_build_at_the_users_line(build, part, message):
    with pytest.raises(InputError, match=message):
        build(r"\input{part}", **{"text/part": f"Text.\n{part}\n"})
    assert not Path("out.pdf").exists()


@pytest.mark.parametrize(
    ("text", "what"),
    [
        ("![A curve](curve.png)", "an image"),
        ("| a | b |\n|---|---|\n| 1 | 2 |", "a table"),
        ("So.[^1]\n\n[^1]: Because of this.", "a footnote"),
        ("So.[^1]\n\n[^1]: Ibid.", "a footnote"),
    ],
)
def test_markdown_that_the_pdf_would_lose_is_refused(text, what):
    with pytest.raises(InputError, match=f"cannot hold {what}"):
        typeset(text, {})


def test_brackets_in_mathematics_and_code_are_no_footnotes():
    assert "texttt" in typeset("$x^[1]$ and `[^a]`", {}).latex


@pytest.mark.parametrize(
    ("printed", "original", "verdict"),
    [(-0.0598, False, "shown"), (-0.0599, True, "reproduced"), (-0.0600, True, "differs")],
)
def test_the_authors_own_data_are_held_to_the_printed_digits(printed, original, verdict):
    sources = {"samples/s": {"original": original, "span": []}}
    (found,) = score([KAPPA], {KAPPA.key: Printed(printed, 1e-4, "", "")}, [], sources)
    assert found.verdict == verdict
    assert ("stand in" in rule_for([sources])) != original


def test_a_mistyped_printed_key_gets_a_suggestion():
    mistyped = (*KAPPA.key[:4], "kapa_q", "estimate")
    (found,) = score([KAPPA], {mistyped: Printed(1.0, 0.1, "", "")}, [], {})
    assert found.reason.endswith(f"Did you mean {','.join(KAPPA.key)}?")
