"""Three regressions that test the expectations hypothesis.

With p(n) = −n y(n) and a holding period of h years, the excess return and the forward rate, both a year, are

    rx(n) = (p(n − h)[t + h] − p(n)[t]) / h − y(h)[t],        f(n) = (p(n − h) − p(n)) / h.

Every variable is a weighted sum of the yields at the two ends of the period. So a regression is set up once for a
panel's dates and maturities, and can then be run on its yields and on simulated ones alike.
"""

from abc import ABC, abstractmethod
from itertools import pairwise
from typing import ClassVar, NamedTuple

import numpy as np

from yieldlab.data.maturities import label, listed
from yieldlab.data.panel import Maturities, YieldPanel
from yieldlab.data.terms import Terms
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError
from yieldlab.uses.common.arguments import Horizon
from yieldlab.uses.common.returns import Holding

_SAME = 1e-3  # maturities that differ by less are one, in years
_ROUNDING = 1e-13  # a regressor that moves by less is constant
_FEWEST_DATES = 12
_FEWEST_PERIODS = 3  # that do not overlap
_LONGEST_FORWARD = 5  # of Cochrane and Piazzesi's, in holding periods
# Forward rates are collinear if some combination of them, of length one, has a smaller standard deviation.
_STILL = 2e-4


class Estimated(NamedTuple):
    """Coefficients, each with the R² and the number of dates of its regression. NaN where there are too few."""

    coefficients: Array  # (M,)
    r2: Array  # (M,)
    counts: Array  # (M,)
    influence: Array  # (T, M): what each date adds to the error of each coefficient


class Regression(ABC):
    """One regression for each maturity. The `notes` and `warnings` say what had to stand in for absent yields."""

    title: ClassVar[str]
    equation: ClassVar[str]  # in words
    hypothesis: ClassVar[float | None]  # the slope if term premia are constant

    def __init__(self, panel: YieldPanel, holding: Horizon | None, maturities: Maturities | None) -> None:
        if panel.maturity_by_date is not None:
            raise InputError("These regressions need the same maturities on every date. Use constant maturities.")
        self.panel = panel
        self.holding = Holding.of(self._usual_holding() if holding is None else holding, panel)
        self.fewest = max(_FEWEST_DATES, _FEWEST_PERIODS * self.holding.steps)
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self._interpolated: set[float] = set()
        self.maturities = self._usual_maturities() if maturities is None else panel.select(maturities).maturities
        if not len(self.maturities) or self.maturities[0] < self.holding.years + _SAME:
            raise InputError(
                f"The {self.title} regression needs bonds that outlast the holding period of {self.holding.label}. "
                f"The data hold {listed(panel.labels)}: choose other maturities or a shorter holding period."
            )
        self.labels = [label(years) for years in self.maturities.tolist()]
        self._set_up()
        if self._interpolated:
            text = (
                f"The data lack {listed([label(years) for years in sorted(self._interpolated)])}, so the neighbouring "
                "yields were interpolated in a straight line. Returns and forward rates magnify that error by the "
                "maturity. Use a curve that has those yields, or leave out the maturities that need them."
            )
            self.warnings.append(Doubt("interpolated_yields", text))

    @abstractmethod
    def _set_up(self) -> None:
        """Make the weights of the variables."""

    @abstractmethod
    def slopes(self, yields: Array) -> Estimated:
        """For yields (T, N) on the panel's dates and maturities."""

    def first_stage(self, yields: Array) -> tuple[list[str], Estimated] | None:
        """The regressors' names and estimates, if the slopes are on a factor that is itself estimated."""
        return None

    def cautions(self, yields: Array) -> list[str]:
        """Warnings about the regression on these yields."""
        return []

    def _usual_holding(self) -> Horizon:
        return "1y"

    def _usual_maturities(self) -> Array:
        """Those of two or more whole holding periods."""
        periods = self.panel.maturities / self.holding.years
        is_whole = np.abs(periods - periods.round()) * self.holding.years < _SAME
        return np.asarray(self.panel.maturities[is_whole & (periods > 1.5)])

    def _has(self, years: float) -> bool:
        return bool(np.abs(self.panel.maturities - years).min() < _SAME)

    def _yield(self, years: float) -> Array:
        """The weights of one yield on the panel's."""
        known = self.panel.maturities
        if self._has(years):
            return np.asarray(np.eye(len(known))[np.abs(known - years).argmin()])
        if not known[0] < years < known[-1]:
            raise InputError(
                f"The {self.title} regression over {self.holding.label} needs the {label(years)} yield, and the data "
                f"hold {listed(self.panel.labels)}. Add it, or choose another holding period."
            )
        self._interpolated.add(round(years, 9))
        return np.array([np.interp(years, known, unit) for unit in np.eye(len(known))])

    def _forward(self, start: float, end: float) -> Array:
        """The weights of the forward rate between two maturities."""
        return (end * self._yield(end) - start * self._yield(start)) / (end - start)

    def _terms(self, weights: list[Array]) -> Terms:
        return Terms([], self.panel.maturities, np.column_stack(weights))

    def _excess_returns(self, maturities: Array) -> "_Change":
        h = self.holding.years
        bought = [n * self._yield(n) / h - self._yield(h) for n in maturities]
        sold = [-(n - h) * self._yield(n - h) / h for n in maturities]
        return _Change(self._terms(bought), self._terms(sold))

    def _outcomes(self, change: "_Change", yields: Array) -> Array:
        return change.start.combine(yields) + self.holding.at_the_end(change.end.combine(yields), self.panel)


class _Change(NamedTuple):
    """Variables that are the sum of a part from each end of the holding period."""

    start: Terms
    end: Terms


def _columnwise(outcomes: Array, regressors: Array, fewest: int, constant: bool = True) -> Estimated:
    """Each column of `outcomes` (T, M) on the same column of `regressors`, over the dates that have both."""
    seen = np.isfinite(outcomes + regressors)
    counts = seen.sum(axis=0)

    def kept(values: Array, centred: bool) -> Array:
        values = np.where(seen, values, 0.0)
        return values - seen * values.sum(axis=0) / counts if centred else values

    with np.errstate(divide="ignore", invalid="ignore"):
        x = kept(regressors, constant)
        y = kept(outcomes, constant)
        squares = (x**2).sum(axis=0)
        squares[(counts < fewest) | (squares < counts * _ROUNDING**2)] = np.nan
        slopes = (x * y).sum(axis=0) / squares
        residuals = y - slopes * x
        r2 = 1 - (residuals**2).sum(axis=0) / (kept(outcomes, True) ** 2).sum(axis=0)
        return Estimated(slopes, r2, counts, x * residuals / squares)


class FamaBliss(Regression):
    """rx(n) = a + b (f(n) − y(h)) + e."""

    title = "Fama-Bliss"
    equation = "excess returns on the forward rate less the short yield"
    hypothesis = 0.0

    def _set_up(self) -> None:
        h = self.holding.years
        self._returns = self._excess_returns(self.maturities)
        self._spreads = self._terms([self._forward(n - h, n) - self._yield(h) for n in self.maturities])

    def slopes(self, yields: Array) -> Estimated:
        return _columnwise(self._outcomes(self._returns, yields), self._spreads.combine(yields), self.fewest)


class CampbellShiller(Regression):
    """y(n − h)[t + h] − y(n)[t] = a + b (y(n) − y(h)) h / (n − h) + e."""

    title = "Campbell-Shiller"
    equation = "the change in a bond's yield on its scaled spread over the short yield"
    hypothesis = 1.0

    def _usual_holding(self) -> Horizon:
        """The shortest maturity that is at least a month, and a whole number of sampling intervals or nearly so."""
        for years in self.panel.maturities.tolist():
            steps = round(years / self.panel.step)
            if steps and years > 1 / 12 - _SAME and abs(Holding.of(steps, self.panel).years - years) < _SAME:
                return steps
        return 1

    def _usual_maturities(self) -> Array:
        return np.asarray(self.panel.maturities[self.panel.maturities > 2 * self.holding.years - _SAME])

    def _set_up(self) -> None:
        h = self.holding.years
        bought = [-self._yield(n) for n in self.maturities]
        sold = [self._yield(n - h if self._has(n - h) else n) for n in self.maturities]
        self._changes = _Change(self._terms(bought), self._terms(sold))
        self._spreads = self._terms([(self._yield(n) - self._yield(h)) * h / (n - h) for n in self.maturities])
        if replaced := [label(n) for n in self.maturities.tolist() if not self._has(n - h)]:
            self.notes.append(
                f"For {listed(replaced)}, the data lack the yield that is {self.holding.label} shorter, so the yield "
                "of the same maturity stands in for it. That tends to raise the slope, by up to about one."
            )

    def slopes(self, yields: Array) -> Estimated:
        return _columnwise(self._outcomes(self._changes, yields), self._spreads.combine(yields), self.fewest)


class CochranePiazzesi(Regression):
    """The factor x is the fitted value of the average of rx(2h), …, rx(5h) on a constant, y(h) and f(2h), …, f(5h).

    Then rx(n) = b x + e, without a constant. The error of b allows for x being estimated.
    """

    title = "Cochrane-Piazzesi"
    equation = "excess returns on one combination of forward rates"
    hypothesis = None

    def _usual_maturities(self) -> Array:
        whole = super()._usual_maturities()
        return np.asarray(whole[whole < _LONGEST_FORWARD * self.holding.years + _SAME])

    def _set_up(self) -> None:
        h = self.holding.years
        averaged = self._usual_maturities()
        if not len(averaged):
            raise InputError(
                f"The {self.title} factor needs yields of {label(2 * h)} to {label(_LONGEST_FORWARD * h)}, and the "
                f"data hold {listed(self.panel.labels)}. Add them."
            )
        spans = list(pairwise([h, *averaged.tolist()]))
        self._names = ["constant", label(h), *(label(start) + label(end - start) for start, end in spans)]
        self._forwards = self._terms([self._yield(h), *(self._forward(*span) for span in spans)])
        self._averaged = self._excess_returns(averaged)
        self._returns = self._excess_returns(self.maturities)
        if len(spans) + 1 < _LONGEST_FORWARD:
            self.notes.append(f"The data give only {len(spans) + 1} of the factor's {_LONGEST_FORWARD} forward rates.")

    def _design(self, yields: Array) -> Array:
        return np.column_stack([np.ones(len(yields)), self._forwards.combine(yields)])

    def first_stage(self, yields: Array) -> tuple[list[str], Estimated]:
        design = self._design(yields)
        average = self._outcomes(self._averaged, yields).mean(axis=1)
        seen = np.isfinite(average + design.sum(axis=1))
        size = design.shape[1]
        influence = np.zeros_like(design)
        if seen.sum() < self.fewest:
            unknown = np.full(size, np.nan)
            return self._names, Estimated(unknown, unknown, np.full(size, seen.sum()), influence)
        weights = np.linalg.pinv(design[seen], rcond=1e-10)
        coefficients = weights @ average[seen]
        residuals = average[seen] - design[seen] @ coefficients
        influence[seen] = weights.T * residuals[:, None]
        r2 = 1 - residuals.var() / (average[seen].var() or np.nan)
        return self._names, Estimated(coefficients, np.full(size, r2), np.full(size, seen.sum()), influence)

    def slopes(self, yields: Array) -> Estimated:
        """With x = Zγ, b = Σ x rx / Σ x² has the derivative Σ Z (rx − 2 b x) / Σ x² in γ."""
        design = self._design(yields)
        first = self.first_stage(yields)[1]
        factor = (design @ first.coefficients)[:, None]
        returns = self._outcomes(self._returns, yields)
        second = _columnwise(returns, factor, self.fewest, constant=False)
        squares = np.where(np.isfinite(returns + factor), factor**2, 0.0).sum(axis=0)
        moves = np.nan_to_num(design).T @ np.nan_to_num(returns - 2 * second.coefficients * factor)
        through_factor = first.influence @ moves / np.where(squares > 0, squares, np.nan)
        return second._replace(influence=second.influence + through_factor)

    def cautions(self, yields: Array) -> list[str]:
        forwards = self._forwards.combine(yields)
        smallest = np.linalg.eigvalsh(np.cov(forwards[np.isfinite(forwards).all(axis=1)].T))[0]
        if smallest > _STILL**2:
            return []
        text = (
            "The forward rates are nearly collinear, as those of a smoothed curve are, so the factor's weights mean "
            "little and it may fit the smoothing's errors. Use unsmoothed yields, such as Fama and Bliss's."
        )
        return [Doubt("collinear_forwards", text)]


REGRESSIONS: dict[str, type[Regression]] = {
    "fama_bliss": FamaBliss,
    "campbell_shiller": CampbellShiller,
    "cochrane_piazzesi": CochranePiazzesi,
}
