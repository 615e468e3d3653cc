"""The unit of maturities that are bare numbers: from words near them, or from the numbers themselves."""

import re
from collections.abc import Sequence

from yieldlab.data.reader.spellings.headings import BUSINESS_DAYS, MATURITY_UNITS, UNIT_WORDS, snapped

# Insurers' curves reach this many years, and no other is longer.
LONGEST = 150
_STEM_UNITS = {"months": {"m", "month", "months"}, "years": {"yr", "year", "years"}}
_TERM = r"(?:maturit\w*?|tenors?|terms?|horizons?|columns?|headings?|headers?|tau|ttm)"
_CAPTION_WORD = re.compile(r"maturit\w+|tenors?|terms?|expiry|expiration|laufzeit|restlaufzeit|vertex|vertice|prazo")
_FILLERS = ("in", "calendar", "number", "no", "of")
_ISSUE_TERMS = {1, 2, 3, 4, 5, 7, 10, 15, 20, 25, 30, 40, 50}


def in_years(numbers: Sequence[str], unit: str) -> list[float]:
    """Convert maturities from the digits of their headings."""
    years = []
    for printed in numbers:
        value = float(printed)
        if unit.endswith("days") and re.fullmatch(r"\d\d?\.\d{3}", printed) and value % 1:
            # There are no fractions of a day: 1,260 has a thousands mark.
            value = float(printed.replace(".", ""))
        years.append(snapped(value / MATURITY_UNITS[unit], printed))
    return years


def unit_of_stems(stems: Sequence[str]) -> str | None:
    """Return the unit that all the stems name, as those of m3 and m6 do."""
    return next((unit for unit, names in _STEM_UNITS.items() if set(stems) <= names), None)


def named_unit(stems: Sequence[str], longest: float, context: str) -> str | None:
    """Find the unit in the headings' stems, or else in the lines of `context`, which has the nearest first."""
    if unit := unit_of_stems(stems):
        return unit
    lowered = _with_business_days(context)
    for unit, names in UNIT_WORDS.items():
        # In other languages too: maturite_jours, Laufzeit (Jahre).
        if re.search(rf"(?m)^(?:maturit\w+?|laufzeit|prazo|plazo|срок)[ _(,]+(?=\w{{3}})(?:{names})\)?$", lowered):
            return unit
    patterns = (
        rf"{_TERM}(?:[ ,(]+\w+){{0,4}}?[ ,(]+in (\w+)|{_TERM}[ _(\[,:/]+(\w+)|^(\w+)(?::|[ _]to[ _]maturity)?$",
        rf"{_TERM}[^.;\n]{{0,40}}?(?:to |and |-){longest:g} (\w+)",
    )
    for pattern in patterns:
        for line in lowered.splitlines():
            words = {word for match in re.finditer(pattern, line) for word in match.groups()} & set(MATURITY_UNITS)
            if len(words) == 1:
                return words.pop()
    return next(filter(None, map(unit_of_caption, context.splitlines())), None)


def _with_business_days(text: str) -> str:
    """Return the text in lower case, with one spelling for business days."""
    text = re.sub(rf"(?m)(?<![a-z])(?:{BUSINESS_DAYS})(?![a-z])|^(du|bd)$", "business_days", text.lower())
    return re.sub(r"(?m)^\w*[_ ]business_days$|^business_days[_ ]\w*$", "business_days", text)


def unit_of_caption(caption: str) -> str | None:
    """Return the unit of a short caption over maturities, such as "months:", "Days-to-Maturity" or vertex_bd."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", caption).lower()
    words = re.findall(r"[^\W_]+", re.sub(rf"(?<![a-z])(?:{BUSINESS_DAYS})(?![a-z])", "bd", text))
    if len(words) > 6 or re.search(r"\d", text):
        return None
    units = {unit for word in words if (unit := _unit_of_word(word))}
    others = [word for word in words if not _unit_of_word(word) and word not in _FILLERS]

    if len(units) == 1 and (not others or any(map(_CAPTION_WORD.fullmatch, others))):
        return units.pop()
    return None


def _unit_of_word(word: str) -> str | None:
    # In the singular, these head the dates.
    if len(word) < 2 or word in ("day", "week", "month", "year", "yr", "mo", "tag", "monat", "jahr", "an"):
        return None
    return next((unit for unit, names in UNIT_WORDS.items() if re.fullmatch(names, word)), None)


def evident_unit(values: list[float]) -> str | None:
    """Return the only unit in which the numbers make the maturities of a curve, if there is one."""
    longest = max(values)
    in_trading_months = not any(value % 21 for value in values if value > 10)
    if {126, 252, 504} & set(values) and len(values) > 2 and in_trading_months:
        return "business_days"
    if longest > 12 * LONGEST and {365, 730} & set(values):
        return "days"
    # No curve runs to 60 or 120 years by way of 12, and none has quarters of a month.
    if 60 <= longest <= 600 and longest % 12 == 0 and {12, 24, 36, 48} & set(values):
        return "months"
    return "years" if longest <= 100 and any(value % 1 and value != 1.5 for value in values) else None


def likely_years(numbers: Sequence[str], stems: Sequence[str], from_arrays: bool) -> bool:
    """Say whether the numbers are the terms in years at which bonds are issued.

    Less is asked of an array, which has no place to state its unit, and of headings such as y01 and y10.
    """
    values = {float(number) for number in numbers}
    if set(stems) == {"y"} and any(number.startswith("0") for number in numbers):
        like_months = 6 in values and 5 not in values
        return max(values) in _ISSUE_TERMS - {1, 3} and not like_months
    long_enough = 5 in values and max(values) in _ISSUE_TERMS - {5, 7}
    return long_enough and (from_arrays or (10 in values and values <= _ISSUE_TERMS))


def listed_maturities(notes: str, count: int) -> list[float] | None:
    """Return the years in a sentence that lists `count` maturities, as "of 1, 3 and 6 months" does."""
    unit = "(days|weeks|months|years)"
    numbers = r"(\d[\d.]*(?:(?:,? and |, ?| )\d+(?:\.\d+)?)+)"
    text = " ".join(notes.lower().split())
    for match in re.finditer(rf"(?:{unit}\)?:? )?{numbers}(?: {unit})?", text):
        values = [float(value) for value in re.findall(r"\d+(?:\.\d+)?", match[2])]
        if (name := match[3] or match[1]) and len(values) == count and values == sorted(set(values)):
            return [value / MATURITY_UNITS[name] for value in values]
    return None
