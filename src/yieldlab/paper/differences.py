"""A chapter's list of the cells that differ from the printed ones, by reason."""

from collections.abc import Mapping
from typing import NamedTuple

from yieldlab.display.text import number
from yieldlab.paper.notes import listed
from yieldlab.paper.results import Results, reasons_of
from yieldlab.paper.scorecard import Score
from yieldlab.paper.shelf import Shelf, named
from yieldlab.support.cells import KEY

_MOST_NAMED = 3  # values of one part of the key, in the description of some cells


class Difference(NamedTuple):
    scores: list[Score]
    place: str  # where these cells stand, and which they are
    reason: str
    see: str  # the table that the reason cites, as 'study/table', if any


def differences(shelf: Shelf) -> dict[str, Difference]:
    """By the reason as the scorecard has it. Those of the most cells come first."""
    results = shelf.results
    by_reason: dict[str, list[Score]] = {}
    for one in results.scores:
        if one.verdict == "differs":
            by_reason.setdefault(one.reason, []).append(one)
    # The scorecard's reasons end with a pointer in words, which a document makes a link.
    cited = {one.see: results.cited(one.see).pointer for one in reasons_of(results.project, results.name) if one.see}
    found = {}
    for reason, scores in sorted(by_reason.items(), key=lambda item: -len(item[1])):
        see = next((table for table, pointer in cited.items() if reason.endswith(pointer)), "")
        found[reason] = Difference(scores, _place(shelf, scores), reason.removesuffix(cited.get(see, "")).strip(), see)
    return found


def _place(shelf: Shelf, scores: list[Score]) -> str:
    tables = list(dict.fromkeys(one.key[0] for one in scores))
    numbered = [table for table in tables if table != "text"]
    in_tables = named("Table", [shelf.number("Table", table) for table in numbered])
    where = " and ".join(filter(None, [in_tables, "the paper's text" if "text" in tables else ""]))
    labels = {key: text for spec in shelf.exhibits.tables if spec.id in numbered for key, text in spec.labels.items()}
    names = (_telling_names(shelf.results, part, scores, numbered, labels) for part in KEY[1:])
    which = [listed(own) for own in names if own]
    if len(scores) == 1:
        which.append(f"{number(scores[0].value)} for a printed {number(scores[0].printed)}")
    return f"{where} ({'; '.join(which)})" if which else where


def _telling_names(
    results: Results, part: str, scores: list[Score], tables: list[str], labels: Mapping[str, str]
) -> list[str]:
    """Name the values of one part of the key, if they are few and tell these scores from others of their tables."""
    at = KEY.index(part)
    own = list(dict.fromkeys(one.key[at] for one in scores if one.key[at]))
    of_tables = {one.key[at] for one in results.scores if one.key[0] in (tables or ["text"])} - {""}
    if len(own) >= len(of_tables) or len(own) > _MOST_NAMED or own == ["estimate"]:
        return []
    names = [labels.get(value) or results.label(part, value) for value in own]
    # Names that hold commas would run together in a list.
    return [] if len(names) > 1 and "," in "".join(names) else names
