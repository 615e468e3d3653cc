"""The largest inputs that are accepted, far above real use. A slip of the keyboard must not exhaust the machine."""

from typing import NamedTuple

from pydantic import AfterValidator

from yieldlab.support.errors import InputError


class Limit(NamedTuple):
    most: int
    remedy: str


LIMITS = {
    "replications": Limit(1_000_000, "Ask for fewer."),
    "simulated dates": Limit(1_000_000, "Ask for fewer."),
    "bootstrap samples": Limit(100_000, "Ask for fewer."),
    "paths x steps": Limit(50_000_000, "Ask for fewer paths or a shorter horizon."),
    "shocks": Limit(50, "Shocks that load alike can be merged into one."),
    "YAML bytes": Limit(2_000_000, "Is this the right file?"),
    "YAML levels": Limit(50, "Look for brackets that are never closed."),
    "YAML values": Limit(200_000, "Each alias (*name) counts as all that it stands for. Use fewer aliases of aliases."),
}


def check(name: str, value: int, where: str = "") -> int:
    """Return `value`, or refuse it. Call this before anything of that size is made."""
    limit = LIMITS[name]
    if value > limit.most:
        prefix = f"{where}: " if where else ""
        raise InputError(f"{prefix}{value:,} {name} are more than the limit of {limit.most:,}. {limit.remedy}")
    return value


def at_most(name: str) -> AfterValidator:
    """The check as a description's field takes it: `Annotated[int, at_most("replications")]`."""
    return AfterValidator(lambda value: check(name, value))
