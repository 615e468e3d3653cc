"""The series of a wide table, which has a column for each. Some headings make sense only beside the others."""

import re
from collections import Counter, defaultdict

from yieldlab.data.maturities import UNITS_PER_YEAR
from yieldlab.data.reader.layout.table import Table
from yieldlab.data.reader.meaning import bare_units, number_rows
from yieldlab.data.reader.meaning.series import Series
from yieldlab.data.reader.spellings import headings
from yieldlab.data.reader.spellings.numbers import is_number

# The stem of GSW.y01: a curve's name, and then a word that marks a yield or its unit.
_CURVE_AND_STEM = re.compile(r"(.*[^\W_])[\W_]+(y|yld|yields?|zero|zc|spot|m|months?|yr|years?)\.?")

# Series whose headings have one stem, each with the number that follows it.
_Family = list[tuple[Series, str]]


def wide_series(table: Table, maturity_unit: str | None) -> list[Series]:
    """Make a series of each column that holds no dates."""
    found = _columns(table)
    headed = [set(series.texts) for series in found if series.texts]
    shared = set.intersection(*headed) if len(headed) > 1 else set()
    for series in found:
        series.identify(series.texts, shared)
    number_rows.compare_with_headings(table, found)
    _read_underscores_as_points(found)
    _read_points_as_separators(found)
    _restore_cut_units(found)
    _read_families(found, maturity_unit)
    _name_apart(found)
    return found


def _columns(table: Table) -> list[Series]:
    dates = {table.date_column, *table.date_columns}
    date_column = table.date_column
    found = []
    for column, texts in enumerate(table.headings):
        if column not in dates:
            name = texts[0] if texts else f"column {column + 1}"
            found.append(Series(name, texts, table.rows, column, date_column))
        elif column > table.date_column and column - 1 not in dates:
            # Adjacent columns of dates describe the same rows, so only the first of them serves.
            date_column = column
    return found


def _name_apart(found: list[Series]) -> None:
    """Name a series by a heading of its own, where the nearest one is a unit or a field such as PX_LAST."""
    counts = Counter(text for series in found for text in set(series.texts))
    for series in found:
        own = [text for text in series.texts if counts[text] == 1 and not is_number(text)]
        if own and series.name not in own and (series.published_quote or not series.is_labelled):
            series.name = own[0]


def _read_underscores_as_points(found: list[Series]) -> None:
    """Read y_1_5y as 1.5 years, if it then belongs to the same curve as y_2y."""
    decimal = re.compile(r"(?<=\d)_(?=\d+[ _]?[dwmy])", re.IGNORECASE)
    stated = [series for series in found if series.years is not None and not series.known]
    curves = {series.curve for series in stated if not decimal.search(series.name)}
    for series in stated:
        other = headings.stated_maturity(decimal.sub(".", series.name))
        if other and other[1] in curves:
            series.years, series.curve = other


def _read_points_as_separators(found: list[Series]) -> None:
    """Read yield.1 and yield.5, as R writes them, as 1 and 5. Only beside yield2 would they be fractions."""
    with_stem = [series for series in found if series.stem]
    if all(series.number.startswith(".") for series in with_stem):
        for series in with_stem:
            series.bare = (series.number[1:], series.stem)


def _restore_cut_units(found: list[Series]) -> None:
    """Read ABCDE10 as ten months if it follows ABCDE9M, since codes of a fixed length lose their last letter."""
    last = None
    for series in found:
        if series.years is not None and not series.ignored:
            last = series if re.fullmatch(r"[A-Za-z]{3,}\d[WMYwmy]", series.name) else None
        elif last and not series.is_labelled and not series.ignored:
            cut = re.compile(rf"{last.name[:-2]}[1-9]\d")
            if code := next(filter(cut.fullmatch, series.texts), None):
                series.name = code
                series.years = int(code[-2:]) / UNITS_PER_YEAR[last.name[-1].lower()]
                series.curve = last.curve
                series.assumed = f"the codes that follow {last.name} have lost their {last.name[-1]}"


def _read_families(found: list[Series], maturity_unit: str | None) -> None:
    """Read headings of one stem whose numbers make sense only as maturities, such as Z_T_0.5, Z_T_1 and Z_T_5."""
    usable = [series for series in found if not series.ignored]
    if any(series.bare for series in usable):
        return
    stated = [series for series in usable if series.years is not None]
    for stem, family in _families(usable).items():
        unit = maturity_unit or bare_units.evident_unit([float(number) for _, number in family])
        if not stated:
            _make_bare(family, stem, unit)
        elif unit:
            _add_to_curve(family, stem, unit, stated)


def _families(usable: list[Series]) -> dict[str, _Family]:
    """Group the series without a maturity by the stem of their headings."""
    families: dict[str, _Family] = defaultdict(list)
    for series in usable:
        parts = next(filter(None, map(headings.numbered, series.texts[:2])), None)
        if parts and series.years is None and not headings.is_other_data(parts[1]):
            number, stem = parts
            families[stem].append((series, number))
    sizes: Counter[str] = Counter()
    for stem, family in families.items():
        sizes[_curve_of(stem)] += len(family)
    return {stem: family for stem, family in families.items() if sizes[_curve_of(stem)] > 1}


def _curve_of(stem: str) -> str:
    match = _CURVE_AND_STEM.fullmatch(stem)
    return match[1] if match else stem


def _make_bare(family: _Family, stem: str, unit: str | None) -> None:
    """Take the numbers as maturities, if their unit is evident or their stem marks a yield."""
    match = _CURVE_AND_STEM.fullmatch(stem)
    for series, number in family:
        if match:
            series.curve = match[1]
            series.bare = number, match[2]
        elif unit:
            series.bare = number, stem


def _add_to_curve(family: _Family, stem: str, unit: str, stated: list[Series]) -> None:
    """Join a family to the headings that state their unit, if it begins as they do and adds other maturities."""
    terms = [float(number) / headings.MATURITY_UNITS[unit] for _, number in family]
    start = re.split(r"[\W_]", stem)[0]
    if any(re.split(r"[\W_\d]", series.name.lower())[0] != start or series.years in terms for series in stated):
        return
    for (series, number), term in zip(family, terms, strict=True):
        series.years = headings.snapped(term, number)
        series.curve = stated[0].curve
