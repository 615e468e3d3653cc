"""The options that say which yields to read, and how."""

import re
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from yieldlab.cli.terminal import note
from yieldlab.support.errors import InputError

if TYPE_CHECKING:
    from yieldlab.data.panel import YieldPanel

Json = Annotated[bool, Option("--json", help="Print the result as JSON.")]

# Each maturity adds a noise parameter, and a pass of the filter costs about the cube of their number.
_MOST_MATURITIES = 40
_USUAL = (0.25, 1.0, 5.0, 10.0, 2.0, 0.5, 7.0, 3.0)


def text(metavar: str, help: str) -> Any:
    return Option(metavar=metavar, help=help, show_default=False)


@dataclass
class Reading:
    """The keywords of `read_yields`."""

    maturities: Annotated[str | None, text("LIST", "Read only these maturities, such as 1m,3m,5y.")] = None
    start: Annotated[str | None, text("DATE", "The first year, month or day, such as 1964-07.")] = None
    end: Annotated[str | None, text("DATE", "The last year, month or day.")] = None
    exclude: Annotated[
        list[str] | None, text("FROM:TO", "Leave out a period, such as 1979-10:1982-09. May be repeated.")
    ] = None
    frequency: Annotated[str | None, text("NAME", "Thin the dates to weekly, monthly, quarterly or annual.")] = None
    weekday: Annotated[str | None, text("DAY", "The day to keep in weekly data. The default is friday.")] = None
    units: Annotated[
        str | None, text("NAME", "The unit of the numbers, such as percent, decimal, basis_points or per_100_face.")
    ] = None
    quote: Annotated[
        str | None,
        text("NAME", "What the numbers are, such as zero_continuous, zero_annual, discount_basis, par or price."),
    ] = None
    date_order: Annotated[str | None, text("ORDER", "The order of day, month and year: dmy, mdy or ymd.")] = None
    maturity_unit: Annotated[
        str | None, text("UNIT", "The unit of headings such as 1, 3, 6: months, years, weeks, days or business_days.")
    ] = None
    curve: Annotated[str | None, text("NAME", "The curve to read, if the file has several.")] = None
    sheet: Annotated[
        str | None, text("NAME", "The sheet, the archive's member, or the R or Matlab object to read.")
    ] = None

    def keywords(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if key != "files" and value is not None}


@dataclass(kw_only=True)
class Source(Reading):
    files: Annotated[list[Path], Argument(metavar="FILE", help="The yields. Several files are joined by date.")]

    def read(self) -> "YieldPanel":
        from yieldlab.data.reader.read import read_yields

        for file in self.files[1:] if self.maturities else ():
            if re.fullmatch(r"[\d.]+[dwmy]?,?", str(file)) and not file.exists():
                raise InputError(f"{file} is not a file. List maturities with commas and no spaces, such as 3m,1y,5y.")
        return read_yields(self.files, **self.keywords())

    def sample(self, any_width: bool = False) -> "YieldPanel":
        """The panel to estimate on, with a note of how it was read."""
        panel = self.read()
        if not any_width and self.maturities is None and len(panel.labels) > _MOST_MATURITIES:
            monthly = " --frequency monthly" if panel.frequency == "daily" else ""
            raise InputError(
                f"The data hold {len(panel.labels)} maturities. A fit to all of them could take hours, and neighbours "
                f"on a smoothed curve add little. Choose a few: --maturities {','.join(a_few(panel, 6))}{monthly}"
            )
        note(panel.describe())
        return panel


def a_few(panel: "YieldPanel", count: int) -> list[str]:
    """Well-observed maturities, as near to the usual ones as the panel has them."""
    import numpy as np

    seen = np.isfinite(panel.yields).sum(axis=0)
    left = [i for i in range(len(seen)) if seen[i] >= 0.8 * seen.max()]
    left = left if len(left) >= count else np.argsort(-seen, kind="stable")[: min(count, (seen > 2).sum())].tolist()
    chosen = []
    for years in _USUAL[: min(count, len(left))]:
        chosen.append(min(left, key=lambda i: abs(np.log((panel.maturities[i] + 0.01) / (years + 0.01)))))
        left.remove(chosen[-1])
    return [panel.labels[i] for i in sorted(chosen)]
