"""What a study's text can look up in one set of results."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from yieldlab.display.text import number
from yieldlab.paper.last_dates import last_month
from yieldlab.paper.notes import listed
from yieldlab.paper.prose import Typeset
from yieldlab.paper.results import Results, reasons_of
from yieldlab.paper.scorecard import score, tally
from yieldlab.support.cells import as_lists, matches

Reference = Callable[[str, object], Typeset]  # of the kind, Table or Figure, and the id


def look_ups(results: Results, reference: Reference) -> dict[str, Any]:
    return {
        "n": partial(_formatted, partial(_value, results)),
        "value": partial(_value, results),
        "has": partial(_has, results),
        "printed": partial(_formatted, partial(_printed_value, results)),
        "printed_value": partial(_printed_value, results),
        "table": partial(reference, "Table"),
        "figure": partial(reference, "Figure"),
        "score": tally(results.scores),
        "score_of": partial(_score_of, results),
        "score_if_swapped": partial(_score_if_swapped, results),
        "results": results,
        "number": number,
        "listed": listed,
        "last_month": partial(last_month, results),
    }


def _formatted(look_up: Callable[..., float], decimals: int | None = None, times: float = 1.0, **where: str) -> str:
    return number(times * look_up(**where), decimals)


def _value(results: Results, **where: str) -> float:
    cell = results.cell(**{"statistic": "estimate"} | where)
    return math.nan if cell is None else cell.value


def _has(results: Results, **where: str | list[str]) -> bool:
    return any(math.isfinite(cell.value) for cell in results.select(**where))


def _printed_value(results: Results, **where: str) -> float:
    key = results.printed_key(**{"statistic": "estimate"} | where)
    return math.nan if key is None else results.published[key].value


def _score_of(results: Results, **where: str | list[str]) -> dict[str, int]:
    lists = as_lists(where)
    return tally(one for one in results.scores if matches(one.key, lists))


def _score_if_swapped(results: Results, estimators: Sequence[str], **where: str | list[str]) -> dict[str, int]:
    """The counts if each of these estimators' printed cells were compared with each other estimator's values.

    Where most are still reproduced, reproducing a cell says little about its estimator.
    """
    names = list(estimators)
    lists = as_lists(where | {"estimator": names})
    cells = results.select(**lists)
    reasons = reasons_of(results.project, results.name)
    scores = []
    for shift in range(1, len(names)):
        swapped = [cell._replace(estimator=names[names.index(cell.estimator) - shift]) for cell in cells]
        scored = score(swapped, results.published, reasons, results.sources, results.planned)
        scores += [one for one in scored if matches(one.key, lists)]
    return tally(scores)
