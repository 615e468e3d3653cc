"""The plain record that every estimator returns. `api.Fit` adds all that is done with it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.inference.tests import ENDLESS, Test, interval, is_half_life
from yieldlab.estimators.parameters import Estimates
from yieldlab.filters.base import Filter, Filtered
from yieldlab.measurement.measurement import Measurement
from yieldlab.measurement.series.yields import terms_by_date
from yieldlab.models.base import Model
from yieldlab.models.curve import CurveModel
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError, code_of
from yieldlab.support.moved import forwarding

if TYPE_CHECKING:
    import pandas as pd


# A model's notes that count as warnings.
_GRAVE = ("explosive", "nearly_integrated", "short_sample")
# The notes that a table of estimates repeats, since its reader could not otherwise tell how the estimates were chosen.
_FOR_TABLES = ("degenerate_set_aside", "noise_limited", "bound_not_met", "unpriced", "prior", "long_run")


class Mode(NamedTuple):
    """One local maximum. `degeneracy` says what makes one degenerate."""

    loglik: float
    params: dict[str, float]
    degenerate: bool


@dataclass(eq=False, repr=False)
class Result:
    """An estimated model. A fit to a curve also keeps its measurement and its filter."""

    model: Model
    estimator: str
    panel: YieldPanel
    estimates: Estimates
    nobs: int
    converged: bool
    loglik: float | None = None  # None for moment estimators
    errors: str = ""  # how the standard errors were made
    modes: list[Mode] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    options: dict[str, Any] = field(default_factory=dict)  # with which `fit` repeats this estimation
    diagnostics: dict[str, Any] = field(default_factory=dict)  # the estimator's own, in plain JSON types
    measurement: Measurement | None = None
    filter: Filter | None = None
    origin: YieldPanel | None = None  # the data behind the estimates, where `panel` holds others
    state_values: Array | None = None  # the factors (T, K), if the estimator found them
    # The tests, or a function that makes them when they are first asked for.
    known_tests: dict[str, Test] | Callable[[], dict[str, Test]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        """Add what needs saying whatever the estimator. A loaded fit has it already."""
        e = self.estimates = _without_negative_half_lives(self.estimates)
        sample = self.origin or self.panel
        warnings = []
        notes = self.model.notes(self.model.vector(e.values), sample.gaps.sum() * sample.step)
        if not self.converged and not self.warned("degenerate"):
            text = "The optimiser did not converge: these are not estimates to rely on. Try another start."
            warnings.append(Doubt("not_converged", text))
        if e.at_bound:
            text = f"At a bound, so without a standard error and held fixed in tests: {', '.join(e.at_bound)}."
            warnings.append(Doubt("at_bound", text))
        if {name for name, se in self._std_errors.items() if math.isnan(se)}.difference(e.at_bound, e.fixed):
            text = "Some standard errors are undefined: these data do not identify every parameter. Fix one."
            warnings.append(Doubt("not_identified", text))
        self.warnings = _merged(self.warnings, [*warnings, *(note for note in notes if code_of(note) in _GRAVE)])
        self.notes = [note for note in _merged(self.notes, notes) if note not in self.warnings]

    def warned(self, code: str) -> bool:
        """Whether the fit has a warning of one kind.

        Args:
            code: One of those in docs/reference/warnings.md.

        Returns:
            True if an item of `warnings` has that code.

        Examples:
            >>> import yieldlab as yl
            >>> fit = yl.fit(yl.example_yields().select(["3m", "2y", "10y"]), "vasicek", noise="common")
            >>> fit.warned("autocorrelated_residuals")
            True
        """
        return any(code_of(warning) == code for warning in self.warnings)

    def table_notes(self) -> list[str]:
        """The notes that belong under a table of these estimates."""
        return [note for note in self.notes if code_of(note) in _FOR_TABLES]

    @cached_property
    def _std_errors(self) -> dict[str, float]:
        pairs = zip(self.estimates.values, self.estimates.cov.diagonal().tolist(), strict=True)
        return {name: math.sqrt(variance) if variance >= 0 else math.nan for name, variance in pairs}

    def quantities(self) -> dict[str, tuple[float, float]]:
        """Value and standard error of each parameter and each function of them, such as a half-life."""
        own = {name: (value, self._std_errors[name]) for name, value in self.estimates.values.items()}
        derived = {name: pair for name, pair in self.estimates.derived.items() if name not in own}
        endless = [name for name, (value, _) in derived.items() if is_half_life(name) and value > ENDLESS]
        return own | derived | dict.fromkeys(endless, (math.inf, math.nan))

    @property
    def params(self) -> "pd.Series":
        return _series(self.estimates.values, "estimate")

    @property
    def std_errors(self) -> "pd.Series":
        """NaN for a parameter that is fixed or at a bound."""
        return _series(self._std_errors, "std_error")

    @property
    def cov(self) -> "pd.DataFrame":
        names = list(self.estimates.values)
        return _pandas().DataFrame(self.estimates.cov, names, names)

    @property
    def aic(self) -> float | None:
        return None if self.loglik is None else 2 * self._free - 2 * self.loglik

    @property
    def bic(self) -> float | None:
        return None if self.loglik is None else float(np.log(self.nobs)) * self._free - 2 * self.loglik

    @property
    def _free(self) -> int:
        return len(self.estimates.values) - len(self.estimates.fixed)

    @property
    def tests(self) -> dict[str, Test]:
        """The estimator's specification tests: `lm` or `j`."""
        if callable(self.known_tests):
            self.known_tests = self.known_tests()
        return self.known_tests

    def lm_test(self) -> Test:
        reason = (
            f"{self.estimator} has no Kalman filter" if self.origin is None else "these data are not the fitted ones"
        )
        return self.tests.get("lm") or Test.undefined("Robust LM test", "", reason)

    @property
    def curve(self) -> CurveModel:
        """The model, for a use that needs it to describe a whole curve."""
        return self.parts()[0]

    def parts(self) -> tuple[CurveModel, Measurement, Filter]:
        if not isinstance(self.model, CurveModel) or self.measurement is None or self.filter is None:
            raise InputError(
                f"{self.model.name} by {self.estimator} describes one rate, and has no factors or curve. For this, "
                "fit a model of the curve, such as vasicek, to several maturities."
            )
        return self.model, self.measurement, self.filter

    def refilter(self, panel: YieldPanel | None = None, values: Mapping[str, float] | None = None) -> Filtered:
        """The fit's own filter and measurement, on another panel of its maturities or at other parameters."""
        model, measurement, own = self.parts()
        panel = panel or self.panel
        if panel.dates[0] != self.panel.dates[0]:
            own = own.elsewhere()
        return own.run(model, measurement, panel, values or self.estimates.values)

    def factor_values(self) -> tuple[CurveModel, Array, Array]:
        """The model on the panel's dates, its parameters, and the factors at each."""
        model = self.curve.dated(self.panel.dates)
        return (
            model,
            model.vector(self.estimates.values),
            self.refilter().mean if self.state_values is None else self.state_values,
        )

    @property
    def states(self) -> "pd.DataFrame":
        """The filtered factors."""
        states = self.factor_values()[2]
        return self._by_date(states, [f"factor{k + 1}" for k in range(states.shape[1])])

    @property
    def fitted(self) -> "pd.DataFrame":
        """The model's yields at the filtered factors."""
        return self._by_date(self.yields_at(self.factor_values()[2]), self.panel.labels)

    def yields_at(self, states: Array) -> Array:
        """The model's yields on the panel's grid, given the factors at each of its dates."""
        model, params, _ = self.factor_values()
        if self.panel.maturity_by_date is None:
            return model.yields(params, states, self.panel.maturities)
        return model.yields_at(params, states, terms_by_date(self.panel))

    @property
    def residuals(self) -> "pd.DataFrame":
        """Observed less fitted yields."""
        return self.panel.yields - self.fitted

    def _by_date(self, values: Array, columns: Any) -> "pd.DataFrame":
        pandas = _pandas()
        return pandas.DataFrame(values, pandas.DatetimeIndex(self.panel.dates, name="date"), list(columns))

    def tidy(self) -> "pd.DataFrame":
        """The estimates for pandas.

        Returns:
            A row for each parameter and derived quantity, with its 95% interval. `status` is 'fixed', 'at bound',
            'derived' or empty.

        Examples:
            >>> import yieldlab as yl
            >>> fit = yl.fit(yl.example_yields().select(["3m", "2y", "10y"]), "vasicek", noise="common")
            >>> fit.tidy().columns.tolist()
            ['estimate', 'std_error', 'z', 'pvalue', 'lower', 'upper', 'status']
        """
        from scipy.special import ndtr, ndtri

        frame = _pandas().DataFrame.from_dict(self.quantities(), "index", columns=["estimate", "std_error"])
        z = frame.estimate / frame.std_error
        lower, upper = np.array([interval(name, *pair, ndtri(0.975)) for name, pair in self.quantities().items()]).T
        frame = frame.assign(z=z, pvalue=2 * ndtr(-z.abs()), lower=lower, upper=upper)
        return frame.assign(status=[self.status(name) for name in frame.index]).rename_axis("parameter")

    def status(self, name: str) -> str:
        """'fixed', 'at bound', 'derived', or '' for an ordinary estimate."""
        e = self.estimates
        return (
            "fixed" if name in e.fixed else "at bound" if name in e.at_bound else "" if name in e.values else "derived"
        )


def _without_negative_half_lives(estimates: Estimates) -> Estimates:
    """Drop the half-life of whatever is explosive, since its shocks never halve."""
    derived = {name: pair for name, pair in estimates.derived.items() if not (is_half_life(name) and pair[0] < 0)}
    return estimates if len(derived) == len(estimates.derived) else estimates._replace(derived=derived)


def _merged(old: list[str], new: list[str]) -> list[str]:
    """Each text once. A stored text without a code takes that of its twin."""
    return list({str(text): text for text in (*old, *new)}.values())


def _series(values: dict[str, float], name: str) -> "pd.Series":
    return _pandas().Series(np.array(list(values.values())), _index(tuple(values)).view(), name=name, copy=False)


@lru_cache(maxsize=32)
def _index(names: tuple[str, ...]) -> "pd.Index":
    """Kept, since building one takes a fifth as long as a small fit."""
    return _pandas().Index(names)


def _pandas() -> Any:
    """Imported late: Monte Carlo jobs and the command line do without it."""
    import pandas

    return pandas


__getattr__ = forwarding(__name__)
