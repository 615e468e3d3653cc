import shutil
import subprocess

import pytest

import yieldlab as yl
from yieldlab.api import estimate
from yieldlab.display.pivot import TableSpec, pivot
from yieldlab.display.rendering import html_table, latex_table
from yieldlab.display.text import latex, number
from yieldlab.paper.prose import typeset
from yieldlab.support.cells import Cell, read_cells, write_cells

AWKWARD = r"[a]_b 5% & #1 <i> $x$ {y} \input ~^ -- Zürich κ₁²"
CELLS = [
    Cell("1", "", "b", "", "kappa", "estimate", 0.5),
    Cell("1", "", "b", "", "kappa", "se", float("nan"), note="at bound"),
    Cell("1", "", "a", "", "theta", "estimate", -0.0123),
    Cell("1", "", "a", "", "theta", "se", 0.001),
    Cell("2", "", "a", "", "sigma", "estimate", 9.0),
]


def table(**keys):
    return pivot(TableSpec(id="1", caption=AWKWARD, **keys), CELLS, {}, lambda part, value: value)


def test_pivot_orders_pairs_and_scales():
    made = table(where={"model": ["a", "b"], "parameter": ["theta", "*"]}, powers={"theta": 2}, decimals=2)
    assert made.header == [[("a", 1), ("b", 1)]]
    assert [(line.labels, [entry.text for entry in line.entries]) for line in made.blocks[0][1]] == [
        (["theta × 10²"], ["−1.23", ""]),
        ([""], ["(0.10)", ""]),
        (["kappa"], ["", "0.50"]),
        ([""], ["", "(at bound)"]),
    ]


def test_numbers():
    values = (5370.713, 0.05322, 3.2e-7, -0.0, 500.0, float("nan"))
    assert [number(value) for value in values] == ["5370.7", "0.05322", "3.2×10⁻⁷", "0", "500", "–"]
    assert number(-1e-9, 3) == "0.000"


def test_text_stays_text_in_html_prose_and_csv(tmp_path):
    assert "&lt;i&gt;" in html_table(table(labels={"a": AWKWARD}))
    prose = typeset("*Rate* $x_t$ is {{ name }} today.", {"name": "*a* <b> $c$"})
    assert "<em>Rate</em> <math" in prose.html
    assert "*a* &lt;b&gt; $c$ today" in prose.html
    assert prose.latex.startswith(r"\emph{Rate} $x_t$ is ")
    assert r"\$" in prose.latex
    cells = [Cell("=1+1", "'q", 'a,"b"', "", "-x", "@y", -1.5, 0.25)]
    write_cells(tmp_path / "cells.csv", cells)
    assert read_cells(tmp_path / "cells.csv") == cells
    assert (tmp_path / "cells.csv").read_text().splitlines()[1].startswith("'=1+1,")


@pytest.mark.skipif(not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="needs TeX and poppler")
def test_any_text_typesets(tmp_path):
    every = " ".join(chr(code) for code in [*range(1, 0x500), *range(0x2000, 0x2300), 0x5229, 0x1F600])
    packages = r"\usepackage[T1]{fontenc}\usepackage{lmodern,amsmath,amssymb,textcomp,booktabs,graphicx,longtable}"
    body = f"{latex_table(table(labels={'theta': AWKWARD}), 'tab:x')}\n{latex(every)}"
    (tmp_path / "x.tex").write_text(rf"\documentclass{{article}}{packages}\begin{{document}}{body}\end{{document}}")
    run = subprocess.run(["pdflatex", "-interaction=nonstopmode", "x.tex"], cwd=tmp_path, capture_output=True)
    assert run.returncode == 0, [line for line in run.stdout.splitlines() if line.startswith(b"!")]
    text = subprocess.run(["pdftotext", "x.pdf", "-"], cwd=tmp_path, capture_output=True, text=True).stdout
    assert r"[a]_b 5% & #1 <i> $x$ {y} \input" in text
    assert "U+5229" in text


def test_fits_side_by_side_and_their_plots(bills):
    fits = [estimate(bills, name) for name in ("vasicek", "cir")]
    both = yl.compare(*fits)
    assert both.to_frame().loc[("kappa", "estimate"), "cir"] == fits[1].params["kappa"]
    assert "(at bound)" in repr(both)
    assert "5429.8" in both.to_latex()
    assert "0.2678" in fits[1]._repr_html_()
    assert fits[1].plot().axes[0].lines[0].get_ydata() == pytest.approx(100 * fits[1].states["factor1"])
    assert [len(fits[1].plot(kind).axes) for kind in ("curves", "residuals", "loadings", "yields")] == [4, 4, 1, 1]
