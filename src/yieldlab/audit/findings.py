"""What a verification found, and the verdict that ends its report."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from yieldlab.support.errors import InputError

_MOST_LINES = 5  # of differences in one file


@dataclass
class Tally:
    """How many things of one kind were compared, and how many of them are not the same in every stored digit."""

    noun: str
    compared: int = 0
    unequal: int = 0

    def add(self, compared: int, unequal: int) -> None:
        self.compared += compared
        self.unequal += unequal


@dataclass
class Findings:
    done: list[str] = field(default_factory=list)
    not_done: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)  # each starts with the file that it is about
    forced: list[str] = field(default_factory=list)  # outputs that are wrong although their checksums hold
    advice: list[str] = field(default_factory=list)
    excused: list[str] = field(default_factory=list)  # differences beyond the tolerance that another platform explains
    cells: Tally = field(default_factory=lambda: Tally("cells"))
    replications: Tally = field(default_factory=lambda: Tally("rerun replications"))
    # The accepted studies that have built results to compare, and those that have none.
    built: list[str] = field(default_factory=list)
    unbuilt: list[str] = field(default_factory=list)

    @contextmanager
    def about(self, path: Path | str) -> Iterator[None]:
        """A file that cannot be read is a finding, and the other checks go on."""
        try:
            yield
        except (InputError, OSError) as error:
            self.faults.append(str(error) if str(error).startswith(str(path)) else f"{path}: {error}")

    def differences(self, path: Path | str, what: str, lines: Iterable[str]) -> None:
        """Add one fault that lists the first of these lines, if there are any."""
        if found := list(lines):
            more = [f"and {len(found) - _MOST_LINES} more"] if len(found) > _MOST_LINES else []
            self.faults.append("\n    ".join([f"{path} {what}:", *found[:_MOST_LINES], *more]))

    def __str__(self) -> str:
        parts = {
            "checked": self.done,
            "not checked": self.not_done,
            "differs": self.excused,
            "FAILED": self.faults,
            "to mend": self.advice,
        }
        lines = [f"{label:13}{line}" for label, found in parts.items() for line in dict.fromkeys(found)]
        return "\n".join([*lines, self._verdict()])

    def _verdict(self) -> str:
        if self.faults:
            return "Verification failed."
        if self.unbuilt and not self.built:
            return self._verdict_without_results()
        verdict = f"Verified. {self._agreement()}"
        if self.unbuilt:
            verdict += f" Not compared, for want of built results: {', '.join(self.unbuilt)}."
        return verdict

    def _agreement(self) -> str:
        tallies = [tally for tally in (self.cells, self.replications) if tally.compared]
        if not tallies:
            return "Only files and tables were checked; no number was computed again."
        if not any(tally.unequal for tally in tallies):
            counts = " and ".join(f"{tally.compared:,} {tally.noun}" for tally in tallies)
            return f"The results are identical in all {counts}."
        counts = " and ".join(f"{tally.unequal:,} of {tally.compared:,} {tally.noun}" for tally in tallies)
        exceptions = ', but for the lines marked "differs"' if self.excused else ""
        return f"The results are equal within the tolerance{exceptions}: {counts} have other digits."

    def _verdict_without_results(self) -> str:
        reruns = self.replications
        return (
            f"Checked the accepted files, their tables and {reruns.compared:,} {reruns.noun}, of which "
            f"{reruns.unequal:,} have other digits. The accepted cells were not checked against a build, "
            "since there are no results to compare."
        )
