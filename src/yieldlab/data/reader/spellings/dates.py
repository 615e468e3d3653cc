"""The dates that one cell could be, in any common spelling."""

import re
from datetime import date, timedelta
from functools import lru_cache

DATE_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
# English, German, French, Spanish, Italian, Portuguese, Dutch and Russian.
_MONTHS = [
    re.compile(f"(?:{names})[a-zéûçа-я]{{0,7}}")
    for names in (
        "jan|jän|ene|gen|янв", "feb|f[eé]v|фев", "mar|mär|mrz|mrt|maa|мар", "apr|avr|abr|апр", "ma[yig]|mei|ма[йя]",
        "jun|juin|giu|июн", "jul|juil|lug|июл", "aug|ao[uû]|ago|авг", "sep|set|сен", "o[ck]t|ott|out|окт", "nov|ноя",
        "d[eé][cz]|dic|дек",
    )
]  # fmt: skip
DAY_ZERO = {"Excel": date(1899, 12, 30), "Stata": date(1960, 1, 1)}
# Matlab counts from the year 0: these are its days of 1900 to 2100.
_MATLAB_DAYS = range(693962, 767011)
_ERAS = {"s": 1925, "h": 1988, "r": 2018}
_DECORATION = re.compile(
    r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +"
    r"|(?:[t ]+|(?<=[a-z]{3}\d{4}):)\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|[-+]\d\d:?\d\d)?$"
    r"|(?<=\d)(st|nd|rd|th)\b|^['=\"]+|\"$|[日月일월]$| ?г\.?$"
)
_RATE = re.compile(r"-?\d{0,3}[.,]\d*|")
_NUMERIC = re.compile(r"\d{3,8}(\.0+)?|(1[89]|20)\d\d\.\d+")
_QUARTERS = (
    re.compile(r"(?P<year>\d{4})[-:./_ ]?q(?P<quarter>[1-4])"),
    re.compile(r"q(?P<quarter>[1-4])[-/._ ']?(?P<year>\d{4})"),
    re.compile(r"q(?P<quarter>[1-4])[-/ '](?P<year>\d\d)"),
    re.compile(r"(?P<quarter>[1-4])q[-/ ']?(?P<year>\d{4}|\d\d)"),
    re.compile(r"(?P<year>\d{4})[-:./ ](?P<quarter>i{1,3}|iv)"),
)
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
# The spellings in which a date is a year, or a year with decimals.
YEAR_SPELLINGS = {"yyyy", "yyyy.mm", "yyyy.m", "decimal quarters", "decimal months"}

# A reading is (year, month, day); day 0 is the end of the month, and a year under 100 still needs its century.
Reading = tuple[int, int, int]


@lru_cache(maxsize=65536)
def readings(cell: str) -> dict[str, Reading]:
    """Return every calendar date that the text could be, by the name of its spelling.

    The name is "fixed" where the text has only one meaning.
    """
    if len(cell) > 50 or _RATE.fullmatch(cell):
        return {}
    if _NUMERIC.fullmatch(cell):
        found = _from_digits(re.sub(r"\.0+$", "", cell))
    else:
        words = _undecorated(cell)
        found = _from_digits(words) if re.fullmatch(r"\d{6}|\d{8}", words) else _from_words(words)
    return {name: reading for name, reading in found.items() if _exists(*reading)}


def is_spelt_date(cell: str) -> bool:
    """Say whether the cell is a date that cannot also be a plain number."""
    return not _NUMERIC.fullmatch(cell) and bool(readings(cell))


def is_date(cell: str) -> bool:
    """Say whether the cell is a date without a heading that says so. Short numbers could be anything."""
    return bool(readings(cell)) and (len(cell.split(".")[0]) >= 5 or is_spelt_date(cell))


def is_quarter(cell: str) -> bool:
    """Say whether the cell names a quarter in so many words, as 1990Q1 does."""
    return _quarter(_undecorated(cell)) is not None


def month_number(word: str) -> int:
    """Return 1 to 12 for a month's name or abbreviation in lower case, and 0 for any other word."""
    return next((number for number, names in enumerate(_MONTHS, 1) if names.fullmatch(word)), 0)


def _undecorated(cell: str) -> str:
    """Remove weekdays, times of day, quotes and the like."""
    return _DECORATION.sub("", cell.lower()).strip().replace("년", "年").replace("월", "月")


def _exists(year: int, month: int, day: int) -> bool:
    try:
        date(year if year >= 100 else 2000 + year, month, day or 1)
    except ValueError:
        return False
    return year < 100 or 1650 <= year <= 2250


def _from_digits(digits: str) -> dict[str, Reading]:
    """Read a number as a date: its digits may be the year, month and day, or it may count days."""
    if "." in digits:
        return _from_year_with_decimals(digits)
    if len(digits) >= 7:
        year_first = _from_parts(digits[:4], digits[4:6], digits[6:]) if len(digits) == 8 else {}
        return year_first | _from_parts(digits[:-6], digits[-6:-4], digits[-4:])
    value = int(digits)
    found = {}
    if len(digits) == 6 and value >= 180000:
        found["yyyymm"] = (value // 100, value % 100, 0)
    if len(digits) == 4 and value >= 1650:
        found["yyyy"] = (value, 12, 0)
        found |= _from_fraction(value, 0.0, 0.0)
    # A spreadsheet drops the leading zeros of 000131.
    if value % 100:
        found["yymmdd"] = (value // 10000, value // 100 % 100, value % 100)
    if value in _MATLAB_DAYS:
        day = date.fromordinal(value - 366)
        found["Matlab"] = (day.year, day.month, day.day)
    if len(digits) == 5:
        for name, origin in DAY_ZERO.items():
            day = origin + timedelta(value)
            found[name] = (day.year, day.month, day.day)
    return found


def _from_year_with_decimals(digits: str) -> dict[str, Reading]:
    """Read 2003.02, 2003.2 or 2003.25. The decimals may number a month, or be a fraction of the year."""
    whole, decimals = digits.split(".")
    year = int(whole)
    found = {}
    if len(decimals) <= 2:
        # A spreadsheet drops the last zero of 2003.10.
        found["yyyy.mm"] = (year, int(decimals.ljust(2, "0")), 0)
        if decimals[0] != "0":
            found["yyyy.m"] = (year, int(decimals), 0)
    rounding = 0.51 * 10.0 ** -min(max(len(decimals), 2), 4)
    return found | _from_fraction(year, float(f"0.{decimals}"), rounding)


def _from_fraction(year: int, fraction: float, rounding: float) -> dict[str, Reading]:
    """Find the quarter and the month that begin at this fraction of the year, as R and Matlab count time."""
    found = {}
    for name, months in (("decimal quarters", 3), ("decimal months", 1)):
        periods_past = round(fraction * 12 / months)
        if abs(fraction - periods_past * months / 12) <= rounding:
            found[name] = (year, (periods_past + 1) * months, 0)
    return found


def _from_parts(first: str, second: str, third: str) -> dict[str, Reading]:
    """Read three groups of digits in each order that their lengths allow."""
    found = {}
    if _is_year(first) and len(third) <= 2 and int(third):
        found["ymd"] = (int(first), int(second), int(third))
    if _is_year(third) and len(first) <= 2 and int(first) and int(second):
        found["dmy"] = (int(third), int(second), int(first))
        found["mdy"] = (int(third), int(first), int(second))
    return found


def _is_year(digits: str) -> bool:
    return len(digits) == 2 or (len(digits) == 4 and int(digits) >= 100)


def _from_words(cell: str) -> dict[str, Reading]:
    """Read a date that has separators or letters."""
    if match := re.fullmatch(r"(\d{1,4}) ?([-/. 年]) ?(\d\d?) ?[-/. 月] ?(\d{1,4})\.?", cell):
        return _from_parts(match[1], match[3], match[4])
    reading = _in_japanese_era(cell) or _month_or_year(cell) or _quarter(cell) or _with_month_name(cell)
    return {"fixed": reading} if reading else {}


def _in_japanese_era(cell: str) -> Reading | None:
    match = re.fullmatch(r"([shr])(\d\d?)\.(\d\d?)\.([1-9]\d?)", cell)
    return (_ERAS[match[1]] + int(match[2]), int(match[3]), int(match[4])) if match else None


def _month_or_year(cell: str) -> Reading | None:
    """Read 1990-01, 1990m1, 01/1990 or 1990年."""
    year_first = re.fullmatch(r"(?P<year>\d{4})(?:[-/:]|年 ?|\. |[-: ]?m)(?P<month>\d\d?)\.?", cell)
    if match := year_first or re.fullmatch(r"(?P<month>\d\d?)[-/](?P<year>\d{4})", cell):
        return int(match["year"]), int(match["month"]), 0
    if match := re.fullmatch(r"(\d{4})年", cell):
        return int(match[1]), 12, 0
    return None


def _quarter(cell: str) -> Reading | None:
    for spelling in _QUARTERS:
        if match := spelling.fullmatch(cell):
            quarter = _ROMAN.get(match["quarter"]) or int(match["quarter"])
            return int(match["year"]), 3 * quarter, 0
    return None


def _with_month_name(cell: str) -> Reading | None:
    """Read 31jan1990, Jan 31, 1990 or Jan-90."""
    match = re.fullmatch(r"(?:(\d{1,4})[-/. ]*)?([^\W\d_]{3,10})[-/., ']*(\d{1,4})?(?:[-/., ]+(\d\d|\d{4}))?", cell)
    if not match or not (month := month_number(match[2])):
        return None
    numbers = [part for part in (match[1], match[3], match[4]) if part]
    if len(numbers) == 1 and len(numbers[0]) in (2, 4):
        return int(numbers[0]), month, 0
    if len(numbers) == 2:
        year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
        if int(day) and len(year) in (2, 4):
            return int(year), month, int(day)
    return None
