"""The Markdown that a study's text cannot hold, since the PDF would lose or garble it."""

import re
from collections.abc import Iterator

from markdown_it import MarkdownIt

from yieldlab.support.errors import InputError

_FOOTNOTE = re.compile(r"\[\^[^\]\s]+\]|\^\[")
_REMEDIES = {
    "an image": "Describe it under `figures`, where `kind: script` draws anything",
    "a table": "Describe it under `tables`, where an analysis of `kind: script` can supply any cells",
    "a footnote": "Put it in the text",
}


def refuse_unsupported(text: str) -> None:
    """Raise an error that quotes the first image, table or footnote."""
    for what, excerpt in _unsupported(text):
        raise InputError(
            f"The text cannot hold {what} ({excerpt[:50]}). {_REMEDIES[what]}, or write a `manuscript` in LaTeX."
        )


def _unsupported(text: str) -> Iterator[tuple[str, str]]:
    definitions: dict[str, dict[str, object]] = {}
    for block in MarkdownIt("commonmark", {"html": False}).enable("table").parse(text, definitions):
        if block.type == "table_open" and block.map:
            yield "a table", text.splitlines()[block.map[0]]
        for token in block.children or ():
            if token.type == "image":
                yield "an image", str(token.attrs["src"])
            elif token.type == "text" and (mark := _FOOTNOTE.search(token.content)):
                yield "a footnote", mark[0]
    # Markdown takes a footnote of one word for the address of a link.
    yield from (("a footnote", f"[{name}]") for name in definitions.get("references", ()) if name.startswith("^"))
