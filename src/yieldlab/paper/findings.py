"""A study's claims, and whether its cells bear them out."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from yieldlab.paper.prose import Typeset, typeset
from yieldlab.paper.sandbox import Sandbox
from yieldlab.studies.project import Project
from yieldlab.support.spec import Spec


class Finding(Spec):
    claim: str  # like `evidence`, Markdown with the look-ups of a study's text
    holds_if: str  # a condition on those look-ups
    evidence: str = ""


class _FindingsFile(Spec):
    findings: list[Finding]


class Judged(NamedTuple):
    verdict: str  # holds, fails, or open where a cell that the condition reads has no value
    claim: Typeset
    evidence: Typeset


def findings_of(project: Project, study: str) -> list[Finding]:
    return _FindingsFile.parse({"findings": project.study(study).findings}, study).findings


def judge(finding: Finding, context: Mapping[str, Any]) -> Judged:
    look_up: Callable[..., float] = context["value"]
    read: list[float] = []

    def value(**where: str) -> float:
        read.append(look_up(**where))
        return read[-1]

    holds = bool(Sandbox().compile_expression(finding.holds_if, False)(**{**context, "value": value}))
    verdict = "open" if any(map(math.isnan, read)) else "holds" if holds else "fails"
    evidence = "Our results here cannot tell." if verdict == "open" else finding.evidence
    return Judged(verdict, *(typeset(text, dict(context), inline=True) for text in (finding.claim, evidence)))
