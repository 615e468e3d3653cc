"""One grid to one panel: the steps of reading in their order, and the note that tells of them."""

import re
from typing import NamedTuple

import numpy as np

from yieldlab.data import sampling
from yieldlab.data.maturities import listed
from yieldlab.data.panel import YieldPanel
from yieldlab.data.quotes import COUPONS, FORWARDS, QUOTES, UNITS, bootstrap, to_zero
from yieldlab.data.reader.layout.table import Table, find_table
from yieldlab.data.reader.meaning import checks, leftovers, naming, parameters
from yieldlab.data.reader.meaning.choice import admitted, choose, forwards_among
from yieldlab.data.reader.meaning.conventions import Conventions, settle
from yieldlab.data.reader.meaning.long_form import find_series
from yieldlab.data.reader.meaning.naming import Guesses
from yieldlab.data.reader.meaning.options import Options
from yieldlab.data.reader.meaning.series import Series
from yieldlab.data.reader.meaning.values import Values, read_values
from yieldlab.data.reader.sources.grid import Grid, NoTable
from yieldlab.data.reader.spellings import publishers
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError, code_of

_REAL_TITLE = re.compile(r"^(?!.*nominal).{0,40}\breal (spot|zero|par|yield)", re.MULTILINE)


class _Curve(NamedTuple):
    """The numbers of one curve by rising maturity, and where they came from."""

    values: Values
    # The table's series that gave the numbers, and those that were left out.
    used: list[Series]
    left: list[Series]
    layout: publishers.Known | None
    real: bool

    @property
    def known(self) -> list[publishers.Known]:
        """All that is known of its publishers."""
        of_series = [entry for series in self.values.series for entry in series.known]
        return [*of_series, self.layout] if self.layout else of_series


def interpret(grid: Grid, options: Options, maturities: list[float] | None) -> YieldPanel:
    """Read one curve. `maturities` name the columns if the headings do not, or are worked out from parameters."""
    table = find_table(grid)
    _refuse_unnamed_forwards(table, options)
    guesses = Guesses()
    curve = _read_curve(table, options, maturities, guesses)
    values = curve.values
    settled = _settle_conventions(table, curve, options)
    yields = _zero_yields(values, settled)
    warnings = [*_doubts(table, curve, yields, settled, options), *guesses.doubts, *settled.doubts]
    notes = [_note(table, curve, settled, guesses)]
    if curve.real:
        notes.append(Doubt("real_yields", f"{grid.name}: these are real yields, of bonds indexed to inflation."))
    keep = _observed(values)
    panel = YieldPanel(
        values.dates[keep],
        values.maturities,
        yields[keep],
        notes=tuple(notes),
        restricted=any(entry.restricted for entry in curve.known),
        warnings=tuple(warnings),
        as_quoted=values.numbers[keep],
        column_units=tuple(settled.units),
        column_quotes=tuple(settled.quotes),
    )
    return bootstrap(panel)


def is_real(panel: YieldPanel) -> bool:
    """Say whether a panel that was just read holds real yields."""
    return "real_yields" in map(code_of, panel.notes)


def _refuse_unnamed_forwards(table: Table, options: Options) -> None:
    notes = table.notes.lower()
    of_forwards = re.search(r"forward (rate|curve|yield)|\bfwds?\b", notes) and not re.search("spot|zero", notes)
    if of_forwards and not options.quote:
        raise NoTable(
            f"{table.grid.name} holds forward rates. Say which with quote= (--quote): {', '.join(FORWARDS)}. Or use a "
            "spot curve."
        )


def _read_curve(table: Table, options: Options, maturities: list[float] | None, guesses: Guesses) -> _Curve:
    """Choose one curve among the table's series, and read its yields or compute them from its parameters."""
    found = find_series(table, options.curve, options.maturity_unit)
    if not any(series.is_labelled and series.guessed_from is None for series in found):
        naming.refuse_a_list_of_bonds(table)
    fitted = parameters.find_parameters(found, options.curve, table.grid.name)
    asked = fitted is not None and fitted.is_named_by(options.curve)
    candidates = _candidates(table, found, options)
    chosen = _by_maturity(choose(candidates, None if asked else options.curve, table.grid.name))
    if fitted and _parameters_serve(chosen, asked, options, maturities):
        values = parameters.from_parameters(table, fitted, maturities, _stated_years(chosen), options)
        return _Curve(values, fitted.series, _others(found, fitted.series), None, _are_real(table, chosen))
    layout = _known_layout(table, chosen, found)
    if not any(series.is_labelled for series in chosen):
        chosen, layout = naming.unlabelled(table, chosen or candidates, maturities, guesses)
    used = _with_maturities(table, chosen, found, layout, options, maturities, guesses)
    values = read_values(table, used, options.date_order)
    return _Curve(values, used, _others(found, used), layout, _are_real(table, used))


def _candidates(table: Table, found: list[Series], options: Options) -> list[Series]:
    """Admit forward rates if they are asked for, and real yields if the table holds no others."""
    if options.quote in FORWARDS:
        return forwards_among(found)
    real = [series for series in found if series.real]
    if real and not options.curve and not leftovers.any_may_be_yields(table, found):
        admitted(real)
    return found


def _by_maturity(chosen: list[Series]) -> list[Series]:
    return sorted(chosen, key=lambda series: series.years or 0.0)


def _parameters_serve(chosen: list[Series], asked: bool, options: Options, wanted: list[float] | None) -> bool:
    """Say whether to compute the yields: if that is asked for, or the file has none, or lacks a wanted maturity."""
    if options.quote in FORWARDS:
        return False
    if asked or not chosen:
        return True
    published = _stated_years(chosen)
    if options.curve or not published:
        return False
    return any(all(abs(one - years) > 1e-3 for years in published) for one in wanted or [])


def _stated_years(chosen: list[Series]) -> list[float]:
    return [series.years for series in chosen if series.years is not None]


def _known_layout(table: Table, chosen: list[Series], found: list[Series]) -> publishers.Known | None:
    lines = [",".join(series.name for series in some) for some in (chosen, found)]
    return publishers.by_layout("\n,".join([*lines, table.notes]))


def _with_maturities(
    table: Table,
    chosen: list[Series],
    found: list[Series],
    layout: publishers.Known | None,
    options: Options,
    maturities: list[float] | None,
    guesses: Guesses,
) -> list[Series]:
    """Complete the maturities that the headings leave open, and return the series in their order."""
    if bare := [series for series in chosen if series.years is None]:
        naming.give_unit(table, bare, options.maturity_unit, layout.bare if layout else None, guesses)
        chosen = choose(chosen, None, table.grid.name)
    if maturities and not options.curve:
        chosen = naming.name_the_rest(table, chosen, found, maturities)
    guesses.assumed += dict.fromkeys(series.assumed for series in chosen if series.assumed)
    return _by_maturity(chosen)


def _others(found: list[Series], used: list[Series]) -> list[Series]:
    taken = {id(series) for series in used}
    return [series for series in found if id(series) not in taken]


def _are_real(table: Table, chosen: list[Series]) -> bool:
    if any(series.real for series in chosen):
        return True
    title = "\n".join(table.notes.lower().splitlines()[:3])
    return bool(_REAL_TITLE.search(title)) and not any(series.published_quote for series in chosen)


def _settle_conventions(table: Table, curve: _Curve, options: Options) -> Conventions:
    """Find each column's unit and quote. Discount factors beside zero yields show how those compound."""
    values = curve.values
    try:
        settled = settle(values, table.notes, curve.layout, options)
    except InputError as error:
        raise InputError(f"{table.grid.name}: {error}") from None
    is_open = not options.quote and set(settled.quotes) == {"zero_continuous"}
    if is_open and (shown := leftovers.compounding_from_prices(table, curve.left, values, settled.units[-1])):
        quote, heading = shown
        settled.compound_as(quote)
        values.notes.append(f"the compounding is that of the prices in {heading!r}")

    if "price" in settled.quotes:
        _require_exact_maturities(table, curve)
    return settled


def _require_exact_maturities(table: Table, curve: _Curve) -> None:
    if any(entry.remark == publishers.NOMINAL for entry in curve.known):
        remedy = "Use the file's yields (CRSP: TMAVEYLD)"
    elif 0 in curve.values.maturities:
        remedy = "Give it with maturities= (--maturities), or head the column like 3m or 10y"
    else:
        return
    raise InputError(f"{table.grid.name}: these prices have no exact maturity. {remedy}.")


def _zero_yields(values: Values, settled: Conventions) -> Array:
    """Convert each column on its own, to dates by maturities. Par yields and forward rates still await `bootstrap`."""
    columns = zip(values.numbers.T, settled.units, settled.quotes, values.maturities.tolist(), strict=True)
    with np.errstate(invalid="ignore", divide="ignore"):
        zeros = [to_zero(numbers * UNITS[unit][0], quote, years) for numbers, unit, quote, years in columns]
    return np.column_stack(zeros)


def _doubts(table: Table, curve: _Curve, yields: Array, settled: Conventions, options: Options) -> list[Doubt]:
    values = curve.values
    published_units = all(any(entry.unit for entry in series.known) for series in values.series)
    return [
        *table.grid.warnings,
        *values.warnings,
        *checks.check_yields(values, yields, _how_quoted(settled), trusted=bool(options.units) or published_units),
        *checks.check_names(values, table.notes, settled.quote_assumed),
        *leftovers.overhang(table, curve.used),
        *([] if options.curve else leftovers.unexplained(table, curve.left, values)),
    ]


def _how_quoted(settled: Conventions) -> str:
    pairs = zip(settled.quotes, settled.units, strict=True)
    return " and ".join(dict.fromkeys(f"{QUOTES[quote]} {UNITS[unit][1]}" for quote, unit in pairs))


def _note(table: Table, curve: _Curve, settled: Conventions, guesses: Guesses) -> str:
    """Say in up to three sentences how the file was read, what was assumed and what was left out."""
    source = ", ".join(dict.fromkeys(entry.publisher for entry in curve.known if entry.publisher))
    name = f"{table.grid.name} ({source})" if source else table.grid.name
    note = f"{name}: {'; '.join(_remarks(table, curve, settled))}."
    if assumed := [*guesses.assumed, *settled.assumptions]:
        note += f" Assumed: {'; '.join(assumed)}."
    left = dict.fromkeys(series.group or series.name for series in curve.left if series.texts and series.name)
    if left:
        note += f" Left out: {listed([heading[:40] for heading in left], 6)}."
    return note


def _remarks(table: Table, curve: _Curve, settled: Conventions) -> list[str]:
    how = _how_quoted(settled)
    quotes = set(settled.quotes)
    if quotes != {"zero_continuous"}:
        how += f", {'bootstrapped' if quotes & set(COUPONS) else 'converted'} to continuous zero yields"
    of_publishers = dict.fromkeys(entry.remark for entry in curve.known if entry.remark)
    remarks = [how, *table.grid.remarks, *curve.values.notes, *of_publishers]
    if table.realigned:
        remarks.append("the headings stood beside their columns and were moved over them")
    if overruled := next((series.overruled for series in curve.values.series if series.overruled), None):
        remarks.append(f"the maturities are those of the titles, not of codes such as {overruled}")
    return remarks


def _observed(values: Values) -> Array:
    """Say which dates to keep: not the empty ones that would put the others on a finer grid, such as weekends."""
    filled = np.asarray(~np.isnan(values.numbers).all(axis=1))
    frequency = sampling.infer(values.dates).frequency
    if filled.sum() > 3:
        of_filled = sampling.infer(values.dates[filled]).frequency
        if sampling.PER_YEAR[of_filled] < sampling.PER_YEAR[frequency]:
            return filled
    return filled | (sampling.weekdays(values.dates) < 5) | (frequency != "daily")
