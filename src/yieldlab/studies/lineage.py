"""What the user's own Snakemake rules read and made, and which of those files are restricted."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, Self

from yieldlab.support.documents import read_document, write_document
from yieldlab.support.errors import InputError
from yieldlab.support.home import HOME
from yieldlab.support.user_code import is_code

# One file serves both scales, since a rule that makes data runs only once.
LINEAGE = Path("results", "rules.json")


class OwnJob(NamedTuple):
    """A job of the user's own, as Snakemake describes it."""

    rule: str
    inputs: list[str]
    outputs: list[str]
    script: str
    command: str  # as the Snakefile has it
    filled_command: str  # as it ran. It may hold a password, so it is never stored
    temporary: list[str]


@dataclass(frozen=True)
class RuleJob:
    """The record of one job of a rule that the user added to the Snakefile. Each file comes with its SHA-256."""

    rule: str
    inputs: dict[str, str]
    code: dict[str, str]  # its script, and the local modules that this imports
    outputs: dict[str, str]
    target: str  # what to ask Snakemake for: the first output, which may be a folder
    command: str  # of a `shell` rule
    finished: str  # empty if its outputs were only found, and so were not seen to come from these inputs
    temporary: list[str] = field(default_factory=list)  # the files that Snakemake deletes once they have been used
    licensed: list[str] = field(default_factory=list)  # the inputs that hold a vendor's series
    unchecked: list[str] = field(default_factory=list)  # what has no checksum, such as a remote file

    @property
    def files(self) -> dict[str, str]:
        return self.inputs | self.code | self.outputs


@dataclass
class Lineage:
    jobs: list[RuleJob] = field(default_factory=list)
    # The Snakefiles, what they import, and the scripts of all their rules, with their SHA-256.
    sources: dict[str, str] = field(default_factory=dict)
    restricted: list[str] = field(default_factory=list)

    @classmethod
    def read(cls, root: Path = Path()) -> Self:
        """Empty for a project that has no rules of its own."""
        if not (root / LINEAGE).is_file():
            return cls()
        try:
            return cls.from_dict(read_document(root / LINEAGE, "rules"))
        except (KeyError, TypeError) as error:
            raise InputError(f"{LINEAGE} is damaged ({error!r}). Delete it and run the workflow again.") from None

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        return cls([RuleJob(**job) for job in stored["jobs"]], stored["sources"], stored["restricted"])

    def write(self) -> None:
        write_document(LINEAGE, "rules", asdict(self))

    @cached_property
    def makers(self) -> dict[str, RuleJob]:
        return {path: job for job in self.jobs for path in job.outputs}

    def spread(self, restricted: Iterable[str]) -> set[str]:
        """Add to these files the data that rules made them from, and then all that rules make from any of those.

        Unless an input of such a rule is known to be restricted, nothing tells which is the licensed one, so all count.
        """
        found = set(restricted)
        while more := self._read_for(found) - found:
            found |= more
        while more := self._made_from(found) - found:
            found |= more
        return found

    def _read_for(self, outputs: set[str]) -> set[str]:
        """The data behind these files, where no restricted input explains already why they are restricted."""
        jobs = [job for job in self.jobs if not outputs.isdisjoint(job.outputs) and outputs.isdisjoint(job.inputs)]
        read = {path for job in jobs for path in job.inputs if can_be_restricted(path)}
        # Our own results are restricted or not by the samples behind them.
        return {path for path in read if path in self.makers or Path(path).parts[0] not in ("results", "paper")}

    def _made_from(self, inputs: set[str]) -> set[str]:
        jobs = [job for job in self.jobs if any(map(can_be_restricted, inputs.intersection(job.inputs)))]
        return {path for job in jobs for path in job.outputs}


def can_be_restricted(path: str) -> bool:
    """Code stays public, and so do the bundled yields, even where they were spliced with restricted ones."""
    bundled = [HOME / "data" / "raw" / name for name in ("mcculloch_kwon.csv", "us_macro.csv", "us_treasury.csv")]
    return not is_code(path) and Path(path).resolve() not in [one.resolve() for one in bundled]
