"""A study's text: Markdown with $math$ and Jinja2 look-ups, written once for both LaTeX and HTML.

Looked-up values never pass through Markdown, so they stay text whatever they hold.
"""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from markdown_it import MarkdownIt
from markdown_it.token import Token
from markupsafe import Markup, escape

from yieldlab.display.text import latex
from yieldlab.paper.dollars import replace_math
from yieldlab.paper.markdown_limits import refuse_unsupported
from yieldlab.paper.sandbox import Sandbox

_HELD = re.compile("\ue000(\\d+)\ue001")
_LATEX = {
    "paragraph_close": "\n\n",
    "heading_open": "\\subsection*{",
    "heading_close": "}\n",
    "em_open": "\\emph{",
    "em_close": "}",
    "strong_open": "\\textbf{",
    "strong_close": "}",
    "bullet_list_open": "\\begin{itemize}\n",
    "bullet_list_close": "\\end{itemize}\n",
    "ordered_list_open": "\\begin{enumerate}\n",
    "ordered_list_close": "\\end{enumerate}\n",
    "list_item_open": "\\item ",
    "softbreak": "\n",
}


class Typeset(NamedTuple):
    """Something that is already in both forms, such as a cross-reference."""

    latex: str
    html: str


def _math(match: re.Match[str]) -> Typeset:
    from latex2mathml.converter import convert

    source = match[1] or match[2]
    html = convert(source, display="block" if match[1] else "inline")
    return Typeset(f"\\[{source}\\]" if match[1] else f"${source}$", html)


def typeset(source: str, context: dict[str, Any], inline: bool = False) -> Typeset:
    """`inline` gives running text, without paragraphs."""
    held: list[Typeset] = []

    def hold(value: Any) -> str:
        # What a macro returns is the study's own text, with its look-ups held already.
        if isinstance(value, str) and (inner := _HELD.findall(value)) and max(map(int, inner)) < len(held):
            return value
        held.append(value if isinstance(value, Typeset) else Typeset(latex(value), str(escape(value))))
        return f"\ue000{len(held) - 1}\ue001"

    environment = Sandbox(finalize=hold, optimized=False, trim_blocks=True)
    text = environment.from_string(replace_math(source, lambda match: hold(_math(match)))).render(**context)
    refuse_unsupported(text)
    parser = MarkdownIt("commonmark", {"html": False, "typographer": True}).enable("smartquotes")

    def release(text: str, form: int, plain: Callable[[str], str]) -> str:
        return "".join(held[int(part)][form] if i % 2 else plain(part) for i, part in enumerate(_HELD.split(text)))

    def to_latex(token: Token) -> str:
        if token.type == "inline":
            return "".join(map(to_latex, token.children or ()))
        content = release(token.content, 0, lambda part: " ".join(map(latex, part.split(" "))))
        return f"\\texttt{{{content}}}" if token.type in ("code_inline", "fence") else _LATEX.get(token.type, content)

    tokens = parser.parseInline(text) if inline else parser.parse(text)
    html = re.sub(r"<(/?)h\d>", r"<\1h3>", parser.renderer.render(tokens, parser.options, {}))
    return Typeset(Markup("".join(map(to_latex, tokens))), Markup(release(html, 1, str)))
