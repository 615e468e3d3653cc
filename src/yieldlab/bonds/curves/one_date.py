"""The curve of one date: which bonds enter, the fit, and its errors in and out of sample."""

from dataclasses import dataclass

import numpy as np

from yieldlab.bonds.curves.screening import wrong_prices
from yieldlab.bonds.curves.section import DAYS_A_YEAR, SHORT_TERM, Curve, Method, NoCurve, Section
from yieldlab.support.arrays import Array

FOLDS = 5


@dataclass(frozen=True)
class Rules:
    """A method, and the user's choice of bonds for it."""

    method: Method
    shortest: float  # years
    bills: bool

    def unwanted(self, section: Section) -> dict[int, str]:
        too_short = f"It matures within {self.shortest * DAYS_A_YEAR:.0f} days."
        reasons = dict.fromkeys(np.flatnonzero(section.terms <= self.shortest).tolist(), too_short)
        if not self.bills:
            reasons |= dict.fromkeys(np.flatnonzero(section.is_bill).tolist(), "Bills were not wanted.")
        return reasons


@dataclass(frozen=True, eq=False)
class DateFit:
    """A curve, and an entry for each of its date's bonds, whether or not it was used."""

    curve: Curve
    reasons: dict[int, str]  # against the bonds that were left out, by place
    is_used: Array
    is_wrong: Array  # whether the price cannot be right
    terms: Array
    prices: Array
    yields: Array
    fitted_prices: Array
    fitted_yields: Array

    @property
    def span(self) -> tuple[float, float]:
        """The shortest and the longest maturity that were used."""
        used = self.terms[self.is_used]
        return float(used.min()), float(used.max())


def fit_date(section: Section, rules: Rules) -> DateFit:
    """Fit one date, or raise `NoCurve`."""
    wrong = wrong_prices(section)
    reasons = rules.unwanted(section) | wrong
    curve, reasons = _fit_without(section, rules.method, reasons)
    prices = section.priced_by(curve)
    is_used = _all_but(section, reasons)
    if not (prices[is_used] > 0).all():
        raise NoCurve("The fitted prices are not all positive.")
    yields = section.yields_at(prices, np.where(is_used, section.yields, 0.0))
    is_wrong = ~_all_but(section, wrong)
    return DateFit(curve, reasons, is_used, is_wrong, section.terms, section.prices, section.yields, prices, yields)


def held_out_yields(section: Section, rules: Rules, fit: DateFit) -> Array:
    """Return each bond's yield on a curve that was fitted without it, or NaN.

    The bonds of over 90 days are dealt into five folds by the rank of their maturity. The shortest and the longest of
    them always stay in, so that no error is one of extrapolation.
    """
    excluded = rules.unwanted(section) | dict.fromkeys(np.flatnonzero(fit.is_wrong).tolist(), "")
    candidates = np.flatnonzero(_all_but(section, excluded) & (section.terms > SHORT_TERM))
    ranked = candidates[np.argsort(section.terms[candidates], kind="stable")]
    prices = np.full(len(section), np.nan)
    for fold in range(FOLDS):
        held = ranked[1:-1][fold::FOLDS]
        try:
            curve = _fit_without(section, rules.method, excluded | dict.fromkeys(held.tolist(), ""))[0]
        except NoCurve:
            continue
        prices[held] = section.priced_by(curve)[held]
    return section.yields_at(prices, section.yields)


def _fit_without(section: Section, method: Method, reasons: dict[int, str]) -> tuple[Curve, dict[int, str]]:
    """Fit the bonds against which there is no reason. Return the curve, and the reasons with the method's own added."""
    offered = _all_but(section, reasons)
    _require_enough(section.terms[offered], method)
    places = np.flatnonzero(offered)
    reasons = reasons | {int(places[at]): why for at, why in method.unsuitable(section.take(offered)).items()}
    used = _all_but(section, reasons)
    _require_enough(section.terms[used], method)
    return method.fit(section.take(used)), reasons


def _require_enough(terms: Array, method: Method) -> None:
    count = len(np.unique(terms))
    if count < method.fewest:
        raise NoCurve(f"{method.title} needs bonds of {method.fewest} maturities, and this date has {count} to use.")


def _all_but(section: Section, places: dict[int, str]) -> Array:
    kept = np.ones(len(section), bool)
    kept[list(places)] = False
    return kept
