"""How a rebuilt cell compares with the printed one. Tables mark their cells by this."""

from typing import NamedTuple

from yieldlab.support.cells import Key

VERDICTS = ("reproduced", "consistent", "inconclusive", "differs", "shown", "needs data", "doubtful")


class Score(NamedTuple):
    key: Key
    printed: float
    value: float
    z: float
    verdict: str
    reason: str
    simulated: bool
