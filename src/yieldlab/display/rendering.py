"""Jinja2 environments that escape every value unless it is marked as already typeset."""

from functools import cache
from typing import Any

import jinja2
from markupsafe import Markup

from yieldlab.display.pivot import PivotTable
from yieldlab.display.text import latex


def _to_latex(value: Any) -> str:
    return str(value) if isinstance(value, Markup) else latex(value)


@cache
def _environment(tex: bool) -> jinja2.Environment:
    options: dict[str, Any] = {"autoescape": True}
    if tex:
        # Braces belong to TeX.
        marks = {"block": ("<%", "%>"), "variable": ("<<", ">>"), "comment": ("<#", "#>")}
        options = {f"{k}_{end}_string": s for k, v in marks.items() for end, s in zip(("start", "end"), v, strict=True)}
        options["finalize"] = _to_latex
    return jinja2.Environment(
        loader=jinja2.ChoiceLoader([jinja2.PackageLoader(f"yieldlab.{package}") for package in ("display", "paper")]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        **options,
    )


def render(template: str, **context: Any) -> Markup:
    return Markup(_environment(".tex" in template).get_template(template).render(**context))


def latex_table(table: PivotTable, label: str) -> Markup:
    """Needs the packages booktabs, graphicx and longtable. `label` must be safe as a TeX label."""
    return render("table.tex.j2", table=table, label=Markup(label))


def html_table(table: PivotTable) -> Markup:
    return render("table.html.j2", table=table)
