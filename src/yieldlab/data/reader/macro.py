"""Reading macro series."""

from pathlib import Path
from typing import Any

from yieldlab.data.macro import Macro
from yieldlab.support.errors import InputError
from yieldlab.support.files import PathLike


def read_table(path: PathLike) -> Any:
    """Read a CSV file with dates in its first column, as a DataFrame by date."""
    import pandas as pd

    try:
        return pd.read_csv(Path(path).expanduser(), index_col=0, parse_dates=True)
    except (OSError, ValueError) as error:
        raise InputError(f"Could not read {path}: {error}.") from None


def read_macro(source: Any, *, series: str | list[str] | None = None) -> Macro:
    """Read the named series, or all, from a file or several."""
    import pandas as pd

    files = source if isinstance(source, list | tuple) else [source]
    macro = Macro.of_frame(pd.concat(map(read_table, files), axis=1))
    return macro if series is None else macro.take(tuple(series.split(",") if isinstance(series, str) else series))
