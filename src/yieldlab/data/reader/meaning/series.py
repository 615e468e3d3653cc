"""A series of numbers in a table, and what its headings say of it."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field

from yieldlab.data.reader.spellings import headings, publishers

# Maturities this many years apart count as the same, so that four weeks are a month.
SAME_MATURITY = 0.02


@dataclass
class Series:
    """One column of a wide table, or the lines of a long table that share a maturity and a curve."""

    name: str
    # All that the file says about this series, the nearest heading first.
    texts: list[str]
    rows: list[int]
    column: int
    date_column: int
    years: float | None = None
    # The number and the stem of a heading such as y12, while its unit is still open.
    bare: tuple[str, str] | None = None
    curve: str = ""
    # Set by a long table's column of currencies or the like; such groups are never mixed.
    group: str = ""
    known: list[publishers.Known] = field(default_factory=list)
    ignored: bool = False
    # The yield of an indexed bond. It starts as ignored.
    real: bool = False
    # A code whose shape suggests another maturity than the words do, and a heading that states another.
    overruled: str = ""
    contradicted: str = ""
    # What was assumed to find the maturity, for the note.
    assumed: str = ""
    # In a long table, the heading of the column that was taken for the maturities though it does not say so.
    guessed_from: str | None = None

    @property
    def is_forward(self) -> bool:
        return any(known.quote.startswith("forward") for known in self.known)

    @property
    def is_labelled(self) -> bool:
        """Whether a heading gives the maturity, with its unit or without."""
        return self.years is not None or self.bare is not None

    @property
    def number(self) -> str:
        return self.bare[0] if self.bare else ""

    @property
    def stem(self) -> str:
        return self.bare[1] if self.bare else ""

    @property
    def published_quote(self) -> str:
        """The quote in which its publisher gives this series, or nothing if that is not known."""
        return next((known.quote for known in self.known if known.quote), "")

    def identify(self, names: list[str], shared: Collection[str] = ()) -> "Series":
        """Find the maturity in `names`: words count first, then a publisher's code, then a code's shape.

        The `shared` texts stand over every column, so they count last.
        """
        codes = self._read_codes(names)
        stated = {name: said for name in names if name not in codes and (said := headings.stated_maturity(name))}
        ranked = sorted(stated, key=lambda name: (name in shared, headings.is_code(name)))
        own = {name: stated[name][0] for name in ranked if name not in shared}
        if self.years is not None:
            if codes:
                self._let_words_overrule(codes[0], own)
            return self
        self._set_aside_if_no_nominal_yield(names)
        if ranked:
            self._take_heading(ranked[0], stated[ranked[0]], names)
            self._record_other_maturities(own)
        else:
            self.bare = first_bare(names)
        return self

    def _read_codes(self, names: list[str]) -> list[str]:
        """Record what publishers' codes say, and return the names that are codes with a maturity."""
        codes = []
        for name in names:
            found = publishers.by_code(name)
            if found is None:
                continue
            known, years, curve = found
            self.known.append(known)
            if years is not None:
                codes.append(name)
                if self.years is None:
                    self.years = float(years)
                    self.curve = curve
        self.real = any(known.real for known in self.known)
        self.ignored = self.real or any(known.ignored for known in self.known)
        return codes

    def _let_words_overrule(self, code: str, stated: dict[str, float]) -> None:
        words = next((name for name in stated if not headings.is_code(name)), None)
        if words and not self._agrees_with(stated[words]):
            self.name = words
            self.years = stated[words]
            self.contradicted = code

    def _set_aside_if_no_nominal_yield(self, names: list[str]) -> None:
        telling = [name for name in names if headings.is_other_series(name)]
        if telling:
            self.ignored = True
            self.real = all(map(headings.is_real_yield, telling))

    def _take_heading(self, name: str, stated: tuple[float, str], names: list[str]) -> None:
        """Take the maturity from this heading. Its other words, and the words just above it, name the curve."""
        self.name = name
        self.years, rest = stated
        above = names[names.index(name) + 1 :][:1]
        self.curve = " ".join([rest, *(text for text in above if not re.search(r"\d", text))]).strip()

    def _record_other_maturities(self, stated: dict[str, float]) -> None:
        others = [name for name, years in stated.items() if not self._agrees_with(years)]
        self.overruled = next(filter(headings.is_code, others), "")
        self.contradicted = next((name for name in others if not headings.is_code(name)), "")

    def _agrees_with(self, years: float) -> bool:
        return self.years is not None and abs(years - self.years) <= SAME_MATURITY


def first_bare(names: list[str]) -> tuple[str, str] | None:
    """Return the number and the stem of the first name that is a maturity without a unit."""
    return next(filter(None, map(headings.bare_maturity, names)), None)
