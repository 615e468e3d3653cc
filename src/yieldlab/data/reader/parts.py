"""The choice among a file's parts: the sheets of a workbook, the members of an archive, or R's and Matlab's objects."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import PurePosixPath

from yieldlab.data.maturities import listed
from yieldlab.data.panel import YieldPanel
from yieldlab.data.reader.join import join_curves
from yieldlab.data.reader.meaning.interpret import is_real
from yieldlab.data.reader.sources.grid import Grid, NoTable, Parts
from yieldlab.support.errors import Doubt, InputError, code_of

_Interpret = Callable[[Grid], YieldPanel]


def read_parts(parts: Parts, name: str, sheet: str | int | None, interpret: _Interpret) -> YieldPanel:
    """Read the part that `sheet` names in the file `name`, or else the only one that holds yields."""
    if sheet is None or list(parts) == [""]:
        return _only_table(parts, name, interpret)
    titles = _titles_named(list(parts), str(sheet))
    if not titles:
        raise InputError(f"{name} has no sheet {sheet!r}. Choose from: {_quoted(list(parts))}.")
    try:
        panels = [interpret(parts[title]()) for title in titles]
    except InputError as error:
        raise InputError(str(error)) from None
    panel = panels[0] if len(panels) == 1 else _spliced(panels, titles, name)
    return replace(panel, warnings=(*panel.warnings, *_workbooks_passed_over(list(parts), titles, name, str(sheet))))


def _titles_named(titles: list[str], sheet: str) -> list[str]:
    """Return the parts with this name or number, or with any of the names that commas separate."""
    wanted = sheet.strip().lower()
    in_full = [title for title in titles if title.strip().lower() == wanted]
    in_short = [title for title in titles if _short(title) == wanted]
    numbered = [title for number, title in enumerate(titles, 1) if str(number) == wanted]
    if found := in_full[:1] or in_short or numbered:
        return found
    several = [_titles_named(titles, part) for part in wanted.split(",")] if "," in wanted else [[]]
    return list(dict.fromkeys(title for found in several for title in found)) if all(several) else []


def _short(title: str) -> str:
    return PurePosixPath(title).name.strip().lower()


def _quoted(titles: list[str]) -> str:
    return listed(list(map(repr, titles)))


def _spliced(panels: list[YieldPanel], titles: list[str], name: str) -> YieldPanel:
    """Join parts that hold different years or maturities of one curve, and refuse any others."""
    refusal = InputError(
        f"{name} has several such sheets, and they are not parts of one curve: {_quoted(titles)}. Give the whole name "
        "of one in sheet= (--sheet), or of several with commas between them."
    )
    try:
        joined = join_curves(panels, titles)
    except InputError:
        raise refusal from None
    if "files_differ" in map(code_of, joined.warnings):
        raise refusal
    return joined


def _workbooks_passed_over(titles: list[str], chosen: list[str], name: str, sheet: str) -> list[Doubt]:
    """Warn if a sheet was named without its workbook, and some workbooks of the archive have no sheet of that name."""
    books = {title: str(PurePosixPath(title).parent) for title in titles}
    used = {books[title] for title in chosen}
    if sheet.strip().isdigit() or any(book.lower() in sheet.lower() for book in used):
        return []
    passed = [title for title, book in books.items() if book not in used and book.lower().endswith((".xls", ".xlsx"))]
    if not passed:
        return []
    text = (
        f"{name}: some workbooks have no sheet {sheet!r}, so their dates were left out. Their sheets are "
        f"{_quoted(passed)}. To join one, add its name to sheet= (--sheet) after a comma."
    )
    return [Doubt("workbooks_left_out", text)]


def _only_table(parts: Parts, name: str, interpret: _Interpret) -> YieldPanel:
    panels: dict[str, YieldPanel] = {}
    errors: dict[str, InputError] = {}
    for title, open_part in parts.items():
        try:
            panels[title] = interpret(open_part())
        except InputError as error:
            errors[title] = error
    tables = _likeliest_tables(list(parts), panels, errors)

    if len(tables) > 1:
        raise InputError(f"{name} has several tables: {_quoted(tables)}. Choose one with sheet= (--sheet).")
    if tables and tables[0] in panels:
        return panels[tables[0]]
    raise _why_unread(name, tables, errors)


def _likeliest_tables(titles: list[str], panels: dict[str, YieldPanel], errors: dict[str, InputError]) -> list[str]:
    """Return the parts that hold a table, read or refused. Very short ones and real yields make way for others."""
    tables = [title for title in titles if not isinstance(errors.get(title), NoTable)]
    # A sheet of notes may hold a date or two beside a number.
    tables = [title for title in tables if title in errors or len(panels[title].dates) > 2] or tables
    return [title for title in tables if title in errors or not is_real(panels[title])] or tables


def _why_unread(name: str, tables: list[str], errors: dict[str, InputError]) -> InputError:
    if tables:
        return InputError(str(errors[tables[0]]))
    reasons = list(map(str, errors.values()))[:5]
    return InputError("\n".join([f"{name} has no table of yields.", *reasons]) if len(reasons) > 1 else reasons[0])
