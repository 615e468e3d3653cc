"""What a user can say about a file when the file does not say it."""

from collections.abc import Collection
from dataclasses import dataclass

from yieldlab.data.quotes import QUOTES, UNITS
from yieldlab.data.reader.spellings.dates import DATE_ORDERS
from yieldlab.data.reader.spellings.headings import MATURITY_UNITS
from yieldlab.support.errors import unknown

_CHOICES: dict[str, Collection[str]] = {
    "units": UNITS,
    "quote": QUOTES,
    "date_order": DATE_ORDERS,
    "maturity_unit": MATURITY_UNITS,
}
_SHORT = {
    "%": "percent",
    "per_cent": "percent",
    "bp": "basis_points",
    "bps": "basis_points",
    "zero": "zero_continuous",
    "par": "par_semiannual",
    "discount": "discount_basis",
    "forward": "forward_instantaneous",
}


@dataclass
class Options:
    units: str | None = None
    quote: str | None = None
    date_order: str | None = None
    maturity_unit: str | None = None
    curve: str | None = None
    sheet: str | int | None = None

    def __post_init__(self) -> None:
        for option, choices in _CHOICES.items():
            if (given := getattr(self, option)) is not None:
                name = str(given).strip().lower().replace("-", "_").replace(" ", "_")
                spellings = (_SHORT.get(name, name), f"{name}s", name.removesuffix("s"))
                if not (found := [spelling for spelling in spellings if spelling in choices]):
                    raise unknown(option, given, choices)
                setattr(self, option, found[0])
