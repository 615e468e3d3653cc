"""Cells as numbers."""

import math
import re
import unicodedata

_MISSING = re.compile(
    r"[.\-–—…:*?/_]*|\.[a-z]|n[./ ]?[acd]\.?|nan|nat|null|none|nil|missing|<na>|x|\\n|k\.a\.|bank holiday|holiday"
    r"|#n/?[av]\b.*|#n/d|no data|not available",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?")
_SPELLING = str.maketrans({"−": "-", "–": "-", "\u200b": "", "'": "", '"': "", "=": ""})


def number(cell: str | float) -> float | None:
    """The cell's value, NaN if it marks a missing one, or None if it is text. A per cent sign does not rescale it."""
    if not isinstance(cell, str):
        return cell
    value = cell.strip() if cell.isascii() else unicodedata.normalize("NFKC", cell).strip()
    if _MISSING.fullmatch(value):
        return math.nan
    value = value.translate(_SPELLING).lower().removesuffix("%").strip()
    if value.startswith("(") and value.endswith(")"):
        value = f"-{value[1:-1].removesuffix('%')}"
    if "," in value:
        grouped = re.fullmatch(r"-?\d{1,3}(,\d{3})+\.\d*", value)
        value = value.replace(",", "" if grouped else ".")
    # Fortran writes its exponents with a D.
    value = value.replace("d", "e")
    return float(value) if _NUMBER.fullmatch(value) else None


def is_number(cell: str | float) -> bool:
    value = number(cell)
    return value is not None and value == value
