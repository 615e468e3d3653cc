"""What the authors of a paper claimed, and whether the rebuilt results confirm it."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from yieldlab.paper.prose import Typeset, typeset
from yieldlab.paper.results import Results
from yieldlab.paper.sandbox import Sandbox
from yieldlab.studies.project import Project
from yieldlab.support.cells import Cell
from yieldlab.support.spec import Spec

CONFIRMED = "confirmed"
NOT_CONFIRMED = "not confirmed"
UNTESTABLE = "untestable"
_TOO_FEW = "A quick run has too few replications to tell."


class Claim(Spec):
    claim: str  # a paraphrase; like `evidence`, Markdown with the look-ups of a study's text
    section: str  # where the paper makes it
    confirmed_if: str  # a condition on those look-ups
    evidence: str = ""
    if_untestable: str = "The data that it needs are not at hand."
    id: str = ""  # for `confirmed("id")` in a text


class _Claims(Spec):
    claims: list[Claim]


class JudgedClaim(NamedTuple):
    id: str
    verdict: str
    section: str
    claim: Typeset
    evidence: Typeset
    on_public_data: bool  # judged by accepted results, and not by this build's

    @property
    def place(self) -> str:
        """The section as running text cites it."""
        word = "sections" if "," in self.section else "section"
        return f"{word}\N{NO-BREAK SPACE}{self.section}" if self.section[:1].isdigit() else self.section


def claims_of(project: Project, study: str) -> list[Claim]:
    return _Claims.parse({"claims": project.study(study).claims}, study).claims


def judge_claim(claim: Claim, own: Mapping[str, Any], public: Mapping[str, Any] | None = None) -> JudgedClaim:
    """`own` and `public` are the look-ups in this build and in the accepted results on public data.

    The public data are closer to the authors', so they decide any claim about data that they can.
    """
    holds, cells = _test(claim, own)
    look_ups = own
    if public and not all(map(_is_simulated, cells)):
        holds_there, cells_there = _test(claim, public)
        if _all_defined(cells_there):
            holds = holds_there
            cells = cells_there
            look_ups = public

    if not _all_defined(cells):
        verdict = UNTESTABLE
        evidence = claim.if_untestable
    elif look_ups["results"].quick and any(map(_is_simulated, cells)):
        verdict = UNTESTABLE
        evidence = _TOO_FEW
    else:
        verdict = CONFIRMED if holds else NOT_CONFIRMED
        evidence = claim.evidence
    texts = [typeset(text, dict(look_ups), inline=True) for text in (claim.claim, evidence)]
    return JudgedClaim(claim.id, verdict, claim.section, texts[0], texts[1], look_ups is public)


def _test(claim: Claim, look_ups: Mapping[str, Any]) -> tuple[bool, list[Cell | None]]:
    """Whether the condition holds, and the cells that it read."""
    results: Results = look_ups["results"]
    read: list[Cell | None] = []

    def value(**where: str) -> float:
        read.append(cell := results.cell(**{"statistic": "estimate"} | where))
        return math.nan if cell is None else cell.value

    holds = Sandbox().compile_expression(claim.confirmed_if, False)(**{**look_ups, "value": value})
    return bool(holds), read


def _is_simulated(cell: Cell | None) -> bool:
    return cell is not None and cell.source.startswith("experiments/")


def _all_defined(cells: Sequence[Cell | None]) -> bool:
    return all(cell is not None and not math.isnan(cell.value) for cell in cells)
