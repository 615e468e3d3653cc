"""R's and Matlab's files, which hold named objects rather than one table."""

import io
import warnings
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import takewhile
from typing import TYPE_CHECKING, Any

import numpy as np

from yieldlab.data.reader.sources import grid
from yieldlab.data.reader.sources.frames import cells_of, frame_grid
from yieldlab.data.reader.sources.grid import Grid, NoTable, Parts, check_size, unpacking
from yieldlab.data.reader.spellings.date_columns import looks_like_dates
from yieldlab.support.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

R_MARKS = (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n", b"X\n\0\0\0\2", b"X\n\0\0\0\3", b"A\n2\n", b"A\n3\n")
_DEEPEST = 4


def r_parts(data: bytes, name: str, part: str) -> Parts:
    import rdata

    sequences = {kind: partial(_sequence, make, name) for kind, make in rdata.parser.DEFAULT_ALTREP_MAP.items()}
    makers = {**rdata.conversion.DEFAULT_CLASS_MAP, "Date": _days, "POSIXct": _instants, "yearmon": _months}
    makers |= {"yearqtr": _months, "zoo": _zoo, "xts": _xts, "ts": _ts, "data.frame": _data_frame}
    with unpacking(name, "R data"), warnings.catch_warnings():
        # The library warns of every class that it passes over, such as a tibble's.
        warnings.simplefilter("ignore")
        extension = ".rda" if data.startswith(b"RD") else ".rds"
        parsed = rdata.parser.parse_data(data, extension=extension, altrep_constructor_dict=sequences)
        objects = rdata.conversion.convert(parsed, constructor_dict=makers, default_encoding="utf-8")
        return _parts(dict(_flattened(objects, "", 0)), name, part)


def _sequence(make: Any, name: str, state: Any) -> Any:
    """R stores 1:n as its length, start and step."""
    if isinstance(state.value, np.ndarray) and len(state.value) == 3:
        check_size(name, cells=int(state.value[0]))
    return make(state)


def _numbers(values: Any) -> Any:
    return np.ma.filled(np.ma.asarray(values, float), np.nan)


def _days(values: Any, _: Mapping[str, Any]) -> Any:
    return np.floor(_numbers(values)).astype("M8[D]")


def _instants(values: Any, attributes: Mapping[str, Any]) -> Any:
    """The day in the object's own time zone. Without one, the nearest day, unless only that makes weekends."""
    import pandas as pd

    times = pd.to_datetime(_numbers(values), unit="s", utc=True)
    if zone := str(np.ravel(attributes.get("tzone", attributes.get(".indexTZ", "")))[0]):
        times = times.tz_convert(zone)
    elif (times.weekday > 4).any() or not (times.round("D").weekday > 4).any():
        times = times.round("D")
    return times.tz_localize(None).to_numpy().astype("M8[D]")


def _months(values: Any, _: Mapping[str, Any]) -> Any:
    return np.rint((_numbers(values) - 1970) * 12).astype("M8[M]").astype(str)


def _dated(values: Any, dates: Any) -> "pd.DataFrame":
    import pandas as pd

    frame = _frame(values) if np.ndim(values) == 2 else pd.DataFrame({"rate": values})
    return frame.set_axis(pd.Index(dates, name="date"))


def _zoo(values: Any, attributes: Mapping[str, Any]) -> "pd.DataFrame":
    return _dated(values, attributes["index"])


def _xts(values: Any, attributes: Mapping[str, Any]) -> "pd.DataFrame":
    return _dated(values, _instants(attributes["index"], attributes))


def _ts(values: Any, attributes: Mapping[str, Any]) -> Any:
    start, _, per_year = attributes["tsp"]
    if per_year not in (1, 4, 12) or start < 1650:
        return values
    # Each period is dated at its last month.
    return _dated(values, _months(start + np.arange(1, len(values) + 1) / per_year - 1 / 12, {}))


def _data_frame(columns: Mapping[str, Any], attributes: Mapping[str, Any]) -> "pd.DataFrame":
    import pandas as pd

    frame = pd.DataFrame({key: own for key, own in columns.items() if np.ndim(own) == 1})
    rows = np.asarray(attributes["row.names"])
    return frame.set_axis(rows) if rows.dtype.kind in "UO" and len(rows) == len(frame) else frame


def _frame(matrix: Any) -> "pd.DataFrame":
    import pandas as pd

    return matrix.to_pandas().rename_axis(index=None, columns=None) if hasattr(matrix, "dims") else pd.DataFrame(matrix)


def matlab_parts(data: bytes, name: str, part: str) -> Parts:
    from scipy.io import loadmat

    if data.startswith(b"MATLAB 7.3"):
        raise InputError(f"{name} is in Matlab's format 7.3, which is not read. Save it with save(..., '-v7').")
    with unpacking(name, "Matlab data"):
        check_size(name, _inflated_size(data))
        objects = loadmat(io.BytesIO(data), simplify_cells=True)
        return _parts(dict(_flattened({k: v for k, v in objects.items() if k[:2] != "__"}, "", 0)), name, part)


def _inflated_size(data: bytes) -> int:
    """Each variable is compressed on its own, behind a tag of its kind and length."""
    at = 128
    size = 0
    while at + 8 <= len(data) and size <= grid.MAX_BYTES:
        kind, length = np.frombuffer(data, "<u4" if data[126:128] == b"IM" else ">u4", 2, at).tolist()
        inflater = zlib.decompressobj()
        rest = data[at + 8 : at + 8 + length]
        while kind == 15 and rest and not inflater.eof and size <= grid.MAX_BYTES:
            size += len(inflater.decompress(rest, 1 << 22))
            rest = inflater.unconsumed_tail
        at += 8 + length
    return size


def _flattened(value: Any, key: str, depth: int) -> Iterator[tuple[str, Any]]:
    """The arrays and tables inside lists and structures."""
    if isinstance(value, dict) and depth < _DEEPEST:
        for name, member in value.items():
            yield from _flattened(member, f"{key}.{name}".lstrip("."), depth + 1)
    elif getattr(value, "ndim", 0) in (1, 2) and not hasattr(value, "nnz") and len(value):
        # A sparse matrix, which counts its entries in nnz, is no table of yields.
        yield key, value


def _parts(objects: dict[str, Any], name: str, part: str) -> Parts:
    """Make a part of each table that the objects give."""
    check_size(name, cells=sum(value.size for value in objects.values()))
    frames = _frames(objects)
    if not frames:
        raise NoTable(f"{name} has no table, matrix or dates that can be read. Save the yields as CSV.")

    def table(key: str) -> Grid:
        named = f"{name}, object {key!r}" if len(frames) > 1 else name
        return replace(frame_grid(frames[key], named), part=key.replace("_", " "), from_arrays=True)

    return {f"{part}/{key}".strip("/"): partial(table, key) for key in frames}


def _frames(objects: dict[str, Any]) -> dict[str, "pd.DataFrame"]:
    """Return each table, and each matrix with the vectors that fit as its dates and maturities."""
    import pandas as pd

    vectors = {key: np.asarray(value) for key, value in objects.items() if value.ndim == 1}
    dates = {key: vector for key, vector in vectors.items() if _are_dates(vector)}
    others = {key: vector for key, vector in vectors.items() if key not in dates}
    frames = {key: value for key, value in objects.items() if isinstance(value, pd.DataFrame)}
    for key, value in objects.items():
        if value.ndim == 2 and key not in frames:
            frames[key] = _labelled(_frame(value), dates, others)
    return frames or {key: _side_by_side(days, others) for key, days in dates.items()}


def _side_by_side(days: Any, vectors: dict[str, Any]) -> "pd.DataFrame":
    import pandas as pd

    fitting = {key: vector for key, vector in vectors.items() if len(vector) == len(days)}
    return pd.DataFrame(fitting, index=pd.Index(_texts(days), name="date"))


def _are_dates(vector: Any) -> bool:
    return looks_like_dates(_texts(vector[:60]), share=0.95)


def _texts(vector: Any) -> list[str]:
    return [grid.text(cell) for cell in cells_of(vector.tolist())]


def _labelled(frame: "pd.DataFrame", dates: dict[str, Any], others: dict[str, Any]) -> "pd.DataFrame":
    """Turn a matrix so that its rows are dates, and give it the dates and the headings that fit."""
    import pandas as pd

    lengths = {len(days) for days in dates.values()}
    if len(frame) not in lengths and frame.shape[1] in lengths:
        frame = frame.T
    if list(frame.columns) == list(range(frame.shape[1])):
        frame = _headed(frame, others)
    if days := [own for own in dates.values() if len(own) == len(frame)]:
        frame = frame.set_axis(pd.Index(_texts(days[0]), name="date"))
    return frame


def _headed(frame: "pd.DataFrame", vectors: dict[str, Any]) -> "pd.DataFrame":
    """Head the columns of yields with the one vector that could be their maturities."""
    import pandas as pd

    leading = _date_headings(frame)
    width = frame.shape[1] - len(leading)
    fitting = [key for key, vector in vectors.items() if len(vector) == width and _could_head(vector)]
    fitting = [key for key in fitting if any(word in key.lower() for word in ("mat", "tau", "ten"))] or fitting
    if len(fitting) != 1:
        return frame
    headings = leading + _texts(vectors[fitting[0]])
    return frame.set_axis(pd.Index(headings, name=fitting[0].rpartition(".")[2]), axis=1)


def _date_headings(frame: "pd.DataFrame") -> list[str]:
    """Return a heading for each of the first columns in which a matrix holds its own dates, whole or in parts."""
    first = frame[0].to_numpy()
    if not _are_dates(first):
        return []
    years_repeat = first.dtype.kind in "iuf" and first.max() < 2200 and len(set(first.tolist())) < len(first)
    parts = takewhile(lambda column: frame[column].isin(range(1, 32)).all(), frame.columns[1:3])
    return ["date", *(["part"] * len(list(parts)) if years_repeat else [])]


def _could_head(vector: Any) -> bool:
    return vector.dtype.kind in "UO" or (vector.dtype.kind in "iuf" and bool((vector[1:] > vector[:-1]).all()))
