"""Which of several sets of estimates, such as a likelihood's maxima, most resembles the printed ones."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from yieldlab.paper.scorecard import Printed
from yieldlab.support.cells import Cell, Key


def resemblances(cells: Iterable[Cell], published: Mapping[Key, Printed], tables: Sequence[str]) -> Iterator[Cell]:
    """For each estimator of a panel and model, how many estimates lie within two standard errors of those in `tables`.

    An arrow marks the first with the most, if that is more than half. These cells rest on printed numbers, so they are
    for show only and never stored among the results.
    """
    printed = {
        (key[1], key[2], key[4]): (published[(*key[:5], "estimate")].value, error.value)
        for key, error in published.items()
        if key[0] in tables and key[5] == "se" and error.value > 0 and (*key[:5], "estimate") in published
    }
    groups: dict[tuple[str, ...], dict[str, list[bool]]] = defaultdict(lambda: defaultdict(list))
    for cell in cells:
        if cell.statistic == "estimate" and (pair := printed.get((cell.panel, cell.model, cell.parameter))):
            groups[*cell[:3], cell.source][cell.estimator].append(abs(cell.value - pair[0]) <= 2 * pair[1])
    for (table, panel, model, source), by_estimator in groups.items():
        nearest = max(by_estimator.values(), key=sum)
        for name, near in by_estimator.items():
            arrow = "→ " if near is nearest and 2 * sum(near) > len(near) else ""
            text = f"{arrow}{sum(near)} of {len(near)}"
            yield Cell(table, panel, model, name, "resemblance", "estimate", math.nan, note=text, source=source)
