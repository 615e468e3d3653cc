"""Signs that numbers which were read without trouble are nevertheless not what they were taken for."""

import re
from collections.abc import Iterator

import numpy as np

from yieldlab.data.doubts import Case, local
from yieldlab.data.maturities import label, listed
from yieldlab.data.reader.meaning.values import Values
from yieldlab.data.reader.spellings import headings
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError

_LOWEST = -0.2
_HIGHEST = 2.0
_MOST_CASES = 2000
_MIXED = ", as if per cent and decimals were mixed."
# Quotes that are not zero yields, by the words that give them away.
_OTHER_QUOTES = {
    "par_semiannual or par_annual": r"swaps?|irs|par|parb\w*|cmt",
    "discount_basis or bond_equivalent": r"t?bills?|tb|commercial.paper",
    "money_market": r"(?:l|eur|t|h|n|st|sh|w|pr)ibor|deposits?|interbank|repo",
    "ytm_semiannual or ytm_annual": r"coupons?|bonds?|benchmark|ytm|notes|gilts?|bunds?|jgb|oat|btp|govt"
    r"|국고채|[国國][债債]|офз",
    "forward_instantaneous or forward_1m": r"fwds?|forw\w*",
}


def check_yields(values: Values, yields: Array, how: str, trusted: bool) -> list[Doubt]:
    """Refuse impossible yields and mixed units, and return warnings. A `trusted` unit turns a doubt into a warning."""
    impossible = ~np.isnan(values.numbers) & ~((yields >= _LOWEST) & (yields <= _HIGHEST))
    if impossible.any():
        date, column = np.argwhere(impossible)[0]
        raise InputError(
            f"{values.place(date, column)}: {values.numbers[date, column]:.10g} is impossible for {how}: a yield must "
            f"lie between {_LOWEST:.0%} and {_HIGHEST:.0%}. Empty the cell if it marks a missing value, or give "
            "units= (--units) or quote= (--quote)."
        )
    jumps = [*_jumps_in_time(values, yields), *_jumps_across(values, yields)]
    if not trusted and (sure := [case for case, certain in jumps if certain]):
        raise InputError(f"{sure[0].text} Correct the file, or confirm its one unit with units= (--units).")
    return local("mixed_units", (case for case, _ in jumps)) + local("outlier", _outliers(values, yields))


def _case(values: Values, text: str, dates: Array | None, columns: list[int]) -> Case:
    terms = np.array([values.series[column].years for column in columns], float)
    return Case(text, None if dates is None else values.dates[dates], terms)


def _outliers(values: Values, yields: Array) -> Iterator[Case]:
    for column, series in enumerate(yields.T):
        held = np.flatnonzero(~np.isnan(series))
        before = series[held[:-2]]
        value = series[held[1:-1]]
        after = series[held[2:]]
        zero = (value == 0) & (np.minimum(before, after) > 0.01)
        spike = (np.abs(value - before) > 0.08) & (np.abs(after - before) < 0.02)
        for date in held[1:-1][zero | spike][:_MOST_CASES]:
            text = (
                f"{values.place(date, column)}: {values.numbers[date, column]:.6g} is far from the values before and "
                "after it. It may be mistyped or mark a missing value."
            )
            yield _case(values, text, np.array([date]), [column])


def check_names(values: Values, notes: str, quote_assumed: bool) -> list[Doubt]:
    """Return the doubts that the headings, the notes and the file's name raise."""
    warnings = local("sources_disagree", _contradictions(values))
    curves = {series.curve for series in values.series if not series.published_quote}
    if len(curves) > 1:
        text = f"The headings of {values.grid.name} may name different curves: {listed(sorted(map(repr, curves)))}."
        warnings.append(Doubt("different_curves", text))
    warnings += local("maturity_doubtful", _odd_codes(values))
    if quote_assumed:
        warnings += local("quote_doubtful", _other_quotes(values, notes))
    return warnings


def _odd_codes(values: Values) -> Iterator[Case]:
    """Find the unknown codes whose shape gave a maturity, but may mean something else."""
    unknown = {at: series for at, series in enumerate(values.series) if not any(k.years for k in series.known)}
    daily = [at for at, series in unknown.items() if headings.is_code(series.name) and series.name[-1] in "dD"]
    numbered = [at for at, series in unknown.items() if _has_serial_number(series.name)]
    for columns, reason in ((daily, "its D may mean daily"), (numbered, "its first digits may number the curve")):
        if columns:
            first = values.series[columns[0]]
            text = (
                f"{values.grid.name}: the code {first.name!r} was read as {label(first.years or 0)}, but {reason}. "
                "If so, head the columns like 3m or 10y."
            )
            yield _case(values, text, None, columns)


def _has_serial_number(name: str) -> bool:
    """Say whether a code runs on into more months or years than a maturity is likely to have, as K0823M does."""
    match = re.search(r"[a-z](\d{3,})([my])\b", name.lower())
    if not match:
        return False
    count = int(match[1])
    return count > 100 if match[2] == "y" else count > 600 or (count > 360 and count % 6 > 0)


def _contradictions(values: Values) -> Iterator[Case]:
    for column, series in enumerate(values.series):
        if series.contradicted:
            text = (
                f"{values.grid.name}: {series.name[:60]!r} and {series.contradicted[:60]!r} head one column but name "
                f"different maturities. It was read as {label(series.years or 0)}: correct the wrong heading."
            )
            yield _case(values, text, None, [column])


def _other_quotes(values: Values, notes: str) -> Iterator[Case]:
    """Columns that pass as zero yields by assumption, though a name says that they are something else."""
    name = values.grid.name
    general = [("its title", line) for line in notes.splitlines()[:6] if not line.lower().startswith("note")]
    if not re.search(r"zero|spot|(?<![a-z])zc|fama|bliss", name.lower()):
        general.append(("its name", name))
    found: dict[str, tuple[str, list[int]]] = {}
    in_general = _other_quote(general)
    for column, series in enumerate(values.series):
        if series.years and not any(known.quote for known in series.known):
            own = _other_quote([(f"the heading {text[:40]!r}", text) for text in series.texts]) or in_general
            if own is None and any(known.restricted for known in series.known):
                own = f"the ticker {series.name[:40]!r}", "ytm_semiannual or par_semiannual"
            if own:
                found.setdefault(own[1], (own[0], []))[1].append(column)
    for quotes, (where, columns) in found.items():
        text = (
            f"{name} was read as zero-coupon yields, though {where} suggests otherwise. Give quote= (--quote), "
            f"such as {quotes}; or zero, if they are."
        )
        yield _case(values, text, None, columns)


def _other_quote(texts: list[tuple[str, str]]) -> tuple[str, str] | None:
    for where, text in texts:
        words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower().replace("discount bond", "")
        for quotes, pattern in _OTHER_QUOTES.items():
            if re.search(rf"(?<![a-z])(?:{pattern})(?![a-z])", words):
                return where, quotes
    return None


def _hundredfold(yields: Array, numbers: Array, widest: float) -> Array:
    """Which pairs (the last axis) look like one rate in two units.

    Near zero, rates of 0.01% and 1% do stand side by side; a decimal gives itself away by its further digits.
    """
    low = yields.min(axis=-1)
    high = yields.max(axis=-1)
    small = numbers.min(axis=-1)
    fine = np.abs(small - small.round(3)) > 1e-9
    near = (high > 0.025) & (high > 90 * low) & (high < 110 * low)
    return near | (fine & (high > 0.008) & (high > 60 * low) & (high < widest * low))


def _jumps_in_time(values: Values, yields: Array) -> Iterator[tuple[Case, bool]]:
    """Each hundredfold step, and whether nothing but mixed units can explain it."""
    for column, series in enumerate(yields.T):
        held = np.flatnonzero(~np.isnan(series))
        # Rates did go from 0.05% to 4% within the year 2022.
        close = np.diff(values.dates[held]).astype(int) < 100
        sizes = np.abs(series[held])
        steps = np.flatnonzero(close & ((sizes[1:] > 50 * sizes[:-1]) | (sizes[:-1] > 50 * sizes[1:])))
        pairs = np.column_stack([held[steps], held[steps + 1]])
        for pair in pairs[_hundredfold(series[pairs], values.numbers[pairs, column], 150)][:_MOST_CASES]:
            # Maturities that keep their size and move the same way show that the rate did leave zero, or fall to it.
            moves = np.diff(yields[pair], axis=0)[0]
            steady = yields[pair].max(axis=0) < 30 * yields[pair].min(axis=0)
            if (moves[steady] / moves[column] > 0.15).any():
                continue
            old, new = values.numbers[pair, column]
            text = f"{values.place(pair[1], column)}: the values jump from {old:.6g} to {new:.6g}{_MIXED}"
            yield _case(values, text, pair, [column]), not (steady.any() and abs(moves[column]) < 0.02)


def _jumps_across(values: Values, yields: Array) -> Iterator[tuple[Case, bool]]:
    rows = np.arange(0, len(yields), max(1, len(yields) // 500))
    for column in range(yields.shape[1] - 1):
        both = rows[~np.isnan(yields[rows, column] + yields[rows, column + 1])]
        pair = slice(column, column + 2)
        if len(both) and _hundredfold(yields[both, pair], values.numbers[both, pair], 400).mean() > 0.6:
            names = " and ".join(repr(series.name) for series in values.series[pair])
            text = f"{values.place(both[0], column + 1)}: {names} differ about a hundredfold{_MIXED}"
            short, long = np.median(yields[both, pair], axis=0)
            near_zero = short < long < 0.04 and values.dates[both[0]] > np.datetime64("1999")
            yield _case(values, text, None, [column, column + 1]), not near_zero
