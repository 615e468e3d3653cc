"""The options of a use, described once for the library, the command line and studies."""

from collections.abc import Callable, Iterable
from dataclasses import MISSING, fields
from typing import Annotated, Any, NamedTuple, get_args, get_origin, get_type_hints

from yieldlab.data.panel import Maturities
from yieldlab.data.terms import parse_terms
from yieldlab.uses.common.arguments import Horizon, critical


class Option(NamedTuple):
    """What a command and a study need to know about one of a use's options. It goes into `Annotated`.

    Attributes:
        help: A sentence for `--help`.
        form: How the value is written: 'SPAN', 'DATE', 'LIST', 'RATE', 'FILE', or 'FITS' for further fits. Any other
            is only shown in the help, and the annotation then gives the type.
        flag: On the command line, if it is not the option's own name.
        check: Called with a value, and raises an `InputError` if that cannot be used.
        figure_only: Whether it only chooses what a study's figure shows.

    Examples:
        >>> from typing import Annotated
        >>> from yieldlab.parts import Option, Use
        >>> class Slope(Use):
        ...     name = "slope"
        ...     long: Annotated[str, Option("The longer maturity.", "SPAN")] = "10y"
    """

    help: str = ""
    form: str = ""
    flag: str = ""
    check: Callable[[Any], object] | None = None
    figure_only: bool = False


class Declared(NamedTuple):
    """One option as its use declares it."""

    name: str
    type: Any
    default: Any  # `...` if there is none
    option: Option


def declared_options(use: type) -> list[Declared]:
    """A use's options, in their order."""
    hints = get_type_hints(use, include_extras=True)
    found = []
    for one in fields(use):
        kind, *extras = get_args(hints[one.name]) if get_origin(hints[one.name]) is Annotated else (hints[one.name],)
        option = next((extra for extra in extras if isinstance(extra, Option)), Option())
        default = one.default if one.default_factory is MISSING else one.default_factory()
        found.append(Declared(one.name, kind, ... if default is MISSING else default, option))
    return found


def _names(given: Any) -> None:
    """Check the maturities among these names. A macro series' name begins with a letter."""
    names = given.split(",") if isinstance(given, str) else given if isinstance(given, Iterable) else [given]
    rates = [name for name in names if not str(name).strip()[:1].isalpha()]
    if rates or not len(list(names)):
        parse_terms(rates)


Ahead = Annotated[Horizon, Option("How far to look ahead: 6m, 2y, or a number of sampling intervals.", "SPAN")]
Refit = Annotated[Horizon, Option("How often to estimate again.", "SPAN")]
Level = Annotated[float, Option("The probability inside an interval.", "P", check=critical)]
Reported = Annotated[
    Maturities | None,
    Option("The maturities to report, such as 2y,10y,5y5y; by default those fitted.", "LIST", "--at", parse_terms),
]
# The same, for a use that also reports macro series. Only the fit can tell which names are those.
Shown = Annotated[Any, Option("The maturities or macro series to report, such as 2y,10y,5y5y.", "LIST", "--at", _names)]
Held = Annotated[Any, Option("A file of future dates, with rates in per cent or macro series to hold there.", "FILE")]
