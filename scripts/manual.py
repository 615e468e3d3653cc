"""MkDocs hooks: the pages that have no file under docs/, links to them, and equations as MathML.

The Markdown is written to be read in the repository, so whatever the site needs besides is done here.
"""

import base64
import html
import importlib
import inspect
import os
import re
from functools import cached_property
from pathlib import Path

import nbformat
from latex2mathml.converter import convert
from mkdocs.structure.files import File

import yieldlab
from yieldlab import parts

ROOT = Path(__file__).resolve().parents[1]
NOTEBOOK = "examples/term_premium.ipynb"
# The site's name for each file from outside docs/.
OUTSIDE = {"index.md": "README.md", "bundled.md": "data/README.md", "notebook.md": NOTEBOOK, "LICENSE.txt": "LICENSE"}
# The theme would break a name such as translated_cir across lines, and cut off the commands' output.
STYLE = ".md-typeset td code {word-break: normal} .md-grid {max-width: 72rem} .md-typeset pre code {font-size: .78em}"

# What the public functions return, besides the classes in `yieldlab.__all__`.
RETURNED = [
    "yieldlab.uses.common.outcome.Outcome",
    "yieldlab.display.comparison.Comparison",
    "yieldlab.uses.resampling.bias.BiasCorrection",
    "yieldlab.estimators.inference.tests.Test",
    "yieldlab.data.surveys.Surveys",
]
# Methods that other modules call, and users should not.
INTERNAL = {
    "Fit": {"of", "quantities", "parts", "refilter", "factor_values", "yields_at", "status", "table_notes"},
    "YieldPanel": {"regular"},
    "Test": {"chi_square", "undefined"},
    "Surveys": {"take", "to_dict", "from_dict"},
}


def public():
    """Each public function and class by its path, functions first."""
    found = {}
    for path in [*(f"yieldlab.{name}" for name in yieldlab.__all__), *RETURNED]:
        module, _, name = path.rpartition(".")
        found[path] = getattr(importlib.import_module(module), name)
    return dict(sorted(found.items(), key=lambda item: (item[0] != "yieldlab.fit", inspect.isclass(item[1]))))


def methods(thing):
    """The names of a class's public methods. Its docstring lists the attributes."""
    if not inspect.isclass(thing):
        return []
    ours = [vars(base) for base in thing.__mro__ if base.__module__.startswith("yieldlab")]
    names = [
        name
        for members in ours
        for name, member in members.items()
        if inspect.isroutine(member) and not isinstance(member, cached_property) and not name.startswith("_")
    ]
    return [name for name in dict.fromkeys(names) if name not in INTERNAL.get(thing.__name__, ())]


def reference():
    entries = [f"::: {path}\n    options:\n      members: {methods(thing)}" for path, thing in public().items()]
    lead = "Made from the docstrings, which `help(yl.fit)` and the like also show. CI runs every example."
    own = [name for name in parts.__all__ if name != "Outcome"]
    extended = ["## Parts of your own", *(f"::: yieldlab.parts.{name}" for name in own)]
    return "\n\n".join(["# API reference", lead, *entries, *extended])


def notebook():
    """The notebook as Markdown, and its figures by name."""
    parts, figures = [], {}
    for cell in nbformat.read(ROOT / NOTEBOOK, as_version=4).cells:
        parts.append(cell.source if cell.cell_type == "markdown" else f"```python\n{cell.source}\n```")
        for output in cell.get("outputs", []):
            data = output.get("data", {"text/plain": output.get("text", "")})
            if "image/png" in data:
                name = f"notebook_{len(figures) + 1}.png"
                figures[name] = base64.b64decode(data["image/png"])
                parts.append(f'<img src="{name}" alt="The figure that the code above draws">')
            else:
                parts.append(f"<pre><code>{html.escape(data['text/plain'].rstrip())}</code></pre>")
    return "\n\n".join(parts), figures


def on_files(files, config):
    text, figures = notebook()
    copied = {page: (ROOT / path).read_text(encoding="utf-8") for page, path in OUTSIDE.items()}
    for name, content in (copied | figures | {"notebook.md": text, "reference.md": reference()}).items():
        files.append(File.generated(config, name, content=content))
    return files


def on_page_content(content, **_):
    return f"<style>{STYLE}</style>{content}"


def on_page_markdown(markdown, page, **_):
    here = ROOT / "docs" / page.file.src_uri
    source = ROOT / OUTSIDE[page.file.src_uri] if page.file.src_uri in OUTSIDE else here
    moved = {ROOT / path: ROOT / "docs" / name for name, path in OUTSIDE.items()}

    def relink(match):
        target = (source.parent / match[1]).resolve()
        return "](" + Path(os.path.relpath(moved.get(target, target), here.parent)).as_posix()

    def equation(match):
        return f'<div style="overflow: auto hidden; padding: 0.5em 0">{convert(match[1], display="block")}</div>'

    markdown = re.sub(r"\]\(([\w./-]+)(?=[#) ])", relink, markdown)
    return re.sub(r"^```math\n(.*?)\n```$", equation, markdown, flags=re.DOTALL | re.MULTILINE)
