"""Spreadsheets to grids."""

import io
import re
import zipfile
from collections.abc import Iterator
from functools import partial
from xml.etree import ElementTree

from yieldlab.data.reader.sources import grid
from yieldlab.data.reader.sources.frames import cells_of
from yieldlab.data.reader.sources.grid import Grid, Parts, check_size, unpacking
from yieldlab.data.reader.sources.text import text_grid
from yieldlab.support.errors import InputError

_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s(?:[^>]*?\s)?r\s*=\s*["']([A-Za-z]+)(\d+)["'][^>]*(?<!/)>(?!</)""")
# Some programs number only the rows.
_ROW_OF_UNNAMED = re.compile(rb"""<(?:\w+:)?row\s(?:[^>]*?\s)?r=["'](\d+)["'][^>]*>\s*<(?:\w+:)?c(?![^>]*\sr=)""")
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def sheets(data: bytes, name: str, part: str) -> Parts:
    from python_calamine import CalamineWorkbook

    with unpacking(name, "a workbook"):
        if data.startswith(b"PK"):
            for rows, columns, filled in _extents(data):
                _check_extent(name, rows, columns, filled)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def sheet_grid(title: str) -> Grid:
        with unpacking(name, "a workbook"):
            sheet = book.get_sheet_by_name(title)
            last_row, last_column = sheet.end or (0, 0)
            _check_extent(name, last_row + 1, last_column + 1, grid.MAX_SHEET_CELLS)
            check_size(name, cells=(last_row + 1) * (last_column + 1))
            rows = sheet.to_python(skip_empty_area=False)
        named = f"{name}, sheet {title!r}" if len(book.sheet_names) > 1 else name
        if not last_column:
            # Text that was pasted into one column without being split.
            return text_grid("\n".join(grid.cell_at(cells_of(row), 0) for row in rows).encode(), named, title)
        return Grid(named, len(rows), lambda index: cells_of(rows[index]), _place, title)

    return {f"{part}/{title}" if part else title: partial(sheet_grid, title) for title in book.sheet_names}


def _check_extent(name: str, rows: int, columns: int, filled: int) -> None:
    """The library makes every cell up to the last row and column, filled or not."""
    if rows * columns > min(grid.MAX_SHEET_CELLS, max(grid.MAX_SPARSE_CELLS, 100 * filled)):
        raise InputError(
            f"{name} is too large: a sheet reaches to {_place(rows - 1, columns - 1)}. The limit is "
            f"{grid.MAX_SHEET_CELLS:,} cells, or {grid.MAX_SPARSE_CELLS:,} if nearly all are empty. Delete stray cells "
            "far from the table, or save the table as CSV."
        )


def _extents(data: bytes) -> Iterator[tuple[int, int, int]]:
    """Each sheet's rows, columns and filled cells, from its XML."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for member in archive.namelist():
            if member == "content.xml":
                yield from _open_document_extents(archive)
            elif b"sheetData" in (xml := archive.read(member)):
                rows = 0
                letters = set()
                filled = 0
                for cell in _FILLED_CELL.finditer(xml):
                    letters.add(cell[1])
                    rows = max(rows, int(cell[2]))
                    filled = filled + 1
                for row in _ROW_OF_UNNAMED.finditer(xml):
                    rows = max(rows, int(row[1]))
                    filled = filled + 1
                yield rows, max(map(_column_number, letters), default=1), filled


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters.upper()[:8])))


def _open_document_extents(archive: zipfile.ZipFile) -> Iterator[tuple[int, int, int]]:
    row = rows = columns = filled = 0
    with archive.open("content.xml") as file:
        for _, element in ElementTree.iterparse(file):
            if element.tag == f"{_TABLE}table-row":
                row = row + int(element.get(f"{_TABLE}number-rows-repeated", 1))
                column = 0
                for cell in element:
                    column += int(cell.get(f"{_TABLE}number-columns-repeated", 1))
                    if len(cell) or any(key.endswith("value") for key in cell.attrib):
                        rows = row
                        columns = max(columns, column)
                        filled = filled + 1
                element.clear()
            elif element.tag == f"{_TABLE}table":
                yield rows, columns, filled
                row = rows = columns = filled = 0


def _place(row: int, column: int) -> str:
    letters = ""
    while column >= 0:
        letters = chr(65 + column % 26) + letters
        column = column // 26 - 1
    return f"cell {letters}{row + 1}"
