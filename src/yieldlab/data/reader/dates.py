"""Dates in any common spelling. A column is read as a whole, since one date seldom shows its own order."""

import re
from collections.abc import Callable, Sequence
from datetime import date, timedelta
from functools import lru_cache

import numpy as np

from yieldlab.arrays import Array
from yieldlab.data import sampling
from yieldlab.errors import InputError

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
_DAY_ZERO = {"Excel": date(1899, 12, 30), "Stata": date(1960, 1, 1)}
# Matlab counts from the year 0: these are its days of 1900 to 2100.
_MATLAB_DAYS = range(693962, 767011)
_ERAS = {"s": 1925, "h": 1988, "r": 2018}
_DECORATION = re.compile(
    r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +"
    r"|(?:[t ]+|(?<=[a-z]{3}\d{4}):)\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|[-+]\d\d:?\d\d)?$"
    r"|(?<=\d)(st|nd|rd|th)\b|^['=\"]+|\"$|[日月일월]$| ?г\.?$"
)
# The days from one date to the next in daily, weekly, monthly, quarterly and annual data.
_STEPS = ((1, 4), (6, 8), (27, 34), (87, 95), (362, 369))
_RATE = re.compile(r"-?\d{0,3}[.,]\d*|")
_NUMERIC = re.compile(r"\d{3,8}(\.0+)?|(1[89]|20)\d\d\.[01]\d")

# A reading is (year, month, day); day 0 is the end of the month, and a year under 100 still needs its century.
Reading = tuple[int, int, int]


@lru_cache(maxsize=65536)
def readings(cell: str) -> dict[str, Reading]:
    """Every calendar date that the text could be, by the name of its spelling."""
    if len(cell) > 50 or _RATE.fullmatch(cell):
        return {}
    if _NUMERIC.fullmatch(cell):
        found = _from_digits(re.sub(r"\.0+$", "", cell))
    else:
        words = _DECORATION.sub("", cell.lower()).strip().replace("년", "年").replace("월", "月")
        found = _from_digits(words) if re.fullmatch(r"\d{6}|\d{8}", words) else _from_words(words)
    return {name: reading for name, reading in found.items() if _exists(*reading)}


def is_spelt_date(cell: str) -> bool:
    """A date that cannot also be a plain number."""
    return not _NUMERIC.fullmatch(cell) and bool(readings(cell))


def is_date(cell: str) -> bool:
    """Short numbers could be anything, so they count as dates only under a heading that says so."""
    return bool(readings(cell)) and (len(cell.split(".")[0]) >= 5 or is_spelt_date(cell))


def looks_like_dates(cells: Sequence[str], share: float = 0.7) -> bool:
    """Whether a run of cells that no heading calls dates are dates: spelt out, or numbers that step like a calendar."""
    if sum(map(is_spelt_date, cells)) >= share * len(cells):
        return True
    for name in {name for cell in cells for name in readings(cell)}:
        found = [readings(cell)[name] for cell in cells if name in readings(cell)]
        if len(found) < share * len(cells):
            continue
        dates = np.unique(_calendar(found))
        steps = np.diff(dates).astype(int)
        if name in DATE_ORDERS and len(cells[0]) >= 8 and min(year for year, _, _ in found) > 1900:
            return True
        if len(steps) < 3 or _is_tidy(dates):
            return True
        if any(np.mean((steps >= least) & (steps <= most)) >= 0.7 for least, most in _STEPS):
            return True
    return False


def _exists(year: int, month: int, day: int) -> bool:
    try:
        date(year if year >= 100 else 2000 + year, month, day or 1)
    except ValueError:
        return False
    return year < 100 or 1650 <= year <= 2250


def _from_digits(digits: str) -> dict[str, Reading]:
    if "." in digits:
        return {"yyyy.mm": (int(digits[:4]), int(digits[5:]), 0)}
    value, found = int(digits), {}
    if len(digits) >= 7:
        found = _from_parts(digits[:4], digits[4:6], digits[6:]) if len(digits) == 8 else {}
        return found | _from_parts(digits[:-6], digits[-6:-4], digits[-4:])
    if len(digits) == 6 and value >= 180000:
        found["yyyymm"] = (value // 100, value % 100, 0)
    if len(digits) == 4 and value >= 1650:
        found["yyyy"] = (value, 12, 0)
    # A spreadsheet drops the leading zeros of 000131.
    if value % 100:
        found["yymmdd"] = (value // 10000, value // 100 % 100, value % 100)
    if value in _MATLAB_DAYS:
        day = date.fromordinal(value - 366)
        found["Matlab"] = (day.year, day.month, day.day)
    if len(digits) == 5:
        for name, origin in _DAY_ZERO.items():
            day = origin + timedelta(value)
            found[name] = (day.year, day.month, day.day)
    return found


def _from_parts(first: str, second: str, third: str) -> dict[str, Reading]:
    a, b, c = int(first), int(second), int(third)
    found = {}
    if len(first) in (2, 4) and len(third) <= 2 and c and (len(first) == 2 or a >= 100):
        found["ymd"] = (a, b, c)
    if len(third) in (2, 4) and len(first) <= 2 and a and b and (len(third) == 2 or c >= 100):
        found |= {"dmy": (c, b, a), "mdy": (c, a, b)}
    return found


def _from_words(cell: str) -> dict[str, Reading]:
    if match := re.fullmatch(r"(\d{1,4}) ?([-/. 年]) ?(\d\d?) ?[-/. 月] ?(\d{1,4})\.?", cell):
        return _from_parts(match[1], match[3], match[4])
    if match := re.fullmatch(r"([shr])(\d\d?)\.(\d\d?)\.([1-9]\d?)", cell):
        return {"fixed": (_ERAS[match[1]] + int(match[2]), int(match[3]), int(match[4]))}
    if match := re.fullmatch(r"(?P<y>\d{4})(?:[-/:]|年 ?|\. |[-: ]?m)(?P<m>\d\d?)\.?", cell) or re.fullmatch(
        r"(?P<m>\d\d?)[-/](?P<y>\d{4})", cell
    ):
        return {"fixed": (int(match["y"]), int(match["m"]), 0)}
    if match := re.fullmatch(r"(\d{4})年", cell):
        return {"fixed": (int(match[1]), 12, 0)}
    if match := re.fullmatch(r"(?P<y>\d{4})[-: ]?q(?P<q>[1-4])", cell) or re.fullmatch(
        r"q(?P<q>[1-4])[-/ ]?(?P<y>\d{4})", cell
    ):
        return {"fixed": (int(match["y"]), 3 * int(match["q"]), 0)}
    match = re.fullmatch(r"(?:(\d{1,4})[-/. ]*)?([^\W\d_]{3,10})[-/., ']*(\d{1,4})?(?:[-/., ]+(\d\d|\d{4}))?", cell)
    month = next((n for n, names in enumerate(_MONTHS, 1) if names.fullmatch(match[2])), 0) if match else 0
    parts = [part for part in (match[1], match[3], match[4]) if part] if match and month else []
    if len(parts) == 1 and len(parts[0]) in (2, 4):
        return {"fixed": (int(parts[0]), month, 0)}
    if len(parts) == 2:
        year, day = parts if len(parts[0]) == 4 else parts[::-1]
        return {"fixed": (int(year), month, int(day))} if int(day) and len(year) in (2, 4) else {}
    return {}


def parse_dates(
    cells: Sequence[str], order: str | None, error: Callable[[int, str], InputError]
) -> tuple[Array, list[str]]:
    """The dates of a column and what was assumed. `error` makes the refusal for a position in it."""
    distinct = list(dict.fromkeys(cells))
    options = [readings(cell) for cell in distinct]

    def refuse(position: int, message: str) -> InputError:
        return error(cells.index(distinct[position]), message)

    # Excel re-saves some cells of a column and not others, so dates that are plain on their own may mix with the rest.
    plain = [found.get("fixed") or (found["ymd"] if found.get("ymd", (0,))[0] >= 100 else None) for found in options]
    open_ = [position for position, day in enumerate(plain) if day is None]
    names = dict.fromkeys(name for position in open_ for name in options[position]) or {"fixed": None}
    if "Matlab" in names and 2 * sum("yymmdd" in options[position] for position in open_) > len(open_):
        # Every date of the 1970s is also a day of Matlab's, even a mistyped one.
        del names["Matlab"]
    if order and any(name in DATE_ORDERS for name in names):
        names = {order: None}
    failures = {name: [position for position in open_ if name not in options[position]] for name in names}
    best = min(failures, key=lambda name: len(failures[name]))
    if failures[best]:
        position = failures[best][0]
        like = f", {DATE_ORDERS[best]}" if best in DATE_ORDERS else ""
        raise refuse(position, f"{distinct[position]!r} is not a date like the others{like}. Correct it.")
    candidates = {
        name: _calendar([day or found[name] for day, found in zip(plain, options, strict=True)])
        for name in names
        if not failures[name]
    }
    # Dates with points have the day first, unless that is impossible.
    if "dmy" in candidates and distinct[open_[0]][:6].count(".") == 2:
        candidates.pop("mdy", None)
    kept = _plausible(candidates)
    if len(kept) > 1:
        at = int(np.argmax(candidates[kept[0]] != candidates[kept[1]]))
        choices = " or ".join(f"{candidates[name][at]} ({name})" for name in kept)
        remedy = "Say which with date_order= (--date-order)"
        if not set(kept) <= set(DATE_ORDERS):
            remedy = "Save the column as dates rather than numbers"
        raise refuse(at, f"{distinct[at]!r} may be {choices}. {remedy}.")
    name, dates = kept[0], candidates[kept[0]]
    notes = [f"{name} day numbers"] if name in (*_DAY_ZERO, "Matlab") else []
    if name in DATE_ORDERS:
        notes.append(f"dates {DATE_ORDERS[name]}")
    if any((day or found[name])[0] < 100 for day, found in zip(plain, options, strict=True)):
        notes.append(f"two-digit years as {str(dates.min())[:4]} to {str(dates.max())[:4]}")
    position_of = {cell: position for position, cell in enumerate(distinct)}
    return dates[[position_of[cell] for cell in cells]], notes


def _calendar(parts: list[Reading]) -> Array:
    years, months, days = np.array(parts).T
    if (short := years < 100).any():
        # The years form one run that ends by next year; it starts after the widest gap on the circle of 00 to 99.
        seen = np.unique(years[short])
        last = seen[np.diff(seen, append=seen[0] + 100).argmax()]
        latest = date.today().year + 1
        years = np.where(short, latest - (latest - last) % 100 - (last - years) % 100, years)
    first = ((years - 1970) * 12 + months - 1).astype("M8[M]")
    return np.where(days == 0, sampling.month_ends(first), first.astype("M8[D]") + (days - 1) * sampling.DAY)


def _is_tidy(dates: Array) -> bool:
    firsts, ends = dates == dates.astype("M8[M]"), dates == sampling.month_ends(dates)
    return len(dates) > 5 and bool(firsts.all() or ends.all() or (sampling.weekdays(dates) < 5).all())


def _plausible(candidates: dict[str, Array]) -> list[str]:
    """The spellings that remain once those that scatter a regular series are set aside."""
    for name in ("yyyymm", "yyyy"):
        if name in candidates:
            return [name]

    if set(_DAY_ZERO) <= set(candidates):
        # The two counts are sixty years apart. The wrong one lies in the future, or on weekends and in mid-month.
        excel, stata = (candidates[name] for name in _DAY_ZERO)
        if stata.max() > np.datetime64(date.today()) + 366 * sampling.DAY or _is_tidy(excel) > _is_tidy(stata):
            del candidates["Stata"]
        elif _is_tidy(stata) > _is_tidy(excel):
            del candidates["Excel"]

    def fill(dates: Array) -> float:
        periods = sampling.infer(np.unique(dates)).periods
        return float(len(periods) / (periods[-1] - periods[0] + 1))

    fills = {name: fill(dates) for name, dates in candidates.items()}
    best = max(fills, key=lambda name: fills[name])
    # Twelve dates or fewer can be regular by chance when day and month are swapped.
    enough = len(candidates[best]) > 12 and fills[best] > 0.9
    return [best] + [
        name
        for name, dates in candidates.items()
        if (dates != candidates[best]).any()
        and (fills[name] > fills[best] / 2 or (not enough and {name, best} == {"dmy", "mdy"}))
    ]
