"""Markdown for the manual's generated parts."""

from collections.abc import Iterable, Sequence


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], numbers_from: int | None = None) -> str:
    """A table whose columns are aligned to the right from the one numbered `numbers_from`."""
    texts = len(headings) if numbers_from is None else numbers_from
    rule = "|" + "---|" * texts + "--:|" * (len(headings) - texts)
    return "\n".join([_line(headings), rule, *map(_line, rows)])


def _line(entries: Sequence[str]) -> str:
    return "| " + " | ".join(entry.replace("|", "\\|") for entry in entries) + " |"


def names(words: Iterable[str]) -> str:
    return ", ".join(f"`{word}`" for word in words)
