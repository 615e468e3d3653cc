"""The errors and warnings that users see."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Self


class InputError(ValueError):
    """A mistake in the user's data, options or config. The message names the cause and the remedy.

    Examples:
        >>> import yieldlab as yl
        >>> try:
        ...     yl.example_yields().select("30y")
        ... except yl.InputError as error:
        ...     print(error)
        There is no maturity 30y. The data hold 3m, 6m, 1y, 2y, 3y, 5y, 7y, 10y.
    """


class Doubt(str):
    """The text of a warning or note, with a `code` for programs to branch on. The words may change; the code stays."""

    code: str

    def __new__(cls, code: str, text: str) -> Self:
        doubt = super().__new__(cls, text)
        doubt.code = code
        return doubt

    def __reduce__(self) -> tuple[type, tuple[str, str]]:
        return Doubt, (self.code, str(self))


def code_of(text: object) -> str:
    """Empty for plain text."""
    return text.code if isinstance(text, Doubt) else ""


class YieldlabWarning(UserWarning):
    """A result that needs care, such as a fit that has not converged.

    Attributes:
        code: The kind of doubt, as docs/reference/warnings.md lists them. The words may change; the code stays.

    Examples:
        >>> import warnings
        >>> import yieldlab as yl
        >>> with warnings.catch_warnings(record=True, action="always", category=yl.YieldlabWarning) as caught:
        ...     fit = yl.fit(yl.example_yields(), "vasicek")
        >>> "autocorrelated_residuals" in [warning.message.code for warning in caught]
        True
    """

    @property
    def code(self) -> str:
        return code_of(self.args[0]) if self.args else ""


def unknown(what: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among the known ones, with the nearest as a suggestion."""
    choices = list(known)
    near = get_close_matches(str(name).lower(), choices, n=1)
    hint = f" Did you mean {near[0]!r}?" if near else ""
    return InputError(f"Unknown {what} {name!r}.{hint} Choose from: {', '.join(choices)}.")
