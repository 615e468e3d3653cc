"""The choice of one curve among a table's series."""

import re
from collections import defaultdict

from yieldlab.data.maturities import label, listed
from yieldlab.data.reader.meaning.series import Series
from yieldlab.data.reader.sources.grid import NoTable
from yieldlab.data.reader.spellings import headings
from yieldlab.support.errors import InputError


def forwards_among(found: list[Series]) -> list[Series]:
    """Admit and return the series that are called forward rates, or return all if none is."""
    return admitted(list(filter(_is_called_forward, found))) or found


def _is_called_forward(series: Series) -> bool:
    return series.is_forward if series.known else any(map(headings.is_forward, series.texts))


def admitted(ignored: list[Series]) -> list[Series]:
    """Stop ignoring these series, and return them."""
    for series in ignored:
        series.ignored = False
    return ignored


def choose(found: list[Series], curve: str | None, name: str) -> list[Series]:
    """Return the series that make up one curve, in the file `name`.

    Without `curve`, the list is empty if no heading names a maturity.
    """
    usable = _labelled(found)
    if curve:
        usable = _asked_for(found, curve, name)
        if not any(series.is_labelled for series in usable):
            return usable
    usable = [series for series in usable if not any(known.secondary for known in series.known)] or usable
    _require_one_curve(usable, name)
    return usable


def _labelled(found: list[Series]) -> list[Series]:
    """Return the series that are not ignored and have a maturity, first those that state its unit."""
    usable = [series for series in found if not series.ignored]
    stated = [series for series in usable if series.years is not None]
    bare = [series for series in usable if series.years is None and series.bare]
    if stated and not {"m", "y"} <= {series.stem for series in bare}:
        # Beside headings with units, M2 is more likely money than a maturity.
        bare = [series for series in bare if not series.stem]
    return stated + bare


def _asked_for(found: list[Series], curve: str, name: str) -> list[Series]:
    """Find the series that `curve` names: among nominal yields, else those without a maturity, else real yields."""
    labelled = _labelled(found)
    others = [series for series in found if not series.ignored and not any(series is one for one in labelled)]
    real = [series for series in found if series.real]
    for candidates in (labelled, others, real):
        if chosen := matching(candidates, curve, whole_words_first=candidates is others):
            return admitted(chosen)
    names = curve_names(labelled) or [series.name for series in labelled + others]
    names += curve_names(real) or [series.name for series in real]
    remedy = f"Choose from: {listed(names)}." if names else "It holds no yields, only series of other kinds."
    raise NoTable(f"{name} has no curve {curve!r}. {remedy}")


def matching(candidates: list[Series], curve: str, whole_words_first: bool = False) -> list[Series]:
    """Return the series that have one of the names in `curve`, or else have one of them within their headings."""
    whole = " ".join(curve.lower().split())
    # A name may itself hold a comma.
    if named := [series for series in candidates if whole in _names(series)]:
        return named
    parts = [part.strip() for part in whole.split(",")]
    if named := [series for series in candidates if _names(series) & set(parts)]:
        return named
    anywhere = "|".join(map(re.escape, parts))
    as_words = _with_text(candidates, rf"(?<![^\W_])(?:{anywhere})(?![^\W_])") if whole_words_first else []
    return as_words or _with_text(candidates, anywhere)


def _names(series: Series) -> set[str]:
    names = (series.group, series.curve, series.name, series.stem)
    return {" ".join(name.lower().split()) for name in names if name}


def _with_text(candidates: list[Series], pattern: str) -> list[Series]:
    return [series for series in candidates if re.search(pattern, " ".join([series.curve, *series.texts]).lower())]


def _require_one_curve(usable: list[Series], name: str) -> None:
    twice = _first_repeated_maturity(usable)
    if twice and len(curve_names(twice)) < 2:
        raise InputError(f"{name}: {_held_twice(*twice[:2])}")
    groups = {series.group for series in usable}
    stems = {series.stem for series in usable if series.bare}
    if twice or len(groups) > 1 or (len(stems) > 1 and stems != {"m", "y"}):
        raise several_curves(name, curve_names(usable))


def several_curves(name: str, curves: list[str]) -> InputError:
    return InputError(f"{name} holds several curves: {listed(curves)}. Choose one with curve= (--curve).")


def _first_repeated_maturity(usable: list[Series]) -> list[Series]:
    by_maturity = defaultdict(list)
    for series in usable:
        by_maturity[round(series.years, 6) if series.years is not None else series.bare].append(series)
    return next((same for same in by_maturity.values() if len(same) > 1), [])


def _held_twice(first: Series, second: Series) -> str:
    maturity = label(first.years) if first.years is not None else first.name
    remedy = "Delete one"
    if first.name.lower() != second.name.lower():
        remedy += ", or list the headings to read in curve= (--curve)"
    elif differing := [text for text in first.texts if text not in second.texts]:
        remedy += f", or choose by another heading, such as {differing[0][:40]!r}, with curve= (--curve)"
    return (
        f"{first.name!r} and {second.name!r} (columns {first.column + 1} and {second.column + 1}) both hold the "
        f"maturity {maturity}. {remedy}."
    )


def curve_names(found: list[Series]) -> list[str]:
    """Return each name by which `curve` can choose among these series."""
    return list(dict.fromkeys(filter(None, (series.group or series.curve or series.stem for series in found))))
