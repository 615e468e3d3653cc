"""How well fits price bonds that they were not estimated on, within the sample and after it."""

from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np
from pydantic import Field

from yieldlab.bonds.cashflows import FACE, Bonds, joined, zero_coupon
from yieldlab.bonds.quotes import files_of, read_quotes
from yieldlab.data import sampling
from yieldlab.data.maturities import label, to_years
from yieldlab.data.panel import YieldPanel
from yieldlab.studies.analyses import Analysis, Workbench
from yieldlab.studies.fitting import FitSpec
from yieldlab.studies.recipe import Day, Maturity
from yieldlab.support.arrays import Array
from yieldlab.support.cells import Cell
from yieldlab.support.errors import InputError
from yieldlab.support.spec import Spec
from yieldlab.uses.bonds.pricing import continued, factors_on, model_prices

_DATES_DRAWN = 6
# An allowance, since most years are shorter than the 365.25 days that terms are counted in.
_DAY = 1 / 365


class Quotes(Spec):
    """A file, and the options of its reader."""

    name: str
    date: Day | None = None
    date_order: str | None = None
    units: str | None = None


class Pricing(Analysis):
    """Without `quotes`, the bonds are the data set's zero-coupon yields that the sample leaves out."""

    fits: list[FitSpec] = Field(min_length=1)
    quotes: list[str | Quotes] = []
    later_panel: str = ""  # the panel of the dates after the sample
    end: Day | None = None
    shortest_coupon_bond: Maturity = "1y"
    draw: list[Day] = []  # the dates to keep for a figure; a few evenly spaced ones, unless given
    shortest_zero: Maturity | None = None  # without `quotes`, leaves out shorter bonds, and counts the rest by maturity

    later_keys: ClassVar[frozenset[str]] = frozenset({"shortest_zero"})

    def _files(self) -> list[Quotes]:
        return [Quotes(name=one) if isinstance(one, str) else one for one in self.quotes]

    def files(self) -> list[str]:
        return [*(name for one in self._files() for name in files_of(one.name)), *super().files()]

    def run(self, bench: Workbench) -> Iterator[Cell]:
        panel = continued(bench.panel, bench.whole)
        bonds = self._quoted(bench) if self.quotes else _left_out(panel, bench.whole)
        if self.shortest_zero and not self.quotes:
            bonds = bonds.take(bonds.terms > to_years(self.shortest_zero) - _DAY)
        if self.end:
            bonds = bonds.take(bonds.dates <= sampling.span(self.end, "end")[1])
        if not len(bonds.dates):
            raise InputError("There is no bond to price. Give quotes, or leave some maturities out of the sample.")
        prices = {}
        for spec in self.fits:
            fit = bench.fit(spec)
            prices[spec.name] = model_prices(fit, bonds, factors_on(fit, panel, bonds.dates)[1], panel)
        later = bonds.dates > bench.panel.dates[-1]
        for name, rows in ((self.panel, ~later), (self.later_panel or f"after_{self.panel}", later)):
            if rows.any():
                yield from self._errors(name, bonds.take(rows), {fit: own[rows] for fit, own in prices.items()})
        days = self._days(np.unique(bonds.dates))
        bench.kept[f"pricing/{self.table}"] = [self._picture(bench, panel, bonds, day) for day in days]

    def _quoted(self, bench: Workbench) -> Bonds:
        bonds = joined([read_quotes(bench.locate(q.name), q.date, q.date_order, q.units) for q in self._files()])
        bills = bonds.amounts.sum(axis=1) <= FACE
        return bonds.take(bills | (bonds.terms > to_years(self.shortest_coupon_bond) - _DAY))

    def _errors(self, panel: str, bonds: Bonds, prices: dict[str, Array]) -> Iterator[Cell]:
        yield Cell(self.table, panel, "", "", "bonds", "n", len(bonds.dates))
        if self.shortest_zero and not self.quotes:
            for term, count in zip(*np.unique(bonds.terms, return_counts=True), strict=True):
                yield Cell(self.table, panel, "", "", f"yield_{label(term)}", "n", count)
        yields = bonds.yields(bonds.prices)
        before: dict[str, float] = {}
        for spec in self.fits:
            at = (self.table, panel, *spec.labels)
            own = prices[spec.name]
            rmse = {"price": _rms(own - bonds.prices), "yield": _rms(bonds.yields(own) - yields)}
            yield Cell(*at, "price", "rmse", rmse["price"])
            yield Cell(*at, "price", "rmse_pct", 100 * _rms(own / bonds.prices - 1))
            yield Cell(*at, "yield", "rmse", rmse["yield"])
            for name, previous in before.items():
                yield Cell(*at, name, "rmse_reduction_pct", 100 * (1 - rmse[name] / previous))
            before = rmse

    def _days(self, days: Array) -> list[np.datetime64]:
        if not self.draw:
            return list(np.unique(days[np.linspace(0, len(days) - 1, _DATES_DRAWN).round().astype(int)]))
        chosen = []
        for wanted in self.draw:
            first, last = sampling.span(wanted, "date to draw")
            if not len(inside := days[(days >= first) & (days <= last)]):
                raise InputError(f"No bond is priced in {wanted}, only from {days[0]} to {days[-1]}. Change `draw`.")
            chosen.append(inside[0])
        return chosen

    def _picture(self, bench: Workbench, panel: YieldPanel, bonds: Bonds, day: np.datetime64) -> dict[str, Any]:
        """Durations and yields: of the bonds, of the yields behind the factors, and under each fit."""

        def points(some: Bonds, prices: Array | None = None) -> Array:
            own = some.yields(some.prices if prices is None else prices)
            return np.array([some.durations(some.yields(some.prices)), own])

        priced = drawn = bonds.take(bonds.dates == day)
        used = None
        if not self.quotes:
            used = _zeros(panel, np.isfinite(panel.yields) & (panel.dates == day)[:, None])
            grid = used.terms.max() * np.linspace(0.02, 1, 50) ** 2
            drawn = zero_coupon(np.full(len(grid), day), grid, np.zeros(len(grid)))
        fits = {spec.name: bench.fit(spec) for spec in self.fits}
        return {
            "date": str(day),
            "later": bool(day > bench.panel.dates[-1]),
            "priced": points(priced),
            "used": None if used is None else points(used),
            "fits": {
                name: points(drawn, model_prices(fit, drawn, factors_on(fit, panel, drawn.dates)[1], panel))
                for name, fit in fits.items()
            },
        }


def _rms(errors: Array) -> float:
    return float(np.sqrt(np.mean(errors**2)))


def _terms(panel: YieldPanel) -> Array:
    by_date = panel.maturity_by_date
    return np.broadcast_to(panel.maturities, panel.yields.shape) if by_date is None else by_date


def _zeros(panel: YieldPanel, chosen: Array) -> Bonds:
    chosen = chosen & (_terms(panel) > 0)
    return zero_coupon(panel.dates[chosen.nonzero()[0]].astype("M8[D]"), _terms(panel)[chosen], panel.yields[chosen])


def _left_out(panel: YieldPanel, whole: YieldPanel) -> Bonds:
    """On each of the panel's dates, the other maturities up to its longest."""
    chosen = np.zeros(whole.yields.shape, bool)
    rows = np.searchsorted(whole.dates, panel.dates)
    used = np.where(np.isfinite(panel.yields), _terms(panel), -1.0)
    terms = _terms(whole)[rows]
    chosen[rows] = (terms < used.max(axis=1)[:, None]) & ~np.isclose(terms[:, :, None], used[:, None]).any(axis=2)
    return _zeros(whole, chosen & np.isfinite(whole.yields))
