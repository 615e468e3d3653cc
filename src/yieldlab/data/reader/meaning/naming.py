"""Maturities for columns whose headings give only a number, or nothing."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from yieldlab.data.maturities import UNITS_PER_YEAR, listed
from yieldlab.data.reader.layout.table import Table
from yieldlab.data.reader.meaning import bare_units, number_rows
from yieldlab.data.reader.meaning.leftovers import sampled
from yieldlab.data.reader.meaning.series import SAME_MATURITY, Series
from yieldlab.data.reader.sources.grid import NoTable, cell_at
from yieldlab.data.reader.spellings import headings, publishers
from yieldlab.support.errors import Doubt, InputError

# Headings of a lone series that do not hide a term.
_PLAIN_NAME = re.compile(
    r"(?!.*(long|bond|note|swap|bill))[a-z_ .()%*/-]*?(?<![a-z])"
    r"([rixy]|rates?|yields?|values?|close|price|last|short|policy|funds|overnight|call|cash)(?![a-z])[a-z_ .()%*/-]*"
)
_NO_YIELDS = re.compile(r"unnamed.*|index|rownames|obs|id|r?mse")
_REDEMPTION = re.compile(
    r"matur|redemption|redeem|expir|f[äa]e?llig|[ée]ch[ée]ance|vencim|scadenz|^mat.?(da?te?)?$|^due"
)
_OF_A_BOND = re.compile(r"coupon|cpn|kupon|price|px_|kurs|yield|yld|ytm|rendite|rate|isin|cusip|bid|ask")
_UNIT_OPTION = "maturity_unit= (--maturity-unit)"


@dataclass
class Guesses:
    """What was assumed on the way, and what deserves a warning."""

    assumed: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)

    def doubt_maturity(self, text: str) -> None:
        self.doubts.append(Doubt("maturity_doubtful", text))


class _Printed(NamedTuple):
    """Bare maturities, and the unit that the file states for them."""

    numbers: list[str]
    unit: str | None
    # The unit stands in their own row.
    captioned: bool


def give_unit(table: Table, bare: list[Series], given: str | None, usual: str | None, guesses: Guesses) -> None:
    """Turn bare numbers into years. The unit is as `given`, else the publisher's `usual` one, else from the file."""
    stems = [series.stem for series in bare]
    known = given or usual
    if not known and set(stems) == {"m", "y"}:
        years = [float(series.number) / UNITS_PER_YEAR[series.stem] for series in bare]
    else:
        printed = _printed_maturities(table, bare, given)
        unit = known or printed.unit or _unit_from_numbers(table, printed.numbers, stems, guesses)
        years = _possible_years(table, printed.numbers, unit)
        _doubt_unit(table, printed, unit, guesses)
        if not given:
            _note_unit(table, bare[0], unit, guesses)
    for series, term in zip(bare, years, strict=True):
        series.years = term
        series.bare = None


def _printed_maturities(table: Table, bare: list[Series], given: str | None) -> _Printed:
    """Take the numbers from a row that states their unit, or else look for the unit in the words around them."""
    if row := number_rows.leading_row(table, bare, given):
        return _Printed([row.numbers[series.column] for series in bare], row.unit, captioned=True)
    numbers = [series.number for series in bare]
    context = "\n".join([*bare[0].texts, *table.headings[table.date_column][:1], table.notes])
    unit = bare_units.named_unit([series.stem for series in bare], max(map(float, numbers)), context)
    return _Printed(numbers, unit, captioned=False)


def _possible_years(table: Table, numbers: list[str], unit: str) -> list[float]:
    years = bare_units.in_years(numbers, unit)
    if max(years) > bare_units.LONGEST:
        raise InputError(
            f"{table.grid.name}: in {_spelt(unit)}, the maturities {listed(numbers, 8)} reach {max(years):,.0f} years. "
            f"Give their unit with {_UNIT_OPTION}, or head the columns like 3m or 10y."
        )
    return years


def _spelt(unit: str) -> str:
    return unit.replace("_", " ")


def _unit_from_numbers(table: Table, numbers: list[str], stems: list[str], guesses: Guesses) -> str:
    """Return the unit that the numbers make evident, or years with a warning if they make that likely."""
    name = table.grid.name
    if unit := bare_units.evident_unit([float(number) for number in numbers]):
        return unit
    if bare_units.likely_years(numbers, stems, table.grid.from_arrays):
        text = f"{name}: the maturities {listed(numbers, 8)} were taken as years. Confirm with {_UNIT_OPTION}."
        guesses.doubt_maturity(text)
        return "years"
    raise InputError(
        f"{name}: the maturities {listed(numbers)} may be months or years. Say which with {_UNIT_OPTION}: months, "
        f"years, weeks, days or business_days. {_calendar_hint(table, numbers)}".strip()
    )


def _calendar_hint(table: Table, numbers: list[str]) -> str:
    """Return a sentence of caution if each row is a year, and the columns count to four, or to about twelve."""
    if not re.fullmatch(r"\d{4}(\.0*)?", cell_at(table.grid.row(table.rows[0]), table.date_column)):
        return ""
    values = set(map(float, numbers))
    if len(values) >= 10 and values <= set(range(1, 13)) and max(values) > 10:
        return "The columns may instead be the calendar months of one series. If so, head them Jan to Dec."
    if values == {1, 2, 3, 4}:
        return "The columns may instead be the quarters of one series. If so, head them Q1 to Q4."
    return ""


def _doubt_unit(table: Table, printed: _Printed, unit: str, guesses: Guesses) -> None:
    """Warn where the file speaks against the unit."""
    read_as = f"{table.grid.name}: the maturities were read as"
    evident = bare_units.evident_unit(list(map(float, printed.numbers)))
    if unit == "days" and "business_days" in (printed.unit, evident):
        guesses.doubt_maturity(
            f"{read_as} calendar days, but seem to be business days, 252 to a year. Give "
            "maturity_unit=business_days (--maturity-unit)."
        )
    elif printed.captioned and printed.unit and not unit.endswith(printed.unit):
        stated = _spelt(printed.unit)
        guesses.doubt_maturity(f"{read_as} {_spelt(unit)}, but their row says {stated}. Check {_UNIT_OPTION}.")
    elif not printed.unit and (hint := _calendar_hint(table, printed.numbers)):
        guesses.doubt_maturity(f"{read_as} {_spelt(unit)}. {hint}")


def _note_unit(table: Table, series: Series, unit: str, guesses: Guesses) -> None:
    guesses.assumed.append(f"maturities in {_spelt(unit)}")
    if series.guessed_from is not None:
        guesses.doubt_maturity(
            f"{table.grid.name}: the column {series.guessed_from!r} was taken for the maturities, since it tells apart "
            f"the lines of each date. Confirm with {_UNIT_OPTION}."
        )


def refuse_a_list_of_bonds(table: Table) -> None:
    """Refuse a table without maturities in its headings, in which a column of dates says when each bond matures."""
    dates = [table.date_column, *table.date_columns]
    due = [text for column in dates for text in table.headings[column][:1] if _REDEMPTION.search(text.lower())]
    others = [text for column, texts in enumerate(table.headings) if column not in dates for text in texts]
    if due and _OF_A_BOND.search(" ".join(others).lower()):
        raise NoTable(
            f"{table.grid.name} is a list of bonds, not yields over time: the dates under {due[0][:40]!r} are those on "
            "which they mature. Give it to price_bonds, or make yields of it with fit_curves or `yieldlab curves`."
        )


def name_the_rest(table: Table, chosen: list[Series], found: list[Series], maturities: list[float]) -> list[Series]:
    """Add the columns whose headings were not understood, if `maturities` lists every column in its order.

    The columns that were understood must have their own maturities in that list.
    """
    rest = _columns_of_numbers(table, [series for series in found if not series.is_labelled])
    columns = sorted(chosen + rest, key=lambda series: series.column)
    if not rest or not len(columns) == len(maturities) == len(set(maturities)):
        return chosen
    pairs = list(zip(columns, maturities, strict=True))
    if any(series.years is not None and abs(series.years - years) > SAME_MATURITY for series, years in pairs):
        return chosen
    for series, years in pairs:
        if series.years is None:
            series.years = years
            series.curve = chosen[0].curve
            series.assumed = "the maturities that were given name all the columns, in order"
    return columns


def unlabelled(
    table: Table, found: list[Series], maturities: list[float] | None, guesses: Guesses
) -> tuple[list[Series], publishers.Known | None]:
    """Give maturities to columns whose headings name none. Return them, and the layout if it is a known one."""
    columns = _columns_of_numbers(table, found)
    if maturities is None or len(maturities) == 1:
        columns = _without_copies(table, columns)
    if len(columns) == 1 and maturities is None:
        _name_lone_series(table, columns[0], guesses)
        return columns, None
    if maturities and len(maturities) == len(columns):
        layout = publishers.DIEBOLD_LI if _are_diebold_and_lis(maturities) else None
    else:
        maturities, layout = _maturities_of_known_layout(table, columns, guesses)
    if not maturities:
        raise _no_maturities(table, columns, found)
    if len(set(maturities)) < len(columns):
        raise InputError("A maturity is given twice in maturities= (--maturities). Give each once.")
    for series, years in zip(columns, maturities, strict=True):
        series.years = years
    return columns, layout


def _are_diebold_and_lis(maturities: list[float]) -> bool:
    months = publishers.DIEBOLD_LI_MONTHS
    return len(maturities) == len(months) and np.allclose(np.array(maturities) * 12, months)


def _maturities_of_known_layout(
    table: Table, columns: list[Series], guesses: Guesses
) -> tuple[list[float], publishers.Known | None]:
    """Recognise two well-known files that have no headings, or find a list of maturities in the notes."""
    first_date = cell_at(table.grid.row(table.rows[0]), table.date_column)
    if len(columns) == 18 and first_date == "19700130":
        guesses.assumed.append("18 unnamed columns from 1970-01-30 are Diebold and Li's, of 1 to 120 months")
        return [months / 12 for months in publishers.DIEBOLD_LI_MONTHS], publishers.DIEBOLD_LI
    if in_notes := bare_units.listed_maturities(table.notes, len(columns)):
        guesses.assumed.append("the maturities are those that the text lists")
        return in_notes, None
    if len(columns) == 5:
        prices = np.concatenate(sampled(table, columns))
        if np.nanmin(prices) > 30 and np.nanmax(prices) < 102:
            guesses.assumed.append("five unnamed columns of prices are Fama-Bliss bonds of 1 to 5 years")
            return [1, 2, 3, 4, 5], publishers.FAMA_BLISS
    return [], None


def _no_maturities(table: Table, columns: list[Series], found: list[Series]) -> NoTable:
    """Make the refusal, with only those remedies that can help with this table."""
    names = listed([repr(series.name[:40]) for series in columns or found], 8)
    remedies = ["Write headings such as 3m or 10y"]
    if columns and _dates_repeat(table):
        remedies = ["If each line is one date and maturity, head the column of maturities 'maturity'"]
    elif columns:
        remedies.append(f"give the {len(columns)} maturities in order with maturities= (--maturities)")
        remedies.append("pick one series with curve= (--curve)")
    elif any(re.match("beta", series.name.lower()) for series in found):
        remedies.append("add a column tau to Nelson-Siegel parameters")
    elif any(headings.is_forward(series.name) or series.is_forward for series in found):
        remedies.append("read forward rates with quote=forward_instantaneous or forward_1m (--quote)")
    if real := [series for series in found if series.real]:
        remedies.append(f"read real yields with curve= (--curve), such as {real[0].curve or real[0].name!r}")
    remedy = ", or ".join(remedies)
    return NoTable(f"{table.grid.name}: no heading names the maturity of a nominal yield ({names}). {remedy}.")


def _dates_repeat(table: Table) -> bool:
    days = [cell_at(table.grid.row(index), table.date_column) for index in table.rows]
    return 2 * len(set(days)) <= len(days)


def _columns_of_numbers(table: Table, found: list[Series]) -> list[Series]:
    """Return the columns that may be yields. The lines of a long table that share a label are no column."""
    whole = [series for series in found if series.rows is table.rows]
    candidates = [series for series in whole if not series.ignored and not _NO_YIELDS.fullmatch(series.name.lower())]
    pairs = zip(candidates, sampled(table, candidates), strict=True)
    return [series for series, numbers in pairs if not np.isnan(numbers).all()]


def _without_copies(table: Table, columns: list[Series]) -> list[Series]:
    """Return one column if the others are named copies of it, or its adjusted close. Otherwise return them all."""
    distinct: dict[bytes, Series] = {}
    for series, numbers in zip(columns, sampled(table, columns), strict=True):
        is_copy = distinct.setdefault(numbers.tobytes(), series) is not series
        if is_copy and not series.texts:
            return columns
    originals = list(distinct.values())
    unadjusted = [series for series in originals if not re.match(r"adj(usted)?[ ._]?close", series.name.lower())]
    kept = unadjusted or originals
    if len(kept) != 1:
        return columns
    for series in columns:
        series.ignored = series is not kept[0]
    return kept


def _name_lone_series(table: Table, series: Series, guesses: Guesses) -> None:
    """Take one series' maturity from the title, or from the name of its file. Otherwise it is the short rate."""
    stem = Path(table.grid.name).stem
    titles = [line for line in table.notes.splitlines()[1:] if 0 < len(line) < 100]
    # 5y in a file's name may be the length of its history.
    in_words = re.search(r"\d[-_ ]*(year|month)[-_ ]*(bond|treasury|yield|bill)", stem.lower())
    telling = [stem] if in_words or publishers.by_code(stem) else []
    for names, where in ((titles, "title"), (telling, "file's name")):
        if _named_by(series, names):
            guesses.assumed.append(f"the maturity is the one in the {where} (if not, set the option maturities)")
            return
    series.years = 0.0
    guesses.assumed.append("the one series is the short rate (if not, set the option maturities)")
    odd = [text for text in series.texts[:2] if re.search(r"\w", text) and not _PLAIN_NAME.fullmatch(text.lower())]
    if headings.stated_maturity(stem):
        odd.append(stem)
    if odd:
        guesses.doubt_maturity(
            f"{table.grid.name} was read as the short rate, of maturity 0, though {odd[0][:60]!r} may name a term. "
            "Give its maturity with maturities= (--maturities)."
        )


def _named_by(series: Series, names: list[str]) -> bool:
    """Give the series the maturity of a yield that `names` state, if they state one."""
    trial = replace(series, known=list(series.known)).identify(names)
    if trial.years is None or (trial.ignored and not trial.real):
        return False
    series.identify(names)
    series.ignored = False
    series.texts = [*series.texts, series.name]
    return True
