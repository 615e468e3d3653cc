"""Maturities from headings as people write them: 3 Mo, 10-year, y_6m, 1Y6M, or a bare number."""

import re

# How many of each make a year.
MATURITY_UNITS = {"days": 365.0, "business_days": 252.0, "weeks": 52.0, "months": 12.0, "years": 1.0}
DATE_HEADING = re.compile(
    r"(observation|quote|trade|cal|q|ref|new|effective)?[ _]?dates?|time[ _]?period|period|time|m?caldt|datum|fecha"
    r"|month|quarter|year|基準日|日付|日期|날짜|일자|дата",
    re.IGNORECASE,
)
# Heads a column of maturities.
TERM_HEADING = re.compile(
    r"(?<![a-z])(maturit\w+|tenor|term|tau|ttm|mat|horizon|months|years|days|laufzeit|du|b(?:iz|us)?days)(?![a-z])"
)
BUSINESS_DAYS = r"(?:business|biz|bus|working|trading|b)[-_. ]?days?|dias[_ ][úu]teis"
UNIT_WORDS = {
    "business_days": rf"{BUSINESS_DAYS}|du|bd",
    "days": r"d|days?|tage?|jours?|d[ií]as?|天|дн(?:я|ей)|день",
    "weeks": r"w|wks?|weeks?|wochen?|semaines?|semanas?|[周週주]|недел[ьяи]",
    "months": r"m|mos?|mths?|mnths?|months?|monate?n?|mois|m[eê]s(?:es|i)?|maand(?:en)?|m[åa]n(?:eder|ader)?"
    r"|[ヶかヵカケ个個]?月|개월|мес(?:яц(?:а|ев)?)?",
    "years": r"y|yrs?|years?|j|jahre?n?|ans?|a[ñn]os?|ann[io]|jaar|år|lat|yıl"
    r"|年|년|года?|лет(?:н[а-я]+)?|jährige[nrs]?",
}
_UNIT = "|".join(f"(?P<{unit}>{names})" for unit, names in UNIT_WORDS.items())
# No letter follows the unit, and in a code such as DPCERA3M086SBEA no serial number does.
_TERM = re.compile(
    rf"(?<![\d.,])(?P<count>\d+(?:[.,]\d+)?)[-_. ]*(?:{_UNIT})(?![^\W\d_\u3000-\ud7ff]|\d{{3}}[a-z]{{2}})"
)
_UNIT_FIRST = re.compile(
    r"(?<![a-z\d])(?<!\d[-_. ])(year|yr|month|week|day)s?[_ ]?(\d+(?:\.\d+)?)(?![\d.]*[-_ ]?[dwmy]\b)"
)
_WORDS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven", "twelve")
_NUMBERS = {word: str(n) for n, word in enumerate(_WORDS, 1)} | {"fifteen": "15", "twenty": "20", "thirty": "30"}
_NUMBERS |= {"eighteen": "18", "forty": "40", "fifty": "50", "sixty": "60", "ninety": "90"}
_TENS_AND_ONES = re.compile(rf"(?<![a-z])(twenty|thirty)[-_ ]?({'|'.join(_WORDS[:9])})(?=[-_ ]?[dwmy])")
# Words that were run together with a maturity, as in tenyear and 2ybond.
_NUMBER_BEFORE_UNIT = re.compile(rf"({'|'.join(_NUMBERS)})(?=day|week|month|year|mo(?![a-z])|yr)")
_NOUN_AFTER_UNIT = re.compile(
    r"(d|w|m|y|mo|yr|days?|weeks?|months?|years?)"
    r"(?=t?bond|t?bill|t?note|yield|yld|rate|treas|tsy|ust|gov|zero|spot|par(?![a-z])|swap|gilt|bund|cmt|[a-z]+ibor)"
)
_STEMS = r"|y|yld|yields?|r|rates?|z|zc|zero|spot|p|prices?|x|m|mat|maturity|tau|tenor|term|n|months?|years?|yr"
# Rates and other series that carry a maturity in their name and are not nominal yields.
_NOT_YIELDS = re.compile(
    r"(?<![a-z])(spreads?|slope|forwards?|fwds?|inflation|breakeven|cpi|real|tips|change|returns?|volume|vol"
    r"|volatility|premium|flags?|minus|status|ask|high|low|open|indexed|index.linked|linkers?|percentile"
    r"|day average|target rate)(?![a-z])"
)
# Columns without a maturity that are often kept beside yields.
_OTHER_DATA = re.compile(
    r"(?<![a-z])(gdp|unemp\w*|unrate|ip|growth|infl|pce|index|vix|fx|exchange|duration|convexity|coupon|weight|shadow"
    r"|level|curvature|factor|pc|beta|tau|lambda|r?mse|error|se|count|n?obs|year|quarter|month|week|day)(?![a-z])"
)
_REAL = re.compile(
    r"(?<![a-z])(real|tips|linkers?|(?:inflation|index|cpi)[-_ ]?(?:indexed|linked|protected)|indexed)(?![a-z])"
)
_FORWARD = re.compile(r"(?<![a-z])(forwards?|fwds?)(?![a-z])|^f[ _]?\d")


def is_other_data(heading: str) -> bool:
    return bool(_OTHER_DATA.search(heading.lower()))


def is_forward(heading: str) -> bool:
    return bool(_FORWARD.search(heading.lower()))


def is_code(heading: str) -> bool:
    """Whether the maturity is only the shape of a code's end, as in ABCD10D, and not a word of its own."""
    return bool(re.fullmatch(r"\S*[a-z]{3}\d+[dwmy]", heading.lower()))


def is_other_series(heading: str) -> bool:
    return bool(_NOT_YIELDS.search(heading.lower()))


def is_real_yield(heading: str) -> bool:
    """Say whether the heading is that of an indexed bond's yield, and not of a spread or a change in it."""
    rest, count = _REAL.subn(" ", heading.lower())
    return count > 0 and not is_other_series(rest)


def stated_maturity(heading: str) -> tuple[float, str] | None:
    """Return the years in a heading that names one maturity with its unit, and the rest of the heading."""
    heading = heading[:400]
    if found := _stated_in_words(heading.lower()):
        return found
    apart = words_apart(heading)
    return _stated_in_words(apart) if apart != heading.lower() and not is_other_series(apart) else None


def words_apart(heading: str) -> str:
    """Return the heading in lower case, with spaces between the words of threeMonth, tenyear or 2ybond."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).lower()
    return _NOUN_AFTER_UNIT.sub(r"\1 ", _NUMBER_BEFORE_UNIT.sub(r"\1 ", text)) if _may_run_on(text) else text


def _may_run_on(text: str) -> bool:
    return bool(re.search(r"\d[a-z]{4}|\d[-_ ][a-z]{6}", text) or _NUMBER_BEFORE_UNIT.search(text))


def _stated_in_words(heading: str) -> tuple[float, str] | None:
    if re.fullmatch(r"o/?n|overnight( rate)?|short[ _]?rate", heading):
        return 0.0, ""
    heading = _count_before_unit(heading)
    terms = list(_TERM.finditer(heading))
    if not terms or re.search(r"(\d ?(to|-|–|bis)|over|under|[<>]) ?$", heading[: terms[0].start()]):
        # A band such as "1 to 3 years" is no maturity.
        return None
    years = [float(term["count"].replace(",", ".")) / MATURITY_UNITS[str(term.lastgroup)] for term in terms]
    years_then_months = [term.lastgroup for term in terms] == ["years", "months"]
    if years_then_months and years[1] < 1 and terms[1].start() - terms[0].end() <= 1:
        years = [sum(years)]
    if len(set(years)) != 1 or years[0] > 200:
        return None
    rest = re.sub(r"[\W_期물物債]+", " ", _TERM.sub("", heading)).strip()
    return snapped(years[0], terms[0]["count"]), rest


def _count_before_unit(heading: str) -> str:
    """Write each maturity as digits and then a unit: "ten year", year_1_month_6 and 0_25y are other spellings."""
    heading = _TENS_AND_ONES.sub(lambda words: _NUMBERS[words[1]][0] + _NUMBERS[words[2]], heading)
    heading = re.sub(r"(?<![a-z-])[a-z]+", lambda word: _NUMBERS.get(word[0], word[0]), heading)
    heading = re.sub(r"(?<![a-z\d])y(?:ears?|r)?[_ ]?(\d+)[_ ]?m(?:onths?|o)?[_ ]?(\d+)", r"\1y\2m", heading)
    heading = _UNIT_FIRST.sub(r"\2\1", heading)
    return re.sub(r"(?<![\d.])0_(?=(25|5|75)0?[ _]?y)", "0.", heading)


def bare_maturity(heading: str) -> tuple[str, str] | None:
    """The number and the stem of a heading such as 12, y12 or yield_0_25, whose unit is still open."""
    match = re.fullmatch(rf"({_STEMS})[ _(]*(\d+(?:[.,_]\d+)?|\.\d+)\)?", heading.lower())
    return (re.sub("[,_]", ".", match[2]), match[1]) if match else None


def numbered(heading: str) -> tuple[str, str] | None:
    """The number and the stem of any heading that ends in a number, such as Z_T_0.5."""
    match = re.fullmatch(r"(\D*?)[ _(]*(\d+(?:[.,_]\d+)?)\)?", heading.lower())
    return (re.sub("[,_]", ".", match[2]), match[1]) if match else None


def snapped(years: float, printed: str) -> float:
    """Whole months, where the printed years are those rounded, as 0.083 and 0.17 are."""
    digits = len(re.split("[.,]", f"{printed}.")[1])
    months = round(years * 12) / 12
    rounded = digits >= 2 and float(printed.replace(",", ".")) == years and abs(years - months) < 0.67 * 10.0**-digits
    return months if rounded or abs(years - months) < 1e-6 else years
