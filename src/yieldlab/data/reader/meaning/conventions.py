"""Settling the unit and the quote: by the user's word, the file's, the publisher's, and last by the numbers."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from yieldlab.data.quotes import COUPONS, PRICE_UNITS, QUOTES, UNITS
from yieldlab.data.reader.meaning import sizes
from yieldlab.data.reader.meaning.options import Options
from yieldlab.data.reader.meaning.series import Series
from yieldlab.data.reader.meaning.sizes import UNITS_OPTION
from yieldlab.data.reader.meaning.values import Values
from yieldlab.data.reader.spellings import headings
from yieldlab.data.reader.spellings.publishers import Known
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError

_UNIT_WORDS = {
    "percent": r"per ?cent|(?<![a-z])pct|prozent|pour ?cent|pcpa|\( ?% ?\)|(in|:|_) ?%|% ?(p\.? ?a|per)|[a-z] %$|^%$",
    "basis_points": r"basis[ _]?points?|(?<![a-z])bps?(?![a-z])",
    "decimal": r"\b(in|as|units?:?) decimals?\b|\(decimals?\)|decimals? (a|per) (year|annum)|^decimal$",
}
_KIND_WORDS = {
    "discount_basis": r"discount basis|bank.discount",
    "bond_equivalent": r"(bond|coupon).equivalent",
    "par": r"(?<![a-z])(par|cmt)(?![a-z])|const(ant|\.)?.mat",
    "ytm": r"yields? to maturity|(?<![a-z])ytm|benchmark|red(emption|\.) yield",
    "zero": r"(?<![a-z])(zeros?|spot)(?![a-z])",
}
_COMPOUNDING_WORDS = {
    "continuous": r"continuous",
    "semiannual": r"semi.?annual",
    "annual": r"(?<![a-z-])(?<!semi )annual(ly)?.(compound|coupon)|compounded annually|effective annual",
}
# Only words as plain as these overrule what is known of a publisher.
_PLAIN_WORDS = {
    "zero": r"zero.(coupon|rate|yield|curve)|spot (rate|yield|curve)",
    "par": r"(?<![a-z])par (rate|yield|curve)",
    "discount": _KIND_WORDS["discount_basis"],
    "bond": _KIND_WORDS["bond_equivalent"],
}
# Yields are often said to come from prices, so these words count only where the numbers agree.
_PRICE_WORDS = r"(?<![a-z_])(prices?(?![a-z])|discount[ _]?factors?|dfs?(?![a-z]))"
# Numbers that stand for a missing value.
_SENTINELS = (-88.888, -88.88, -99.0, -99.9, -99.99, -99.999, -999.0, -999.9, -999.99, -9999.0, -99999.0, 9999.0)


def _named(words: dict[str, str], text: str) -> set[str]:
    return {name for name, pattern in words.items() if re.search(pattern, text.lower(), re.MULTILINE)}


def units_named(text: str) -> set[str]:
    """Return the units that the words of a heading or note name."""
    return _named(_UNIT_WORDS, text)


def _stated_quote(own: str, notes: str) -> str:
    """Return the quote that a series' `own` headings, else the notes, describe. It is empty if they do not."""
    kinds, compounding = _kinds_and_compounding(own, notes)
    for named in (kinds, compounding):
        if len(named) > 1:
            said = " and ".join(sorted(named))
            raise InputError(f"the file speaks of both {said} rates. Say which these are with quote= (--quote).")
    kind = min(kinds, default="zero" if compounding else "")
    if kind not in ("zero", "par", "ytm"):
        return kind
    how = min(compounding, default="continuous" if kind == "zero" else "semiannual")
    return "zero_continuous" if (kind, how) == ("ytm", "continuous") else f"{kind}_{how}"


def _kinds_and_compounding(own: str, notes: str) -> tuple[set[str], set[str]]:
    """Return the kinds of rate and of compounding that are named, without the words that only qualify others."""
    kinds = _named(_KIND_WORDS, own) or _named(_KIND_WORDS, notes)
    compounding = _named(_COMPOUNDING_WORDS, own) or _named(_COMPOUNDING_WORDS, notes)
    if kinds & {"par", "zero"}:
        kinds.discard("ytm")
    if kinds & {"par", "ytm", "zero"} and "bond_equivalent" in kinds:
        kinds.discard("bond_equivalent")
        compounding = {"semiannual"}
    if kinds == {"par", "zero"} and re.search(r"constant.mat", f"{own}\n{notes}".lower()):
        kinds = {"zero"}
    return kinds, compounding


def _first(names: Iterable[str | None]) -> str:
    return next(filter(None, names), "")


@dataclass
class Conventions:
    """Each column's unit and quote, and how sure they are."""

    units: list[str] = field(default_factory=list)
    quotes: list[str] = field(default_factory=list)
    quote_assumed: bool = False
    # The file speaks of zero yields, but not of how they compound.
    compounding_assumed: bool = False
    unit_assumed: str = ""
    doubts: list[Doubt] = field(default_factory=list)

    @property
    def assumptions(self) -> list[str]:
        """What was assumed, for the note."""
        assumed = []
        if self.quote_assumed:
            assumed.append("continuously compounded zero yields (if not, set the option quote)")
        elif self.compounding_assumed:
            assumed.append("continuous compounding (if not, set the option quote)")
        if self.unit_assumed:
            unit = self.unit_assumed.replace("_", " ")
            assumed.append(f"{unit}, from the size of the numbers (if not, set the option units)")
        return assumed

    def compound_as(self, quote: str) -> None:
        """Give every column this quote, which is no longer an assumption."""
        self.quotes = [quote] * len(self.quotes)
        self.quote_assumed = False
        self.compounding_assumed = False

    def disagree(self, text: str) -> None:
        if text not in self.doubts:
            self.doubts.append(Doubt("sources_disagree", text))


def settle(values: Values, notes: str, layout: Known | None, options: Options) -> Conventions:
    """Find each column's unit and quote. In `values`, the numbers that mark missing values become NaN."""
    found = Conventions()
    found.units = _stated_units(values, values.maturities, notes, layout, options.units, found)
    given = options.quote or ("price" if options.units in PRICE_UNITS else "")
    if given:
        found.quotes = [given] * len(values.series)
        _doubt_one_quote_for_all(values, given, found)
    else:
        found.quotes = _stated_quotes(values, notes, layout, found)
    _blank_sentinels(values, found.units)
    if not options.quote and not options.units:
        _recognise_prices(values, notes, found)
    _recognise_forwards(values, found)
    found.quote_assumed = "" in found.quotes
    found.compounding_assumed = not given and _compounding_is_unsaid(values, notes, layout, found.quotes)
    found.quotes = [name or "zero_continuous" for name in found.quotes]
    _remaining_units(values, values.maturities, options.units, found)
    return found


def _doubt_one_quote_for_all(values: Values, given: str, found: Conventions) -> None:
    """Warn if a quote that was probably meant for the unknown columns also overrules a publisher's codes."""
    overruled = [series for series in values.series if series.published_quote not in ("", given)]
    if overruled and not all(series.published_quote for series in values.series):
        found.disagree(
            f"{values.grid.name}: the quote that was given holds for every column, though {overruled[0].name[:40]!r} "
            f"is the code of {QUOTES[overruled[0].published_quote]}. Put each kind of quote in a file of its own."
        )


def _blank_sentinels(values: Values, units: list[str]) -> None:
    for column, unit in zip(values.numbers.T, units, strict=True):
        # In basis points, -99 is a yield.
        column[np.isin(column, _SENTINELS[6:] if unit == "basis_points" else _SENTINELS)] = np.nan
    if np.isnan(values.numbers).all():
        raise InputError("every yield is missing. Download the file again, for other dates or series.")


def _recognise_prices(values: Values, notes: str, found: Conventions) -> None:
    """Quote as prices the columns whose publisher is unknown, if their numbers are those of prices."""
    unknown = [at for at, series in enumerate(values.series) if not series.published_quote]
    if not unknown:
        return
    words = "\n".join([notes, *(values.series[at].name for at in unknown)]).lower()
    # Some sites head a yield "Price".
    misnamed = "price" in values.series[0].name.lower() and re.search(r"bond.yield", values.grid.name.lower())
    said = bool(re.search(_PRICE_WORDS, words)) and not misnamed
    # Yields near 1% that are said to be in per cent raise no doubt.
    doubts = [] if all(found.units) else found.doubts
    if sizes.are_prices(values.numbers[:, unknown], values.maturities[unknown], said, doubts):
        for at in unknown:
            found.quotes[at] = "price"


def _recognise_forwards(values: Values, found: Conventions) -> None:
    if "" in found.quotes and all(headings.is_forward(series.name) for series in values.series):
        found.quotes = ["forward_instantaneous"] * len(found.quotes)
        text = (
            f"{values.grid.name} was read as instantaneous forward rates, from headings such as "
            f"{values.series[0].name!r}. Confirm with quote= (--quote): forward_instantaneous, forward_1m or zero."
        )
        found.doubts.append(Doubt("quote_doubtful", text))


def _compounding_is_unsaid(values: Values, notes: str, layout: Known | None, quotes: list[str]) -> bool:
    if layout and layout.quote:
        return False
    for series, quote in zip(values.series, quotes, strict=True):
        if quote == "zero_continuous" and not series.published_quote:
            return not _named(_COMPOUNDING_WORDS, "\n".join([*series.texts, notes]))
    return False


def _published_unit(series: Series) -> str:
    unit = _first(entry.unit for entry in series.known)
    return "decimal_per_day" if unit == "decimal_per_month" and any(entry.daily for entry in series.known) else unit


def _stated_units(
    values: Values, maturities: Array, notes: str, layout: Known | None, given: str | None, found: Conventions
) -> list[str]:
    """What the file states holds over its publisher's usual unit, unless the numbers cannot be in it."""
    if given:
        return [given] * len(maturities)
    in_notes = _named(_UNIT_WORDS, notes)
    units = []
    for at, series in enumerate(values.series):
        words = _named(_UNIT_WORDS, "\n".join(series.texts)) or in_notes
        stated = "percent" if at in values.percent_signs else min(words) if len(words) == 1 else ""
        usual = _published_unit(series)
        # "Decimal" says nothing of the period, and no word of these describes a price.
        if stated and usual and not usual.startswith(stated) and usual not in PRICE_UNITS:
            numbers = np.where(np.isin(values.numbers, _SENTINELS), np.nan, values.numbers)
            holds = at in values.percent_signs or sizes.possible(numbers * UNITS[stated][0], maturities, values.dates)
            units.append(stated if holds else usual)
            found.disagree(
                f"{values.grid.name} speaks of values {UNITS[stated][1]}, but its codes are those of series "
                f"{UNITS[usual][1]}. They were read {UNITS[units[-1]][1]}: confirm with {UNITS_OPTION}."
            )
        else:
            units.append(_first([usual, stated, layout.unit if layout else ""]))
    return units


def _stated_quotes(values: Values, notes: str, layout: Known | None, found: Conventions) -> list[str]:
    usual = [series.published_quote for series in values.series]
    if layout and layout.bare:
        # Such a layout is one author's file, whatever else its preamble speaks of.
        return [quote or layout.quote for quote in usual]
    quotes: list[str] = []
    settled: dict[tuple[str, str], str] = {}
    for series, quote in zip(values.series, usual, strict=True):
        own = "\n".join(series.texts)
        if (key := (re.sub(r"\d", "", own), quote)) not in settled:
            if not quote:
                settled[key] = _first([_stated_quote(own, notes), layout.quote if layout else ""])
            else:
                # Notes on a file of several kinds of series may concern any of them.
                settled[key] = _overruling(own, notes if len(set(usual)) == 1 else "", quote) or quote
                if settled[key] != quote:
                    found.disagree(
                        f"{values.grid.name} speaks of {QUOTES[settled[key]]}, and was read so, but its codes are "
                        f"those of {QUOTES[quote]}. Confirm with quote= (--quote)."
                    )
        quotes.append(settled[key])
    return quotes


def _overruling(own: str, notes: str, usual: str) -> str:
    """The quote that the file plainly states, where that is not its publisher's `usual` one."""
    try:
        stated = _stated_quote(own, notes)
    except InputError:
        return ""
    kind = stated.partition("_")[0]
    text = f"{own}\n{notes}"
    if usual == "price" or kind not in _named(_PLAIN_WORDS, text):
        return ""
    if usual.startswith(kind) or (usual in COUPONS and kind in ("par", "bond")):
        compounding = _named(_COMPOUNDING_WORDS, text)
        return stated if len(compounding) == 1 and compounding != {usual.partition("_")[2]} and kind != "bond" else ""
    return stated if kind != "bond" or usual == "discount_basis" else ""


def _remaining_units(values: Values, maturities: Array, given: str | None, found: Conventions) -> None:
    """Match units to prices, and take those that nothing states from the numbers."""
    numbers = values.numbers
    units = found.units
    for at, name in enumerate(found.quotes):
        if (name == "price") != (units[at] in PRICE_UNITS):
            if given:
                raise InputError(f"{name} quotes cannot be in {given}. Change {UNITS_OPTION} or quote= (--quote).")
            units[at] = "" if name != "price" else "per_100_face" if (numbers[:, at] > 2).any() else "per_1_face"
    if open_ := [at for at, name in enumerate(units) if not name]:
        unit = sizes.evident_unit(numbers[:, open_], maturities[open_], values.dates, found.doubts)
        found.unit_assumed = unit
        found.units = [name or unit for name in units]
    elif (
        not given
        and set(units) == {"percent"}
        and sizes.must_be_decimal(numbers, maturities, values.dates)
        and not sizes.too_steep_for_decimals(numbers, values.dates)
    ):
        raise InputError(
            f"the values should be in per cent, but none exceeds {np.nanmax(numbers):.3g}, as if they were decimals. "
            f"Say which with {UNITS_OPTION}: percent or decimal."
        )
