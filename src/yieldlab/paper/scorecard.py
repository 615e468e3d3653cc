"""Our cells against the printed ones."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path
from statistics import mode
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import Field

from yieldlab.display.scores import VERDICTS as VERDICTS
from yieldlab.display.scores import Score as Score
from yieldlab.support.cells import KEY, Cell, Key, Where, key_of, matches, read_rows, write_rows
from yieldlab.support.spec import Spec

HEADER = ("study", *KEY, "printed", "value", "z", "verdict", "reason")
RULE = (
    "A simulated cell is reproduced when it lies within three Monte Carlo errors, ours and the paper's combined, of "
    "the printed one. An estimate from data is consistent within two printed standard errors, or two of ours if it "
    "is printed at zero without one. Either is inconclusive "
    "where that margin is too wide to mean much: over half the printed number and its printed spread for a simulated "
    "cell, and over the printed number for an estimate. Beyond the margin a cell differs, and so does a simulated one "
    "that is off by more than twice the printed number and spread. Other numbers from data or from one draw are only "
    "shown. Doubtful printed values are not judged."
)
_SHARES = ("coverage", "reject")
_ON_ORIGINAL_DATA = (
    "On those, a number is reproduced within two units of its last printed digit. Otherwise it differs, unless a "
    "printed standard error decides."
)
_WIDE_SIMULATION = "Our Monte Carlo error is too wide to tell."
_WIDE_ESTIMATE = "The printed standard error is too wide to tell."
# The statistics of location, and the printed statistics that give their spread in the same units.
_SPREADS = {"mean": ("sd", "rmse"), "median": ("sd", "rmse"), "bias": ("sd", "rmse"), "bias_pct": ("rmse_pct",)}


def rule_for(studies: Iterable[Mapping[str, Any]]) -> str:
    """Say whose data these studies use, and how their cells are judged. Each is given by its `sources`."""
    samples = [about for sources in studies for about in sources.values() if "span" in about]
    original = [about for about in samples if about.get("original")]
    if not original:
        return f"Our data stand in for the authors’ own. {RULE}"
    rule = RULE.replace("Other numbers from data or from one draw are", "Any other number is")
    if len(original) == len(samples):
        return f"The data are the authors’ own. {_ON_ORIGINAL_DATA} {rule}"
    return f"Some samples use the authors’ own data. {_ON_ORIGINAL_DATA} The other data stand in for theirs. {rule}"


class Reason(Spec):
    """Why the cells that `where` selects differ, if they do; or why we have no value for them."""

    where: Where
    reason: str
    verdict: Literal["needs data", "shown"] | None = None  # for cells that we have no value for
    see: Annotated[str, Field(pattern=r"^([^/]+/.+)?$")] = ""  # 'study/table': accepted cells for `reason` to look up


class Printed(NamedTuple):
    value: float
    resolution: float
    flag: str
    note: str


def read_published(path: Path) -> dict[Key, Printed]:
    rows = read_rows(path, (*KEY, "flag", "note"), ("value", "resolution"))
    return {key_of(row): Printed(row["value"], row["resolution"], row["flag"], row["note"]) for row in rows}


def score(
    cells: Iterable[Cell],
    published: dict[Key, Printed],
    reasons: Sequence[Reason],
    sources: dict[str, Any],
    planned: Mapping[str, int] | None = None,
) -> list[Score]:
    """One row for each printed cell that is a result: true values and sample sizes are settings, and are left out.

    Where the paper prints no count of its replications, it is taken to be that `planned` for the cell's source.
    """
    judge = _Judge(cells, published, reasons, sources, planned or {})
    return [judge.score(key) for key in published if not judge.is_setting(key)]


class _Judgement(NamedTuple):
    verdict: str
    reason: str
    value: float = math.nan
    z: float = math.nan


class _Judge:
    """Compares one study's cells with the printed ones. The arguments are those of `score`."""

    def __init__(
        self,
        cells: Iterable[Cell],
        published: dict[Key, Printed],
        reasons: Sequence[Reason],
        sources: dict[str, Any],
        planned: Mapping[str, int],
    ) -> None:
        self.ours = {cell.key: cell for cell in cells}
        self.published = published
        self.reasons = reasons
        self.sources = sources
        self.planned = planned
        # By panel, how to get the data that it lacks.
        self.lacking = {
            panel: source["needs_data"]
            for source in sources.values()
            if "needs_data" in source
            for panel in source["panels"]
        }
        # These two are by table and panel.
        self.experiments = {key[:2] for key, cell in self.ours.items() if cell.mc_se is not None}
        self.printed_counts = {key[:2]: one.value for key, one in published.items() if key[4:] == ("replications", "n")}
        self.usual_count = mode(self.printed_counts.values()) if self.printed_counts else 0

    def is_setting(self, key: Key) -> bool:
        """Say whether a printed cell is a true value or a sample size, and so no result."""
        table, _, _, _, parameter, statistic = key
        if statistic == "true" and table != "text":
            return True
        cell = self.ours.get(key)
        return parameter in ("observations", "replications") and (cell is None or cell.mc_se is None)

    def score(self, key: Key) -> Score:
        printed = self.published[key]
        cell = self.ours.get(key)
        if cell is None:
            simulated = key[:2] in self.experiments
            found = self._absent(key, simulated)
        else:
            simulated = cell.mc_se is not None
            found = self._estimated(cell) if cell.mc_se is None else self._simulated(cell, cell.mc_se)
        if printed.flag == "doubtful":
            found = found._replace(verdict="doubtful", reason=printed.note)
        return Score(key, printed.value, found.value, found.z, found.verdict, found.reason, simulated)

    def _absent(self, key: Key, simulated: bool) -> _Judgement:
        """Judge a printed cell for which we have no value."""
        panel = key[1]
        if panel in self.lacking and not simulated:
            return _Judgement("needs data", self.lacking[panel])
        for reason in self.reasons:
            if reason.verdict and matches(key, reason.where):
                return _Judgement(reason.verdict, reason.reason)
        why = self._why_it_differs(key)
        return _Judgement("differs", f"not computed: {(why == 'unexplained' and self._suggestion(key)) or why}")

    def _suggestion(self, key: Key) -> str:
        """Name our nearest cell that has no printed one, in case the printed file's key is mistyped."""
        spare = [",".join(own) for own in self.ours if own not in self.published]
        near = get_close_matches(",".join(key), spare, n=1, cutoff=0.75)
        return f"no cell has this key. Did you mean {near[0]}?" if near else ""

    def _simulated(self, cell: Cell, mc_se: float) -> _Judgement:
        ratio = self._replications_ratio(cell)
        value = cell.value
        if cell.statistic == "n":  # a count of replications is compared as a count out of the paper's
            value = value / ratio
            mc_se = mc_se / ratio
        elif cell.statistic.startswith(_SHARES) and (count := self.sources.get(cell.source, {}).get("replications")):
            # A share of none or of all does not vary between resamples, but is no surer than one replication in n.
            mc_se = max(mc_se, 1 / count)
        combined_error = mc_se * math.sqrt(1 + ratio)
        large = yardstick(cell.key, self.published)
        verdict, z = _judge_simulated(value, combined_error, self.published[cell.key], large)
        return _Judgement(verdict, self._explain(cell, verdict, _WIDE_SIMULATION), value, z)

    def _estimated(self, cell: Cell) -> _Judgement:
        printed_error = self.published.get((*cell.key[:5], "se"))
        own_error = self.ours.get((*cell.key[:5], "se"))
        if own_error and not printed_error and cell.statistic == "estimate" and self.published[cell.key].value == 0:
            verdict, z = _judge_against_zero(cell.value, own_error.value, self.published[cell.key].resolution)
            return _Judgement(verdict, self._explain(cell, verdict, _WIDE_ESTIMATE), cell.value, z)
        verdict, z = _judge_estimate(cell, self.published[cell.key], printed_error)
        if self.sources.get(cell.source, {}).get("original"):
            verdict = _judge_on_original_data(cell.value, self.published[cell.key], verdict)
        return _Judgement(verdict, self._explain(cell, verdict, _WIDE_ESTIMATE), cell.value, z)

    def _replications_ratio(self, cell: Cell) -> float:
        """Divide the number of our replications by the paper's."""
        ours = self.sources.get(cell.source, {}).get("replications")
        if not ours:
            return 1.0
        # A printed count below the usual one is net of outliers.
        stated = max(self.usual_count, self.printed_counts.get((cell.table, cell.panel), 0))
        return float(ours / (stated or self.planned.get(cell.source, ours)))

    def _explain(self, cell: Cell, verdict: str, too_wide: str) -> str:
        if verdict == "differs":
            return self._why_it_differs(cell.key)
        return too_wide if verdict == "inconclusive" else cell.note

    def _why_it_differs(self, key: Key) -> str:
        fitting = [reason for reason in self.reasons if matches(key, reason.where)]
        # A reason for having no value is taken only if there is no other.
        fitting.sort(key=lambda reason: bool(reason.verdict))
        return fitting[0].reason if fitting else "unexplained"


def yardstick(key: Key, published: Mapping[Key, Printed]) -> float:
    """What counts as large for a simulated cell. It comes from the printed table, so our outliers cannot widen it."""
    statistic = key[5]
    printed = published[key]
    if statistic.startswith(_SHARES):
        sizes = [0.5]
    elif statistic == "t":
        sizes = [abs(printed.value), 1.0]
    else:
        spreads = (published.get((*key[:5], name)) for name in _SPREADS.get(statistic, ()))
        sizes = [abs(printed.value), *(spread.value for spread in spreads if spread)]
    return max(printed.resolution, *sizes)


def _judge_simulated(value: float, error: float, printed: Printed, large: float) -> tuple[str, float]:
    """`error` is the Monte Carlo error of the difference between our value and the paper's."""
    if not math.isfinite(value):
        return "differs", math.nan
    gap = abs(value - printed.value) - printed.resolution / 2
    if gap <= 1e-12:
        gap = 0.0
    z = math.copysign(gap / error if error else math.inf if gap else 0.0, value - printed.value)
    if gap > 3 * error or gap > 2 * large:
        return "differs", z
    # An undefined error is no narrow one.
    return "reproduced" if 3 * error <= large / 2 else "inconclusive", z


def _judge_estimate(cell: Cell, printed: Printed, error: Printed | None) -> tuple[str, float]:
    if not cell.source.startswith("samples/") or cell.statistic != "estimate" or error is None or error.value <= 0:
        return "shown", math.nan
    gap = cell.value - printed.value
    if not abs(gap) <= 2 * error.value:
        return "differs", gap / error.value
    return "inconclusive" if 2 * error.value > abs(printed.value) else "consistent", gap / error.value


def _judge_against_zero(value: float, error: float, resolution: float) -> tuple[str, float]:
    """An estimate that is printed at its bound of zero has no printed standard error, so ours is used."""
    if abs(value) <= resolution:
        return "consistent", 0.0
    if not error > 0:
        return "shown", math.nan
    return "differs" if abs(value) > 2 * error else "consistent", value / error


def _judge_on_original_data(value: float, printed: Printed, otherwise: str) -> str:
    """`otherwise` is the verdict that the cell would have on other data."""
    if abs(value - printed.value) <= 2 * (printed.resolution or 0.0) + 1e-12:
        return "reproduced"
    return "differs" if otherwise == "shown" else otherwise


def tally(scores: Iterable[Score]) -> dict[str, int]:
    """Cells by verdict; all `cells`; and the judged ones by kind: `simulated`, `estimated`, `simulated_differs` etc."""
    kinds = [kind + part for kind in ("simulated", "estimated") for part in ("", "_inconclusive", "_differs")]
    counts = Counter(dict.fromkeys((*VERDICTS, "cells", *kinds), 0))
    for one in scores:
        kind = "simulated" if one.simulated else "estimated"
        counts.update([one.verdict, "cells"])
        if one.verdict in ("reproduced", "consistent"):
            counts[kind] += 1
        elif one.verdict in ("inconclusive", "differs"):
            counts.update([kind, f"{kind}_{one.verdict}"])
    return dict(counts)


def in_words(counts: Mapping[str, int]) -> str:
    """A `tally` as a sentence that leaves no verdict out."""
    verbs = {"differs": ("differs", "differ"), "needs data": ("needs data", "need data")}
    parts = []
    for verdict in VERDICTS:
        if count := counts[verdict]:
            one, many = verbs.get(verdict, (f"is {verdict}", f"are {verdict}"))
            parts.append(f"{count:,} {one if count == 1 else many}")
    if not parts:
        return "No printed cells are compared."
    listed = " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
    return f"Of the {counts['cells']:,} printed cells, {listed}."


def write_scorecard(path: Path, study: str, scores: Iterable[Score]) -> None:
    write_rows(path, HEADER, ((study, *s.key, s.printed, s.value, round(s.z, 2), s.verdict, s.reason) for s in scores))


def joined(paths: Iterable[Path]) -> str:
    """Several studies' scorecards as one."""
    bodies = (path.read_text(encoding="utf-8").partition("\n")[2] for path in paths)
    return ",".join(HEADER) + "\n" + "".join(bodies)
