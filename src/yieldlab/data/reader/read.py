"""Reading yields from files as they come."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from yieldlab.data.maturities import to_years_list
from yieldlab.data.panel import Maturities, YieldPanel
from yieldlab.data.reader.join import join_curves
from yieldlab.data.reader.meaning.interpret import interpret
from yieldlab.data.reader.meaning.options import Options
from yieldlab.data.reader.parts import read_parts
from yieldlab.data.reader.sources.files import open_file
from yieldlab.data.reader.sources.frames import frame_grid
from yieldlab.support.errors import InputError
from yieldlab.support.files import PathLike

if TYPE_CHECKING:
    import pandas as pd

    Source: TypeAlias = PathLike | pd.DataFrame | pd.Series


def read_yields(
    source: "Source | Sequence[Source]",
    *,
    units: str | None = None,
    quote: str | None = None,
    date_order: str | None = None,
    maturity_unit: str | None = None,
    curve: str | None = None,
    sheet: str | int | None = None,
    maturities: Maturities | None = None,
    start: object = None,
    end: object = None,
    frequency: str | None = None,
    weekday: str | None = None,
    exclude: object = None,
) -> YieldPanel:
    """Read yields as their publisher wrote them.

    Give only the source at first. Where it could mean two things, an `InputError` names the option that settles it.

    Args:
        source: A file, a DataFrame, or a list of them. Several are joined by date; where they overlap, the earlier
            in the list holds.
        units: percent, decimal, basis_points, per_100_face, ...
        quote: zero_continuous, zero_annual, zero_semiannual, discount_basis, bond_equivalent, par_semiannual, price,
            forward_instantaneous, forward_1m, ...
        date_order: dmy, mdy or ymd.
        maturity_unit: months, years, weeks, days or business_days, for headings that are bare numbers.
        curve: Which of several curves to read, by its name or by words in its headings.
        sheet: A workbook's sheet, an archive's member or an object of R or Matlab, by name or by number from 1.
            Sheets of one name in an archive's workbooks are joined, as are several names with commas between them.
        maturities: Those to keep. Where no heading names a maturity, they name the columns in their order.
            Nelson-Siegel and Svensson parameters give any maturities.
        start: As in `YieldPanel.select`, like the next four.
        end: The last year, month or day.
        frequency: To which the dates are thinned.
        weekday: Of weekly dates.
        exclude: Periods to leave out, such as [('1979-10', '1982-09')].

    Returns:
        Continuously compounded zero-coupon yields in decimals. Print the panel to see what was assumed.

    Examples:
        >>> from pathlib import Path
        >>> import yieldlab as yl
        >>> lines = ["date,3m,10y", "2024-01-31,5.4,4.0", "2024-02-29,5.5,4.2", "2024-03-28,5.4,4.3"]
        >>> _ = Path("yields.csv").write_text("\\n".join(lines))
        >>> yl.read_yields("yields.csv", quote="zero_continuous").yields[-1].round(4).tolist()
        [0.054, 0.043]
    """
    options = Options(units, quote, date_order, maturity_unit, curve, sheet)
    sources: list[Any] = list(source) if isinstance(source, list | tuple) else [source]
    if not sources:
        raise InputError("No file was given. Give a path, a DataFrame or a list of them.")
    wanted = None if maturities is None else to_years_list(maturities)
    panels = [read_one(one, options, wanted) for one in sources]
    if len(panels) == 1:
        return panels[0].select(wanted, start, end, frequency, weekday, exclude)
    if len({panel.frequency for panel in panels}) > 1:
        panels = [panel.select(frequency=frequency, weekday=weekday) for panel in panels]
    names = [Path(one).name if _is_path(one) else f"DataFrame {at}" for at, one in enumerate(sources, 1)]
    return join_curves(panels, names).select(wanted, start, end, frequency, weekday, exclude)


def _is_path(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


def read_one(source: Any, options: Options, maturities: list[float] | None) -> YieldPanel:
    """All that one file or frame holds of one curve."""
    if _is_path(source):
        path = Path(source).expanduser()
        return read_parts(open_file(path), path.name, options.sheet, lambda grid: interpret(grid, options, maturities))
    import pandas as pd

    if not isinstance(source, pd.DataFrame | pd.Series):
        raise InputError(f"Cannot read yields from a {type(source).__name__}. Give a path or a pandas DataFrame.")
    panel = interpret(frame_grid(source, "The DataFrame"), options, maturities)
    return replace(panel, restricted=panel.restricted or bool(source.attrs.get("restricted")))
