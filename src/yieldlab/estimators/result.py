"""What every estimator returns."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from yieldlab.arrays import Array
from yieldlab.data.panel import Maturities, YieldPanel
from yieldlab.errors import InputError
from yieldlab.estimators.parameters import Estimates
from yieldlab.files import PathLike
from yieldlab.inference.tests import Test
from yieldlab.models.base import AffineModel, Model

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from yieldlab.forecasting.outcome import Horizon, Outcome
    from yieldlab.montecarlo.bias import BiasCorrection


class Mode(NamedTuple):
    """One local maximum. A degenerate one has a factor with a half-life under half a sampling interval."""

    loglik: float
    params: dict[str, float]
    degenerate: bool


class Summary(str):
    """Text that shows as itself, not as a quoted string, in a terminal or a notebook."""

    def __repr__(self) -> str:
        return str(self)


@dataclass(eq=False, repr=False)
class Fit:
    """An estimated model. It prints as its summary."""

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
    _states: Array | None = None
    _tests: dict[str, Test] | Callable[[], dict[str, Test]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        """Add what needs saying whatever the estimator. A loaded fit has it already."""
        e = self.estimates
        warnings, notes = [], self.model.notes(self.model.vector(e.values), self.panel.gaps.sum() * self.panel.step)
        if not self.converged:
            warnings.append("The optimiser did not converge: these are not estimates to rely on. Try another start.")
        if e.at_bound:
            warnings.append(
                f"At a bound, so without a standard error and held fixed in tests: {', '.join(e.at_bound)}."
            )
        if any(math.isnan(se) and name not in e.at_bound + e.fixed for name, se in self._std_errors.items()):
            warnings.append("Some standard errors are undefined: these data do not identify every parameter. Fix one.")
        warnings += [note for note in notes if "nearly integrated" in note]
        self.warnings = list(dict.fromkeys(self.warnings + warnings))
        self.notes = [note for note in dict.fromkeys(self.notes + notes) if note not in self.warnings]

    @cached_property
    def _std_errors(self) -> dict[str, float]:
        pairs = zip(self.estimates.values, self.estimates.cov.diagonal().tolist(), strict=True)
        return {name: math.sqrt(variance) if variance >= 0 else math.nan for name, variance in pairs}

    def quantities(self) -> dict[str, tuple[float, float]]:
        """Value and standard error of each parameter and each function of them, such as a half-life."""
        own = {name: (value, self._std_errors[name]) for name, value in self.estimates.values.items()}
        return own | {name: pair for name, pair in self.estimates.derived.items() if name not in own}

    @property
    def params(self) -> "pd.Series":
        return _pandas().Series(self.estimates.values, name="estimate")

    @property
    def std_errors(self) -> "pd.Series":
        """NaN for a parameter that is fixed or at a bound."""
        return _pandas().Series(self._std_errors, name="std_error")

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
        if callable(self._tests):
            self._tests = self._tests()
        return self._tests

    def lm_test(self, bootstrap: int | None = None, *, seed: int = 1) -> Test:
        """The robust LM test of the model's restrictions on the intercepts and loadings.

        With `bootstrap`, the p-value comes from that many samples of the fitted model, such as 199, and not from χ².
        """
        if bootstrap is not None:
            from yieldlab.montecarlo.bootstrap import bootstrap_lm

            return bootstrap_lm(self, bootstrap, seed)
        return self.tests.get("lm") or Test.undefined("Robust LM test", "", f"{self.estimator} has no Kalman filter")

    def bias_corrected(self, bootstrap: int = 199, *, seed: int = 1, level: float = 0.95) -> "BiasCorrection":
        """The estimates less their small-sample bias, with intervals, from that many samples of the fitted model."""
        from yieldlab.montecarlo.bias import bias_corrected

        return bias_corrected(self, bootstrap, seed, level)

    def factor_values(self) -> tuple[AffineModel, Array, Array]:
        """The affine model, its parameters, and the factors at each date."""
        if self._states is None or not isinstance(self.model, AffineModel):
            raise InputError(f"{self.model.name} by {self.estimator} describes one rate, and has no factors or curve.")
        return self.model, self.model.vector(self.estimates.values), self._states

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
        terms = self.panel.maturity_by_date
        if terms is None:
            return model.yields(params, states, self.panel.maturities)
        maturities, rows = np.unique(np.where(np.isnan(terms), self.panel.maturities, terms), return_inverse=True)
        curves = model.yields(params, states, maturities)
        return np.take_along_axis(curves, rows.reshape(terms.shape), axis=1)

    @property
    def residuals(self) -> "pd.DataFrame":
        """Observed less fitted yields."""
        return self.panel.yields - self.fitted

    def _by_date(self, values: Array, columns: Any) -> "pd.DataFrame":
        pandas = _pandas()
        return pandas.DataFrame(values, pandas.DatetimeIndex(self.panel.dates, name="date"), list(columns))

    def tidy(self) -> "pd.DataFrame":
        """One row for each parameter and derived quantity: estimate, standard error, z, p-value, 95% interval."""
        from scipy.special import ndtr, ndtri

        frame = _pandas().DataFrame.from_dict(self.quantities(), "index", columns=["estimate", "std_error"])
        z, margin = frame.estimate / frame.std_error, ndtri(0.975) * frame.std_error
        frame = frame.assign(
            z=z, pvalue=2 * ndtr(-z.abs()), lower=frame.estimate - margin, upper=frame.estimate + margin
        )
        return frame.assign(status=[self.status(name) for name in frame.index]).rename_axis("parameter")

    def status(self, name: str) -> str:
        """'fixed', 'at bound', 'derived', or '' for an ordinary estimate."""
        e = self.estimates
        return (
            "fixed" if name in e.fixed else "at bound" if name in e.at_bound else "" if name in e.values else "derived"
        )

    def smoothed_states(self, *, level: float = 0.9) -> "Outcome":
        """The factors given the whole sample. Like the five methods below, it gives a `table`, `notes` and `plot()`."""
        from yieldlab.forecasting.smoothing import smoothed_states

        return smoothed_states(self, level)

    def forecast(
        self, horizon: "Horizon" = "1y", maturities: Maturities | None = None, *, level: float = 0.9
    ) -> "Outcome":
        """Yields with intervals at each date up to `horizon`: a number of sampling intervals, or a span like '6m'."""
        from yieldlab.forecasting.forecasts import forecast

        return forecast(self, horizon, maturities, level)

    def scenarios(
        self, horizon: "Horizon" = "1y", maturities: Maturities | None = None, *, paths: int = 1000, seed: int = 0
    ) -> "Outcome":
        """Random paths of the curve from the end of the sample."""
        from yieldlab.forecasting.forecasts import scenarios

        return scenarios(self, horizon, maturities, paths, seed)

    def term_premia(self, maturities: Maturities | None = None, *, level: float = 0.9) -> "Outcome":
        """Each fitted yield as the expected average short rate plus a term premium, with bands."""
        from yieldlab.forecasting.premia import term_premia

        return term_premia(self, maturities, level)

    def backtest(
        self,
        horizons: "Horizon | Iterable[Horizon] | None" = None,
        *,
        start: object = None,
        refit: "Horizon" = "1y",
        search: bool = False,
    ) -> "Outcome":
        """Forecasts from each date since `start` (the middle of the sample) against those of a random walk.

        The model is estimated afresh every `refit` on the data so far: by a global search the first time, and then
        from the previous estimates unless `search`. Horizons default to 1, 6 and 12 months.
        """
        from yieldlab.forecasting.backtest import backtest

        return backtest(self, horizons, start, refit, search)

    def residual_diagnostics(self, *, lags: int = 12) -> "Outcome":
        """The size of the residuals, and tests of the one-step forecast errors."""
        from yieldlab.forecasting.diagnostics import residual_diagnostics

        return residual_diagnostics(self, lags)

    def summary(self) -> str:
        from yieldlab.reporting.summary import summary

        return Summary(summary(self))

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        from yieldlab.reporting.comparison import compare

        return compare(self).to_html()

    def to_latex(self) -> str:
        """A booktabs table."""
        from yieldlab.reporting.comparison import compare

        return compare(self).to_latex()

    def plot(self, kind: str | None = None) -> "Figure":
        """'factors' (the default for a curve), 'curves', 'residuals', 'loadings' or 'yields'."""
        from yieldlab.reporting.fit_plots import plot

        return plot([self], kind)

    def save(self, path: PathLike) -> None:
        """Write the fit and its data as JSON, for `load_fit`."""
        from yieldlab.estimators.storage import save_fit

        save_fit(self, path)


def _pandas() -> Any:
    """Imported late: Monte Carlo jobs and the command line do without it."""
    import pandas

    return pandas
