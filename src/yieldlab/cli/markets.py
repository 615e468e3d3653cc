"""Which markets the files of a briefing stand for. Two files become one panel only if the user asks for that."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from yieldlab.cli.source import Reading, text
from yieldlab.cli.uses import is_saved
from yieldlab.support.errors import InputError

if TYPE_CHECKING:
    from yieldlab.data.panel import YieldPanel

_Curves = Annotated[list[str] | None, text("NAME", "Which of a file's curves. Repeat it to make each a market.")]


@dataclass(frozen=True)
class Named:
    """One market: its yields, a saved fit, or both."""

    name: str
    panel: "YieldPanel | None" = None
    saved: Path | None = None


@dataclass(kw_only=True)
class Markets(Reading):
    files: Annotated[
        list[Path],
        Argument(metavar="FILE", help="Each is a market: yields, or a saved fit, alone or before its newer yields."),
    ]
    curve: _Curves = None  # type: ignore[assignment]
    name: Annotated[list[str] | None, text("TEXT", "What to call each market, in their order.")] = None
    join: Annotated[bool, Option("--join", help="The files of yields are parts of one market.")] = False

    def read(self) -> list[Named]:
        """The markets in the order of the files, each with a name of its own."""
        markets: list[Named] = []
        waiting: list[Named] = []  # saved fits, which the next file of yields may bring up to date
        curves_found = set()
        for files in self._groups():
            if is_saved(files[0]):
                waiting.append(Named(_name_of_fit(files[0]), saved=files[0]))
                continue
            found = self._yields_in(files)
            curves_found |= {market.name for market in found}
            markets += _paired(waiting, found)
            waiting = []
        if not markets and (flags := self._reading() | ({"curve": self.curve} if self.curve else {})):
            flag = next(iter(flags)).replace("_", "-")
            raise InputError(f"--{flag} is for reading a file of yields. Leave it out with saved fits alone.")
        if absent := [curve for curve in self.curve or () if curve not in curves_found]:
            raise InputError(f"No file has the curve {absent[0]!r}. `yieldlab read FILE` lists a file's curves.")
        return self._renamed([*markets, *waiting])

    def _reading(self) -> dict[str, object]:
        return {key: value for key, value in self.keywords().items() if key not in ("curve", "name", "join")}

    def _groups(self) -> list[list[Path]]:
        """Each file alone, or with --join the saved fits and then all the others together."""
        files = [file.expanduser() for file in self.files]
        if not self.join:
            return [[file] for file in files]
        parts = [file for file in files if not is_saved(file)]
        return [*([file] for file in files if file not in parts), *([parts] if parts else [])]

    def _yields_in(self, files: list[Path]) -> list[Named]:
        """A market for each curve that was asked for. Among several files, one that has none of them is read whole."""
        from yieldlab.data.reader.read import read_yields

        def read(curve: str | None) -> "YieldPanel":
            return read_yields(files, curve=curve, **self._reading())  # type: ignore[arg-type]

        found = []
        refusals = []
        for curve in dict.fromkeys(self.curve or ()):
            try:
                found.append(Named(curve, read(curve)))
            except InputError as error:
                refusals.append(error)
        if refusals and sum(not is_saved(group[0]) for group in self._groups()) == 1:
            raise refusals[0]
        return found or [Named(_stem(files[0]), read(None))]

    def _renamed(self, markets: list[Named]) -> list[Named]:
        names = [market.name for market in markets]
        if self.name and len(self.name) != len(markets):
            raise InputError(f"Give --name once for each of the {len(markets)} markets: {', '.join(names)}.")
        distinct: list[str] = []
        for name in self.name or names:
            numbered = (f"{name} ({number})" if number > 1 else name for number in range(1, len(markets) + 1))
            distinct.append(next(one for one in numbered if one not in distinct))
        return [replace(market, name=name) for market, name in zip(markets, distinct, strict=True)]


def _paired(fits: list[Named], found: list[Named]) -> list[Named]:
    """Give the markets of a file to the saved fits just before it, in order. Earlier fits stand alone."""
    if not fits:
        return found
    if len(fits) < len(found):
        raise InputError(
            f"{len(found)} curves follow {fits[-1].saved}. Give a saved fit for each, in the order of --curve."
        )
    alone = len(fits) - len(found)
    return [*fits[:alone], *(replace(fit, panel=new.panel) for fit, new in zip(fits[alone:], found, strict=True))]


def _stem(file: Path) -> str:
    return re.sub(r"\.(gz|bz2|xz)$", "", file.name).rpartition(".")[0] or file.name


def _name_of_fit(file: Path) -> str:
    """A briefing's fit-EUR.json is EUR, and its fit.json has the name of its folder."""
    stem = _stem(file)
    return (file.resolve().parent.name or stem) if stem == "fit" else stem.removeprefix("fit-") or stem
