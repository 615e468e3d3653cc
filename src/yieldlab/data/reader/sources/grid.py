"""A source as rows of cells, before anything is known about what they mean."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from yieldlab.support.errors import Doubt, InputError

Cell = str | float

# Several times the largest published curve, which has 16,000 days by 360 maturities in about 100 MB.
MAX_BYTES = 500_000_000
MAX_CELLS = 30_000_000
# A sheet's last row times its last column, and the same for a sheet that is 99% empty.
MAX_SHEET_CELLS = 15_000_000
MAX_SPARSE_CELLS = 1_000_000


class NoTable(InputError):
    """There is no table of yields here at all, as on a workbook's sheet of notes."""


@dataclass(frozen=True)
class Grid:
    """Rows are made when asked for, so that a large file is never held as one object per cell."""

    name: str
    length: int
    row: Callable[[int], Sequence[Cell]]
    place: Callable[[int, int], str]
    # The name of a sheet or of a member of an archive.
    part: str = ""
    # Cells are separated by spaces, so an empty one leaves no trace.
    spaced: bool = False
    # Put together from R's or Matlab's arrays, which have no room for a title or a unit.
    from_arrays: bool = False
    warnings: tuple[Doubt, ...] = ()
    # How the cells were rearranged, for the note.
    remarks: tuple[str, ...] = ()

    def texts(self, index: int) -> list[str]:
        return [text(cell) for cell in self.row(index)]

    def error(self, row: int, column: int, message: str) -> InputError:
        return InputError(f"{self.name}, {self.place(row, column)}: {message}")


# Sheets, objects or archive members by name, each opened only if it is wanted. A plain file has one, with no name.
Parts = dict[str, Callable[[], Grid]]


@contextmanager
def unpacking(name: str, kind: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # Each library has its own errors for a damaged file.
        raise InputError(f"{name} cannot be read as {kind} ({error}). Download or save it again.") from error


def text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell.strip()
    return "" if cell != cell else repr(cell).removesuffix(".0")


def cell_at(row: Sequence[Cell], column: int) -> str:
    return text(row[column]) if column < len(row) else ""


def shown(cell: Cell) -> str:
    """A cell as a message quotes it."""
    value = text(cell)
    return repr(value if len(value) <= 40 else f"{value[:40]}...")


def check_size(name: str, size: int = 0, cells: int = 0) -> None:
    if size > MAX_BYTES or cells > MAX_CELLS:
        raise InputError(
            f"{name} is too large: the limits are {MAX_BYTES / 1e6:,.0f} MB uncompressed and {MAX_CELLS:,} cells. "
            "Save only the dates and maturities that you need."
        )
