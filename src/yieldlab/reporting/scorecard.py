"""Our cells against the printed ones."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, Literal, NamedTuple

from yieldlab.spec import Spec
from yieldlab.studies.cells import KEY, Cell, Key, Where, key_of, matches, read_rows, write_rows

VERDICTS = ("reproduced", "consistent", "differs", "shown", "needs data", "doubtful")
HEADER = ("study", *KEY, "printed", "value", "z", "verdict", "reason")


class Reason(Spec):
    """Why the cells that `where` selects differ, if they do; or why we have no value for them."""

    where: Where
    reason: str
    verdict: Literal["needs data", "shown"] | None = None  # for cells that we have no value for


class Printed(NamedTuple):
    value: float
    resolution: float
    flag: str
    note: str


class Score(NamedTuple):
    key: Key
    printed: float
    value: float
    z: float
    verdict: str
    reason: str
    simulated: bool


def read_published(path: Path) -> dict[Key, Printed]:
    rows = read_rows(path, (*KEY, "flag", "note"), ("value", "resolution"))
    return {key_of(row): Printed(row["value"], row["resolution"], row["flag"], row["note"]) for row in rows}


def score(
    cells: Iterable[Cell], published: dict[Key, Printed], reasons: Sequence[Reason], sources: dict[str, Any]
) -> list[Score]:
    """One row for each printed cell that is a result: true values and sample sizes are settings, and are left out."""
    ours = {cell.key: cell for cell in cells}
    lacking = {panel: one["needs_data"] for one in sources.values() if "needs_data" in one for panel in one["panels"]}
    experiments = {key[:2] for key, cell in ours.items() if cell.mc_se is not None}
    scores = []
    for key, printed in published.items():
        table, panel, _, _, parameter, statistic = key
        cell = ours.get(key)
        size = parameter in ("observations", "replications") and (cell is None or cell.mc_se is None)
        simulated = (table, panel) in experiments if cell is None else cell.mc_se is not None
        if size or (statistic == "true" and table != "text"):
            continue
        given = next((reason for reason in reasons if matches(key, reason.where)), None)
        why, z = given.reason if given else "unexplained", math.nan
        if cell is None and panel in lacking and not simulated:
            verdict, reason = "needs data", lacking[panel]
        elif cell is None:
            stated = next((reason for reason in reasons if reason.verdict and matches(key, reason.where)), None)
            verdict, reason = (str(stated.verdict), stated.reason) if stated else ("differs", f"not computed: {why}")
        else:
            verdict, z = _judge(cell, printed, published.get((*key[:5], "se")))
            reason = why if verdict == "differs" else cell.note
        if printed.flag == "doubtful":
            verdict, reason = "doubtful", printed.note
        scores.append(Score(key, printed.value, cell.value if cell else math.nan, z, verdict, reason, simulated))
    return scores


def _judge(cell: Cell, printed: Printed, error: Printed | None) -> tuple[str, float]:
    gap = cell.value - printed.value
    if cell.mc_se is not None:
        # The paper's own simulation error is taken to equal ours.
        excess = max(abs(gap) - printed.resolution / 2, 0.0)
        z = excess / (math.sqrt(2) * cell.mc_se) if cell.mc_se else math.inf if excess > 1e-12 else 0.0
        return "reproduced" if z <= 3 and math.isfinite(gap) else "differs", math.copysign(z, gap)
    if cell.source.startswith("samples/") and cell.statistic == "estimate" and error is not None and error.value > 0:
        return "consistent" if abs(gap) <= 2 * error.value else "differs", gap / error.value
    return "shown", math.nan


def tally(scores: Iterable[Score]) -> dict[str, int]:
    """Cells by verdict, and the denominators of the two rates: `simulated` and `estimated`."""
    counts = Counter(dict.fromkeys((*VERDICTS, "simulated", "estimated"), 0))
    for one in scores:
        counts[one.verdict] += 1
        if one.verdict in ("reproduced", "consistent", "differs"):
            counts["simulated" if one.simulated else "estimated"] += 1
    return dict(counts)


def write_scorecard(path: Path, study: str, scores: Iterable[Score]) -> None:
    write_rows(path, HEADER, ((study, *s.key, s.printed, s.value, round(s.z, 2), s.verdict, s.reason) for s in scores))


def joined(paths: Iterable[Path]) -> str:
    """Several studies' scorecards as one."""
    bodies = (path.read_text(encoding="utf-8").partition("\n")[2] for path in paths)
    return ",".join(HEADER) + "\n" + "".join(bodies)
