"""What is known about each publisher's series codes and layouts. A new publisher is a new line here."""
# ruff: noqa: E501

import re
from collections.abc import Callable
from dataclasses import dataclass

Years = Callable[[re.Match[str]], float] | float | None


@dataclass(frozen=True)
class Known:
    pattern: str
    publisher: str
    quote: str = ""
    unit: str = "percent"
    years: Years = None
    # Tells apart the curves of one file. May refer to the pattern's groups.
    curve: str = ""
    # Read only when asked for by `curve`, or when the file holds nothing else.
    secondary: bool = False
    # Not read as nominal yields: forward rates, parameters, flags.
    ignored: bool = False
    # The yields of indexed bonds, which are read only when asked for, or when the file holds nothing else.
    real: bool = False
    restricted: bool = False
    remark: str = ""
    # CRSP's bid and ask yields are a day's rate in these series, and a month's in others.
    daily: bool = False
    # The unit of maturities that are bare numbers.
    bare: str | None = None


def _years(match: re.Match[str]) -> float:
    return float(match[1])


def _months(match: re.Match[str]) -> float:
    return float(match[1]) / 12


def _weeks(match: re.Match[str]) -> float:
    return float(match[1]) / 52


def _years_and_months(match: re.Match[str]) -> float:
    return float(match["y"] or 0) + float(match["m"] or 0) / 12


def _bundesbank(match: re.Match[str]) -> float:
    return float(match[1]) + 0.5 * (match[2] == "5")


def _count_and_unit(match: re.Match[str]) -> float:
    return float(match["n"].replace("_", ".")) / {"W": 52, "M": 12}.get(match["unit"] or "", 1)


def _deposit(match: re.Match[str]) -> float:
    return _count_and_unit(match) if match["n"] else float(match["months"]) / 12


def _gilts(match: re.Match[str]) -> float:
    return {"S": 5.0, "M": 10.0, "L": 20.0}[match[1]]


_ZERO = "zero_continuous"
_PAR = "par_semiannual"
_YTM = "ytm_semiannual"
_BILL = "discount_basis"
_FORWARD = "forward_instantaneous"
_RBA = "Reserve Bank of Australia"
_FED = "Federal Reserve Board"
_ECB = "European Central Bank"
_BUBA = "Bundesbank"
_TENOR = r"(?P<n>\d\d?)(?:(?P<unit>[WMY])R?)?"
_ECB_TERM = r"(?=\d)(?:(?P<y>\d+)Y)?(?:(?P<m>\d+)M)?"
_DEPOSIT_TERM = r"(?:(?P<n>\d)(?P<unit>[WMY])|(?P<months>1[012])M?)(?:\(\w+\))?"
_AVERAGES = "the values are averages over each period"
_ISSUES = "each is the yield of one coupon issue near that term"
_COMPOUNDING = (
    "the file does not say how they compound, and they were taken as continuous (if not, set the option quote)"
)
NOMINAL = "maturities are nominal, and each bill's own differs by some days"

# Matched against a whole heading or key, in capitals, and against a code at its end. The first wins.
CODES = (
    Known(r".*_FLAGS?", "", ignored=True),
    # CRSP: one line per series and month, or the older extracts.
    Known(r"20000(4[7-9]|5[01])", "CRSP", "", "", lambda m: int(m[1]) - 46, "fama-bliss", restricted=True),
    Known(r"FAMA.BLISS.*?(\d)-YEAR.*", "CRSP", "", "", _years, "fama-bliss", restricted=True),
    Known(r"500([1-5])", "CRSP", "", "", _years, "fama-bliss", restricted=True),
    Known(r"20000(1\d|2[01])", "CRSP", "", "", lambda m: (int(m[1]) - 9) / 12, "tbill-12", restricted=True, remark=NOMINAL),
    Known(r"200002([2-7])", "CRSP", "", "", lambda m: (int(m[1]) - 1) / 12, "tbill-6", True, restricted=True, remark=NOMINAL),
    Known(r"200000([12])", "CRSP", "", "", lambda m: (2 * int(m[1]) - 1) / 12, "risk-free", True, restricted=True, remark=NOMINAL),
    Known(r"200006([1-3])", "CRSP", "", "", lambda m: (4, 13, 26)[int(m[1]) - 1] / 52, "risk-free", restricted=True, remark=NOMINAL, daily=True),
    Known(r"CRSP RISK.FREE.*?(\d+).WEEK.*", "CRSP", "", "", _weeks, "risk-free", restricted=True, remark=NOMINAL, daily=True),
    Known(r"20000(6[4-9]|[78]\d)", "CRSP", "", "", lambda m: (int(m[1]) - 63) / 52, "tbill-26", True, restricted=True, remark=NOMINAL, daily=True),
    Known(r"200000([3-9])", "CRSP", "par_continuous", "", lambda m: (1, 2, 5, 7, 10, 20, 30)[int(m[1]) - 3], "fixed-term", restricted=True, remark=_ISSUES),
    Known(r"CRSP FIXED.TERM.*?(\d+).YEAR.*", "CRSP", "par_continuous", "", _years, "fixed-term", restricted=True, remark=_ISSUES),
    Known(r"PRICE FOR (\d) YEAR ARTIFICIAL.*", "CRSP", "price", "", _years, restricted=True),
    Known(r"T[MD](BID|ASK)?YTM", "CRSP", _ZERO, restricted=True),
    Known(r"TM(AVE|BID|ASK)YLD", "CRSP", _ZERO, "decimal_per_month", restricted=True),
    Known(r"TMYLD|TD(BID|ASK)?YLD", "CRSP", _ZERO, "decimal_per_day", restricted=True),
    Known(r"T[MD]NOMPRC", "CRSP", "price", "per_100_face", restricted=True),
    Known(r"T[MD](DURATN|RET\w*|BID|ASK|\w*FWD\w*|ACCINT)|NMATS|NOBS|TAX", "", ignored=True),
    # FRED.
    Known(r"DTB([36])", "FRED", _BILL, years=_months, curve="bills"),
    Known(r"(?:TB|WTB)([36])MS", "FRED", _BILL, years=_months, curve="bills", remark=_AVERAGES),
    Known(r"[DW]?TB(4)WK", "FRED", _BILL, years=_weeks, curve="bills"),
    Known(r"[DW]?TB(1)YR", "FRED", _BILL, years=_years, curve="bills"),
    Known(r"DGS(\d)MO", "FRED", _PAR, years=_months, curve="par"),
    Known(r"DGS(\d\d?)", "FRED", _PAR, years=_years, curve="par"),
    Known(r"W?GS(\d)MO?", "FRED", _PAR, years=_months, curve="par", remark=_AVERAGES),
    Known(r"W?GS(\d\d?)(?:YR)?", "FRED", _PAR, years=_years, curve="par", remark=_AVERAGES),
    Known(r"(?:[DW]?CP[NF]?|WCP)(\d)M", "FRED", _BILL, years=_months, curve="paper"),
    Known(r"(?:DCP[NF]|RIFSPP[A-Z0-9]+?D)(\d\d)(?:_?N\.?B)?", "FRED", _BILL, years=lambda m: int(m[1]) / (360 if int(m[1]) >= 30 else 365), curve="paper"),
    Known(r"[DWM]SWP(\d\d?)", "FRED", _PAR, years=_years, curve="swaps"),
    Known(r"ICERATES\d+USD(\d+)Y", "FRED", _PAR, years=_years, curve="swaps"),
    Known(r"(?:USD|EUR|CHF|JPY)(?P<n>\d\d?)(?P<unit>[WM])[A-Z]?D156N", "FRED", "money_market", years=_count_and_unit, curve="libor"),
    Known(r"(?:[DWM]ED|W?CD)(\d)M?", "FRED", "money_market", years=_months, curve="deposits"),
    Known(r"IRLTLT01US[MQA]156N", "OECD", _PAR, years=10.0, remark=_AVERAGES),
    Known(r"IRLTLT01(?:AU|CA|GB|JP|NZ)[MQA]156N", "OECD", _YTM, years=10.0, remark=_AVERAGES),
    Known(r"IRLTLT01[A-Z]{2}[MQA]156N", "OECD", "ytm_annual", years=10.0, remark=_AVERAGES),
    Known(r"THREEFF(\d\d?)", "FRED", _FORWARD, years=_years, curve="forward", ignored=True),
    Known(r"THREEFY(\d\d?)", "FRED", _ZERO, years=_years, curve="zero"),
    Known(r"DFF|FEDFUNDS|EFFR|SOFR|OBFR|TGCR|BGCR|RIFSPFF_N\.\w+", "FRED", "money_market", years=0.0, curve="overnight", secondary=True),
    Known(r"IR3T[A-Z]{2}01(?:CA|GB|AU|NZ)[MQA]156N", "OECD", "bond_equivalent", years=0.25, remark=_AVERAGES),
    Known(r"IR3T[A-Z]{2}01[A-Z]{2}[MQA]156N", "OECD", "money_market", years=0.25, remark=_AVERAGES),
    Known(r"[DW]?FII(\d\d?)", "FRED", _PAR, years=_years, curve="real", real=True),
    Known(r"T\d+Y(\w+)|THREEF[FY]\w+|(DGS|GS|DTB)\w+_(CHG|CH1|PCH|PC1|PCA|CCH|CCA|LOG|NBD\d*)", "", ignored=True),
    # The Federal Reserve Board: H.15, and Gurkaynak, Sack and Wright.
    Known(r"RIFLGFCM(\d\d)_N\.\w+", _FED, _PAR, years=_months, curve="par"),
    Known(r"RIFLGFCY(\d\d)_N\.\w+", _FED, _PAR, years=_years, curve="par"),
    Known(r"RIFLGFCY(\d\d)_XII_N\.\w+", _FED, _PAR, years=_years, curve="real", real=True),
    Known(r"RIFSGFSW(\d\d)_N\.\w+", _FED, _BILL, years=_weeks, curve="bills"),
    Known(r"RIFSGFSM(\d\d)_N\.\w+", _FED, _BILL, years=_months, curve="bills"),
    Known(r"RIFSGFSY(\d\d)_N\.\w+", _FED, _BILL, years=_years, curve="bills"),
    Known(r"SVENY(\d\d)", _FED, _ZERO, years=_years, curve="zero"),
    Known(r"SVENPY(\d\d)", _FED, _PAR, years=_years, curve="par", secondary=True),
    Known(r"SVENF(\d\d)", _FED, _FORWARD, years=_years, curve="forward", ignored=True),
    Known(r"TIPSY(\d\d)", _FED, _ZERO, years=_years, curve="real zero", real=True),
    Known(r"TIPSPY(\d\d)", _FED, _PAR, years=_years, curve="real par", secondary=True, real=True),
    Known(r"SVEN1?F\d\d|BETA\d|TAU[12]|RI[FL][A-Z0-9_]+_N\.\w+", "", ignored=True),
    Known(r"(\d+) WEEKS BANK DISCOUNT", "US Treasury", _BILL, years=_weeks, curve="discount"),
    Known(r"(\d+) WEEKS COUPON EQUIVALENT", "US Treasury", "bond_equivalent", years=_weeks, curve="coupon", secondary=True),
    Known(r"(?:D:)?BC_(?P<n>\d+(?:_\d+)?)(?P<unit>[WMY])(?:EEK|ONTH|EAR)", "US Treasury", _PAR, years=_count_and_unit),
    Known(r"(?:D:)?TC_(\d+)YEAR", "US Treasury", _PAR, years=_years, curve="real", real=True),
    Known(r"BC_30YEARDISPLAY|ACM(TP|RNY)\d\d|TIPS\d?F\d\d?|BKEVEN\w+", "", ignored=True),
    Known(r"ACMY(\d\d)", "New York Fed", _ZERO, years=_years),
    # Other central banks.
    Known(rf"(?:YC\.\S*\.(?P<set>G_N_[AC])\.\S*\.)?SR_{_ECB_TERM}", _ECB, _ZERO, years=_years_and_months, curve=r"spot \g<set>"),
    Known(rf"(?:YC\.\S*\.(?P<set>G_N_[AC])\.\S*\.)?PY_{_ECB_TERM}", _ECB, "par_continuous", years=_years_and_months, curve=r"par \g<set>", secondary=True),
    Known(rf"(?:YC\.\S*\.(?P<set>G_N_[AC])\.\S*\.)?IF_{_ECB_TERM}", _ECB, _FORWARD, years=_years_and_months, curve=r"forward \g<set>", ignored=True),
    Known(r"YC\.\S*\.(?P<set>G_N_[AC])\.\S*\.(?:BETA|TAU)\d", _ECB, _ZERO, curve=r"\g<set>", ignored=True),
    Known(r"YC\.\S+|IF_\d\w+", "", ignored=True),
    Known(r"(?:BBSIS\.)?\w\.I\.ZST\.\S*\.R(\d\d)(\w)X\.\S*", _BUBA, "zero_annual", years=_bundesbank, curve="zero"),
    Known(r"(?:BBSIS\.)?\w\.I\.ZAR\.\S*\.R(\d\d)(\w)X\.\S*", _BUBA, "par_annual", years=_bundesbank, curve="par", secondary=True),
    # The Bundesbank's older keys leave the maturity to the title.
    Known(r"(?:BBK01\.)?(?:WZ98|WT32)\d\d", _BUBA, "zero_annual"),
    Known(r".*(?:DERIVED FROM THE TERM STRUCTURE.*FEDERAL SECURITIES|AUS DER ZINSSTRUKTUR ABGELEITETE).*", _BUBA, "par_annual", secondary=True),
    Known(r".*(?:TERM STRUCTURE.*FEDERAL SECURITIES|ZINSSTRUKTUR.*BUNDESWERTPAPIERE).*", _BUBA, "zero_annual"),
    Known(r"IU[DMQA]A?([SML])RZC", "Bank of England", _ZERO, years=_gilts, curve="real", real=True),
    Known(r"IU[DMQA]A?([SML])NZC", "Bank of England", _ZERO, years=_gilts, curve="zero"),
    Known(r"IU[DMQA]A?([SML])NPY", "Bank of England", _PAR, years=_gilts, curve="par", secondary=True),
    Known(r"ZC(\d{3,4})YR", "Bank of Canada", _ZERO, "decimal", lambda m: int(m[1]) / 100),
    Known(r"BD\.CDN\.(\d+)YR\.DQ\.YLD", "Bank of Canada", _YTM, years=_years),
    Known(r"CDN\.AVG\.\S+|BD\.CDN\.\S+", "", ignored=True),
    Known(r"FCMYGBAG(\d+)D?", _RBA, _YTM, years=_years),
    Known(r"FZCY(\d+)D", _RBA, "", years=lambda m: int(m[1]) / 100),
    Known(r"FCMYGBAGID?|FZC[DF]\d+D", "", ignored=True),
    # Vendors.
    Known(r"\^?(IRX)", "Yahoo", _BILL, "", 0.25),
    Known(r"\^?(FVX|TNX|TYX)", "Yahoo", _YTM, "", lambda m: {"FVX": 5, "TNX": 10, "TYX": 30}[m[1]]),
    Known(rf"H15T{_TENOR}(?: INDEX)?", "Bloomberg", _PAR, years=_count_and_unit, restricted=True),
    Known(rf"(?P<c>GT(?:DEM|FRF|ESP|NLG|BEF|ATS|PTE|IEP|FIM|GRD|CHF|SEK|NOK|DKK|EUR)|GSPG|GFRN|GNTH|GSWISS|GECU|GSPT|GBGB|GAGB){_TENOR}(?: GOVT| INDEX| CORP)?", "Bloomberg", "ytm_annual", years=_count_and_unit, curve=r"\g<c>", restricted=True),
    Known(rf"(?P<c>GT(?:GBP|JPY|CAD|AUD|NZD|ITL|USD)|GT(?=\d+ GOVT)|GUKG|GJGB|GCAN|GACGB|GBTPGR){_TENOR}(?: GOVT| INDEX| CORP)?", "Bloomberg", _YTM, years=_count_and_unit, curve=r"\g<c>", restricted=True),
    Known(r"USSW(?:AP)?(\d\d?)(?: \w+)?(?: CURNCY)?", "Bloomberg", _PAR, years=_years, curve="swaps", restricted=True),
    Known(r"EUSA(\d\d?)(?: \w+)?(?: CURNCY)?", "Bloomberg", "par_annual", years=_years, curve="euro swaps", restricted=True),
    Known(r"(?P<c>US00|EUR0)(?P<n>\d\d)(?P<unit>[WM])(?: INDEX)?", "Bloomberg", "money_market", years=_count_and_unit, curve=r"\g<c>", restricted=True),
    Known(r"USGG(\d+)M(?: INDEX)?", "Bloomberg", _YTM, years=_months, restricted=True),
    Known(r"USGG(\d+)YR?(?: INDEX)?", "Bloomberg", _YTM, years=_years, restricted=True),
    Known(r"GDBR(\d+)(?: INDEX)?", "Bloomberg", "ytm_annual", years=_years, restricted=True),
    # Bloomberg's curves: a letter, three digits that number the curve, and then the term.
    Known(r"(?P<c>C\d{3})(?P<n>\d\d?)(?P<unit>[MY])(?: INDEX)?", "Bloomberg", _YTM, years=_count_and_unit, curve=r"\g<c>", restricted=True),
    Known(r"(?P<c>[FI]\d{3})(?P<n>\d\d?)(?P<unit>[MY])(?: INDEX)?", "Bloomberg", _ZERO, years=_count_and_unit, curve=r"\g<c>", restricted=True, remark=_COMPOUNDING),
    Known(r"US(\d+)MT=RR", "LSEG", _YTM, years=_months, restricted=True),
    Known(r"US(\d+)YT=RR", "LSEG", _YTM, years=_years, restricted=True),
    # Datastream's codes have seven characters, so those of 10 to 12 months lose their M.
    Known(rf"BBGBP{_DEPOSIT_TERM}", "Datastream", "bond_equivalent", years=_deposit, curve="BBGBP", restricted=True),
    Known(rf"(?P<c>BB(?:USD|EUR|JPY|CHF|CAD|AUD|NZD|DKK|SEK|DEM|FRF)){_DEPOSIT_TERM}", "Datastream", "money_market", years=_deposit, curve=r"\g<c>", restricted=True),
    Known(r"FRTBS(\d)M(?:\(\w+\))?", "Datastream", _BILL, years=_months, restricted=True),
    Known(r"FRTCM(\d)M(?:\(\w+\))?", "Datastream", _PAR, years=_months, restricted=True),
    Known(r"FRTCM(\d\d?)Y?(?:\(\w+\))?", "Datastream", _PAR, years=_years, restricted=True),
    Known(r"(?P<c>[A-Z]{2})(?P<n>\d+)(?P<unit>[MY])T=RR", "LSEG", "", years=_count_and_unit, curve=r"\g<c>", restricted=True),
    Known(r"[A-Z]\w*\d\w*( [A-Z]{3,4})? (INDEX|GOVT|CURNCY)", "Bloomberg", "", "", restricted=True),
)  # fmt: skip

FAMA_BLISS = Known(r"^price1,price2,price3,price4,price5\n", "CRSP", "price", "", restricted=True, bare="years")
DIEBOLD_LI_MONTHS = (1, 3, 6, 9, 12, 15, 18, 21, 24, 30, 36, 48, 60, 72, 84, 96, 108, 120)
DIEBOLD_LI = Known(rf"^{','.join(map(str, DIEBOLD_LI_MONTHS))}\n", "", _ZERO, "", bare="months")

# For files whose headings are plain maturities. Searched in small letters in a text whose first line has those headings
# by rising maturity, the second all headings, and the rest the notes.
LAYOUTS = (
    FAMA_BLISS,
    DIEBOLD_LI,
    Known(r"^((1|1\.5|2|3|4|6) mo(nth)?,)+1 yr,2 yr,3 yr,5 yr,7 yr,10 yr(,[23]0 yr)*\n", "US Treasury", _PAR),
    Known(r"interest rate.*\(unit ?: ?%\)|\(unit ?: ?%\).*interest rate|国債金利情報", "Japan's Ministry of Finance", _PAR),
    Known(r",nmats,nobs,se,tax,", "McCulloch and Kwon", _ZERO, bare="years"),
    Known(r"uk (nominal|ois) spot curve", "Bank of England", _ZERO),
    Known(r"^(([12346] mo|([12357]|[123]0) yr),?){2,}\n", "", unit="", remark="if these are the US Treasury's par yields, give quote par_semiannual"),
)  # fmt: skip

_COMPILED = [(re.compile(known.pattern), known) for known in CODES]


def by_code(heading: str) -> tuple[Known, float | None, str] | None:
    """The entry for a heading, with the maturity and the curve that the heading names."""
    # A spreadsheet or pandas may have saved a key as 2000047.0.
    heading = re.sub(r"^(\d{4,})\.0+$", r"\1", heading.upper())
    last = re.split(r"[ /]", heading)[-1].removeprefix("(").removesuffix(")")
    codes = [heading, last] if len(last) > 5 and not last.isdigit() else [heading]
    for pattern, known in _COMPILED:
        for code in codes:
            if match := pattern.fullmatch(code):
                years = known.years(match) if callable(known.years) else known.years
                return known, years, match.expand(known.curve).strip()
    return None


def by_layout(text: str) -> Known | None:
    return next((known for known in LAYOUTS if re.search(known.pattern, text.lower())), None)


def codes_a_maturity(heading: str) -> bool:
    """Say whether the heading is a publisher's code for one maturity."""
    found = by_code(heading)
    return found is not None and found[1] is not None
