"""The front door: `fit`, `load_fit`, and a fit with every method that uses it.

The methods import their work when they are called, so that a plain fit starts quickly.
"""

import warnings
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Self

from yieldlab.data.panel import Maturities, YieldPanel
from yieldlab.data.surveys import Surveys
from yieldlab.estimators import registry
from yieldlab.estimators.inference.tests import Test
from yieldlab.estimators.result import Result
from yieldlab.models.base import Model
from yieldlab.support import parallel
from yieldlab.support.errors import InputError, YieldlabWarning
from yieldlab.support.files import PathLike
from yieldlab.uses import USES

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from yieldlab.uses.common.arguments import Horizon
    from yieldlab.uses.common.outcome import Outcome
    from yieldlab.uses.resampling.bias import BiasCorrection


class Summary(str):
    """Text that shows as itself, not as a quoted string, in a terminal or a notebook."""

    def __repr__(self) -> str:
        return str(self)


def _issue(texts: Iterable[str], depth: int = 3) -> None:
    for text in texts:
        warnings.warn(text, YieldlabWarning, stacklevel=depth)


class Fit(Result):
    """An estimated model, from `fit` or `load_fit`. It prints as its summary, and in a notebook as a table.

    Attributes:
        params: The estimates, as a pandas Series by name.
        std_errors: Theirs; NaN for a parameter that is fixed or at a bound.
        cov: Their covariance, as a DataFrame.
        loglik: The log-likelihood, with its 2π constant. None for an estimator that has none.
        aic: Akaike's information criterion.
        bic: The Bayesian information criterion.
        nobs: The number of observations.
        converged: False if the estimates are not to be relied on.
        warnings: What needs care. Each is text with a `code`.
        notes: What is worth knowing.
        modes: Each maximum found, with `loglik`, `params` and `degenerate`. The first is the estimate.
        tests: The estimator's specification tests by name, such as 'lm' or 'j'.
        diagnostics: The estimator's own results, as its page lists them.
        states: The filtered factors, as a DataFrame by date.
        fitted: The model's yields at those factors.
        residuals: Observed less fitted yields.
        panel: The data.
        model: The model, for `yield_curve` and `simulate`.
        estimator: The estimator's name.
        options: The keywords with which `fit` repeats the estimation.

    Examples:
        >>> import yieldlab as yl
        >>> fit = yl.fit(yl.example_yields().select(["3m", "2y", "10y"]), "vasicek", noise="common")
        >>> (1e4 * fit.residuals.std()).round().to_dict()  # in basis points: one factor is too few
        {'3m': 56.0, '2y': 33.0, '10y': 66.0}
    """

    @classmethod
    def of(cls, result: Result) -> Self:
        fit = cls.__new__(cls)
        vars(fit).update(vars(result))
        return fit

    def apply(
        self, panel: YieldPanel, *, surveys: Surveys | None = None, bound: object = None, macro: object = None
    ) -> "Fit":
        """Carry the fit to other dates, at any frequency, without estimating again.

        Args:
            panel: With the fitted maturities; others are ignored. Include some history before the dates of interest.
            surveys: Newer ones, in place of the fit's own.
            bound: A longer series for a shadow-rate model's lower bound.
            macro: Newer values of the fit's macro series, as `fit` takes them.

        Returns:
            A fit with the same estimates and covariance, and with the factors filtered from `panel`.

        Examples:
            >>> import yieldlab as yl
            >>> panel = yl.example_yields()
            >>> today = yl.fit(panel.select(end=2018), "vasicek", noise="common").apply(panel)
            >>> print(today.states.index[-1].date())
            2019-12-31
        """
        from yieldlab.estimators.apply import apply

        carried = Fit.of(apply(self, panel, surveys=surveys, bound=bound, macro=macro))
        _issue(text for text in carried.warnings if text not in self.warnings)
        return carried

    def lm_test(self, bootstrap: int | None = None, *, seed: int = 1, jobs: int | None = None) -> Test:
        """Test the model's restrictions on the yields' intercepts and loadings, by a robust Lagrange multiplier test.

        Args:
            bootstrap: A number of samples of the fitted model, such as 199, from which to take the p-value. Without it
                the p-value is χ²'s, which rejects too often in samples of ordinary length.
            seed: Of those samples.
            jobs: How many cores to use, as in `fit`.

        Returns:
            The test. Without a Kalman filter it is undefined, and says so.

        Examples:
            >>> import yieldlab as yl
            >>> fit = yl.fit(yl.example_yields().select(["3m", "2y", "10y"]), "vasicek", noise="common")
            >>> fit.lm_test(bootstrap=39).pvalue  # the least that 39 samples can give
            0.025
        """
        if bootstrap is None:
            return super().lm_test()
        from yieldlab.uses.resampling.bootstrap import bootstrap_lm

        with parallel.using(jobs):
            return bootstrap_lm(self, bootstrap, seed)

    def stability_test(
        self,
        breaks: object,
        bootstrap: int | None = None,
        *,
        seed: int = 1,
        parameters: str = "all",
        jobs: int | None = None,
    ) -> Test:
        """Test that the parameters are the same in each period.

        Args:
            breaks: The first date of each new period, such as ['1979-10'].
            bootstrap: A number of samples for the p-value, as in `lm_test`.
            seed: Of those samples.
            parameters: 'all', or 'model' to leave the noise out of the test.
            jobs: How many cores to use, as in `fit`.

        Returns:
            A robust Lagrange multiplier test.

        Examples:
            >>> import yieldlab as yl
            >>> fit = yl.fit(yl.example_yields().select(["3m", "2y", "10y"]), "vasicek", noise="common")
            >>> fit.stability_test(["2008-12"]).pvalue < 0.05
            True
        """
        from yieldlab.uses.resampling.stability import stability_test

        with parallel.using(jobs):
            return stability_test(self, breaks, bootstrap, seed, parameters)

    def rolling_estimates(
        self, window: "Horizon" = "10y", every: "Horizon" = "1y", *, level: float = 0.9, jobs: int | None = None
    ) -> "Outcome":
        """Estimate again on a moving window.

        Args:
            window: Its length: a span such as '10y', or a number of sampling intervals.
            every: How far it moves.
            level: Of the intervals.
            jobs: How many cores to use, as in `fit`.

        Returns:
            A `table` by parameter and by the window's last date.

        Examples:
            >>> import yieldlab as yl
            >>> fit = yl.fit(yl.example_yields().select(["3m", "2y", "10y"]), "vasicek", noise="common")
            >>> fit.rolling_estimates("20y", every="5y").table.loc["kappa"].columns.tolist()
            ['estimate', 'std_error', 'lower', 'upper']
        """
        return self._run("rolling", jobs, window=window, every=every, level=level)

    def bias_corrected(
        self, bootstrap: int = 199, *, seed: int = 1, level: float = 0.95, jobs: int | None = None
    ) -> "BiasCorrection":
        """Take the small-sample bias out of the estimates. That of mean reversion is the largest.

        Args:
            bootstrap: The number of samples to draw from the fitted model and estimate.
            seed: Of those samples.
            level: Of the intervals.
            jobs: How many cores to use, as in `fit`.

        Returns:
            The corrected estimates, with intervals.

        Examples:
            >>> import yieldlab as yl
            >>> fit = yl.fit(yl.example_yields().select(["3m", "2y", "10y"]), "vasicek", noise="common")
            >>> fit.bias_corrected(bootstrap=39).tidy().columns.tolist()
            ['estimate', 'corrected', 'lower', 'upper']
        """
        from yieldlab.uses.resampling.bias import bias_corrected

        with parallel.using(jobs):
            return bias_corrected(self, bootstrap, seed, level)

    def smoothed_states(self, *, level: float = 0.9) -> "Outcome":
        """The factors given the whole sample, where `states` uses only the past.

        Args:
            level: Of the intervals.

        Returns:
            A `table` by factor and date.

        Examples:
            >>> import yieldlab as yl
            >>> fit = yl.fit(yl.example_yields().select(["3m", "2y", "10y"]), "vasicek", noise="common")
            >>> fit.smoothed_states().table.columns.tolist()
            ['smoothed', 'std_error', 'lower', 'upper', 'filtered']
        """
        return self._run("smoothed_states", None, level=level)

    def forecast(
        self,
        horizon: "Horizon" = "1y",
        maturities: Maturities | None = None,
        *,
        level: float = 0.9,
        given: object = None,
    ) -> "Outcome":
        """Forecast yields from the end of the sample.

        Args:
            horizon: A span such as '6m', or a number of sampling intervals.
            maturities: Any, or forward rates such as '5y5y'. By default the fitted ones.
            level: Of the intervals, which allow for future shocks, the filtered factors and the estimated parameters.
            given: A path to hold: a DataFrame by future date, whose columns are maturities or macro series, with NaN
                where nothing is held. `{"3m": 0.04}` holds a value on every date.

        Returns:
            A `table` by maturity or macro series, and date. With `given` it also has `expected_rate` and `premium`.

        Examples:
            >>> import yieldlab as yl
            >>> fit = yl.fit(yl.example_yields().select(["3m", "2y", "10y"]), "vasicek", noise="common")
            >>> fit.forecast("1y").table.loc[("10y", "2020-12-31"), ["lower", "mean", "upper"]].round(3).tolist()
            [0.013, 0.03, 0.047]
        """
        return self._run("forecast", None, horizon=horizon, maturities=maturities, level=level, given=given)

    def scenarios(
        self,
        horizon: "Horizon" = "1y",
        maturities: Maturities | None = None,
        *,
        paths: int = 1000,
        seed: int = 0,
        measure: str = "physical",
        given: object = None,
    ) -> "Outcome":
        """Draw random paths of the curve from the end of the sample.

        Args:
            horizon: A span such as '6m', or a number of sampling intervals.
            maturities: Any, or forward rates such as '5y5y'. By default the fitted ones.
            paths: How many.
            seed: The same seed gives the same paths.
            measure: 'physical', or 'risk_neutral' for pricing, which adds each path's `discount` factor.
            given: A path that every scenario follows, as in `forecast`.

        Returns:
            A `table` by path and date, with a column for each maturity.

        Examples:
            >>> import yieldlab as yl
            >>> fit = yl.fit(yl.example_yields().select(["3m", "2y", "10y"]), "vasicek", noise="common")
            >>> fit.scenarios("1y", ["2y", "10y"], paths=100).table.shape
            (1200, 2)
        """
        return self._run(
            "scenarios",
            None,
            horizon=horizon,
            maturities=maturities,
            paths=paths,
            seed=seed,
            measure=measure,
            given=given,
        )

    def term_premia(
        self,
        maturities: Maturities | None = None,
        *,
        level: float = 0.9,
        bias_corrected: bool = False,
        real_time: bool = False,
        start: object = None,
        refit: "Horizon" = "1y",
        jobs: int | None = None,
    ) -> "Outcome":
        """Split each fitted yield into the expected average short rate and a term premium.

        Args:
            maturities: Any, or forward rates such as '5y5y'. By default the fitted ones.
            level: Of the bands, which allow for the filtered factors and the estimated parameters.
            bias_corrected: Whether to correct the premia for the small-sample bias of mean reversion, as the bands'
                widths always are.
            real_time: Whether each date uses only the data up to it, for the estimates too.
            start: The first date in real time. By default that after ten years of data.
            refit: How often the model is estimated again in real time.
            jobs: How many cores to use, as in `fit`.

        Returns:
            A `table` by maturity and date, of `observed`, `fitted`, `residual`, `expected_rate` and `premium`. The
            last two also come with `_se`, `_lower` and `_upper`.

        Examples:
            >>> import yieldlab as yl
            >>> fit = yl.fit(yl.example_yields().select(["3m", "2y", "10y"]), "vasicek", noise="common")
            >>> last = fit.term_premia(["10y", "5y5y"]).table.loc["10y"].iloc[-1]
            >>> last[["fitted", "expected_rate", "premium"]].round(3).tolist()
            [0.029, 0.014, 0.015]
        """
        in_real_time = {"real_time": real_time, "start": start, "refit": refit}
        return self._run(
            "premia", jobs, maturities=maturities, level=level, bias_corrected=bias_corrected, **in_real_time
        )

    def changes(
        self, first: object = None, second: object = None, maturities: Maturities | None = None, *, level: float = 0.9
    ) -> "Outcome":
        """Split the change in yields between two dates into expected short rates and term premia.

        Args:
            first: The earlier date. A month or a year stands for its last date. By default a year before the second.
            second: The later date. By default the last.
            maturities: Any, or forward rates such as '5y5y'. By default the fitted ones.
            level: Of the bands, which are for the change itself.

        Returns:
            A `table` by maturity, with the columns of `term_premia`.

        Examples:
            >>> import yieldlab as yl
            >>> fit = yl.fit(yl.example_yields().select(["3m", "2y", "10y"]), "vasicek", noise="common")
            >>> change = fit.changes("2007-06", "2008-12", ["10y"]).table.loc["10y"]
            >>> print(abs(change.expected_rate + change.premium - change.fitted) < 1e-12)
            True
        """
        return self._run("changes", None, first=first, second=second, maturities=maturities, level=level)

    def impulse_responses(
        self,
        horizon: "Horizon" = "5y",
        maturities: Maturities | None = None,
        *,
        order: Iterable[str] | None = None,
        level: float = 0.9,
    ) -> "Outcome":
        """The responses of rates, expected rates, premia and macro series to shocks, and variance decompositions.

        Args:
            horizon: A span such as '5y', or a number of sampling intervals.
            maturities: Any, forward rates, or macro series. By default the fitted ones.
            order: A Cholesky order of macro series, maturities or factors, such as ['inflation', '3m']. Any other
                factors follow. Without it the shocks are generalised, and depend on no order.
            level: Of the intervals, which allow for the estimated parameters.

        Returns:
            A `table` by variable, shock and steps ahead, of the `response` and the shock's `share` of the variance.

        Examples:
            >>> import yieldlab as yl
            >>> fit = yl.fit(yl.example_yields().select(["3m", "2y", "10y"]), "vasicek", noise="common")
            >>> print(fit.impulse_responses("1y", "10y").table.loc["10y", "factor1", 12].share.round(6))
            1.0
        """
        return self._run("impulse_responses", None, horizon=horizon, maturities=maturities, order=order, level=level)

    def shadow_rate(self, *, level: float = 0.9, sensitivity: float = 0.0025, smoothed: bool = False) -> "Outcome":
        """The shadow rate of shadow2 or shadow3. Under the bound, its level and its changes depend on the model.

        Args:
            level: Of the band.
            sensitivity: The model is also estimated with the bound lower and higher by this much, unless it is 0.
            smoothed: Whether each date uses the whole sample.

        Returns:
            A `table` by date, of `shadow_rate` with its band, `bound`, `short_rate`, and from the other bounds
            `bound_lowered` and `bound_raised`.

        Examples:
            >>> import yieldlab as yl
            >>> panel = yl.example_yields().select(["3m", "2y", "10y"], start=2005)
            >>> table = yl.fit(panel, "shadow2", bound=0, noise="common").shadow_rate(sensitivity=0).table
            >>> print(table.shadow_rate["2012"].max() < 0)
            True
        """
        return self._run("shadow_rate", None, level=level, sensitivity=sensitivity, smoothed=smoothed)

    def bound_probability(self, horizon: "Horizon" = "3y", *, level: float = 0.9) -> "Outcome":
        """The chance that the short rate of shadow2 or shadow3 is at its bound, on each date ahead.

        Args:
            horizon: A span such as '3y', or a number of sampling intervals.
            level: Of the interval for the estimated parameters.

        Returns:
            A `table` by date, of the `probability` with its interval, and the chances of being there `throughout` and
            `at_some_time` until then.

        Examples:
            >>> import yieldlab as yl
            >>> panel = yl.example_yields().select(["3m", "2y", "10y"], start=2005, end=2012)
            >>> table = yl.fit(panel, "shadow2", bound=0, noise="common").bound_probability("1y").table
            >>> len(table), table.probability.between(0, 1).all().item()
            (12, True)
        """
        return self._run("bound_probability", None, horizon=horizon, level=level)

    def backtest(
        self,
        horizons: "Horizon | Iterable[Horizon] | None" = None,
        *,
        start: object = None,
        refit: "Horizon" = "1y",
        search: bool = False,
        maturities: Maturities | None = None,
        rivals: object = None,
        jobs: int | None = None,
    ) -> "Outcome":
        """Compare forecasts out of sample with those of a random walk, and of other models.

        Args:
            horizons: By default 1, 6 and 12 months.
            start: The first date from which to forecast. By default the middle of the sample.
            refit: How often the model is estimated again, on the data so far.
            search: Whether each estimation is a global search. Otherwise only the first is, and the rest climb from
                the previous estimates.
            maturities: Fitted ones, or forward rates between them.
            rivals: Other fits on the same dates, or names of models: a list, or a dict with names of your own. Each
                is estimated again on the same windows, with its own estimator and options.
            jobs: How many cores to use, as in `fit`.

        Returns:
            A `table` by maturity and steps ahead. `ratio` is the model's root mean squared error over the random
            walk's, and `dm` and `pvalue` are the Diebold-Mariano test. A rival called `dns` adds `rmse_dns`,
            `ratio_dns`, `dm_dns` and `pvalue_dns`.

        Examples:
            >>> import yieldlab as yl
            >>> fit = yl.fit(yl.example_yields().select(["3m", "2y", "10y"]), "vasicek", noise="common")
            >>> fit.backtest("6m", start=2010, refit="5y").table.ratio.round(1).to_dict()
            {('3m', 6): 1.5, ('2y', 6): 1.4, ('10y', 6): 1.3}
        """
        windows = {"start": start, "refit": refit, "search": search}
        return self._run("backtest", jobs, horizons=horizons, maturities=maturities, rivals=rivals, **windows)

    def regressions(
        self,
        name: str = "campbell_shiller",
        maturities: Maturities | None = None,
        *,
        holding: "Horizon | None" = None,
        lags: int | None = None,
        bootstrap: int = 1000,
        seed: int = 1,
        with_noise: bool = True,
        level: float = 0.9,
    ) -> "Outcome":
        """Test the model's prices of risk: set the data's regressions beside those in samples from the model.

        Args:
            name: 'fama_bliss', 'campbell_shiller' or 'cochrane_piazzesi'.
            maturities: As in `yieldlab.regressions`.
            holding: Likewise.
            lags: Likewise.
            bootstrap: The number of samples to draw, each with the data's dates and maturities.
            seed: Of those samples.
            with_noise: Whether they have the fit's measurement noise.
            level: The share of the samples between `model_slope_lower` and `model_slope_upper`.

        Returns:
            A `table` by maturity, with the data's `slope`, `std_error` and `r2`, the samples' mean `model_slope`, and
            a `pvalue` that is small if the model seldom gives a slope like the data's.

        Examples:
            >>> import yieldlab as yl
            >>> panel = yl.example_yields("mcculloch_kwon").select(["1m", "1y", "5y", "10y"], start=1952)
            >>> test = yl.fit(panel, "vasicek", noise="common").regressions(bootstrap=199, with_noise=False)
            >>> print(test.table.pvalue["10y"] < 0.05)  # constant premia cannot give the data's slope
            True
        """
        design = {"regression": name, "maturities": maturities, "holding": holding, "lags": lags}
        return self._run(
            "regressions", None, **design, bootstrap=bootstrap, seed=seed, with_noise=with_noise, level=level
        )

    def excess_returns(
        self, maturities: Maturities | None = None, *, holding: "Horizon" = "1y", level: float = 0.9
    ) -> "Outcome":
        """The return that the model expects from each bond on each date, in excess of the safe one.

        Args:
            maturities: Any that outlast the holding period. By default the fitted ones that do.
            holding: How long each bond is held: a span such as '3m', or a number of sampling intervals.
            level: Of the bands, which allow for the filtered factors and the estimated parameters.

        Returns:
            A `table` by maturity and date of purchase, with log returns a year.

        Examples:
            >>> import yieldlab as yl
            >>> fit = yl.fit(yl.example_yields().select(["3m", "2y", "10y"]), "vasicek", noise="common")
            >>> fit.excess_returns("10y").table.columns.tolist()
            ['expected', 'std_error', 'lower', 'upper', 'realised']
        """
        return self._run("excess_returns", None, maturities=maturities, holding=holding, level=level)

    def residual_diagnostics(self, *, lags: int = 12) -> "Outcome":
        """The size of the residuals, and tests of the one-step forecast errors.

        Args:
            lags: Of the Ljung-Box tests.

        Returns:
            A `table` by maturity.

        Examples:
            >>> import yieldlab as yl
            >>> fit = yl.fit(yl.example_yields().select(["3m", "2y", "10y"]), "vasicek", noise="common")
            >>> fit.residual_diagnostics().table.autocorr.round(1).to_dict()
            {'3m': 0.9, '2y': 0.8, '10y': 0.9}
        """
        return self._run("diagnostics", None, lags=lags)

    def use(self, name: str, /, *, jobs: int | None = None, **options: Any) -> "Outcome":
        """Run a use by its name. This is how to run one of your own, after `register`.

        Args:
            name: Such as 'forecast'.
            jobs: How many cores to use, as in `fit`.
            **options: The use's own.

        Returns:
            Its result, with a `table`.

        Examples:
            >>> import yieldlab as yl
            >>> fit = yl.fit(yl.example_yields().select(["3m", "2y", "10y"]), "vasicek", noise="common")
            >>> len(fit.use("forecast", horizon="6m", maturities="10y").table)
            6
        """
        return self._run(name, jobs, **options)

    def _run(self, name: str, jobs: int | None, /, **options: Any) -> "Outcome":
        with parallel.using(jobs):
            outcome: Outcome = USES.find(name).of(**options).run(self)
        _issue(outcome.warnings, 4)
        return outcome

    def summary(self) -> str:
        """The estimates, tests, warnings and notes.

        Returns:
            The text as which the fit prints.

        Examples:
            >>> import yieldlab as yl
            >>> fit = yl.fit(yl.example_yields().select(["3m", "2y", "10y"]), "vasicek", noise="common")
            >>> print(fit.summary())
            Vasicek (vasicek) by kalman
            456 observations, 1982-01-31 to 2019-12-31; 3m, 2y, 10y
            ...
        """
        from yieldlab.display.summary import summary

        return Summary(summary(self))

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        from yieldlab.display.comparison import compare

        return compare(self).to_html()

    def to_latex(self) -> str:
        """The estimates for a paper. `compare` puts several fits in one table.

        Returns:
            LaTeX for a document that loads booktabs, graphicx and longtable.

        Examples:
            >>> import yieldlab as yl
            >>> fit = yl.fit(yl.example_yields().select(["3m", "2y", "10y"]), "vasicek", noise="common")
            >>> "toprule" in fit.to_latex()
            True
        """
        from yieldlab.display.comparison import compare

        return compare(self).to_latex()

    def plot(self, kind: str | None = None) -> "Figure":
        """Draw the fit.

        Args:
            kind: 'factors' (the default for a curve), 'curves', 'residuals', 'loadings' or 'yields'.

        Returns:
            A matplotlib figure.

        Examples:
            >>> import yieldlab as yl
            >>> fit = yl.fit(yl.example_yields().select(["3m", "2y", "10y"]), "vasicek", noise="common")
            >>> fit.plot("residuals").savefig("residuals.png")
        """
        from yieldlab.display.fit_plots import plot

        return plot([self], kind)

    def save(self, path: PathLike) -> None:
        """Write the fit for `load_fit`. The file holds the data too: do not pass it on if they are licensed.

        Args:
            path: Of a JSON file.

        Examples:
            >>> import yieldlab as yl
            >>> fit = yl.fit(yl.example_yields().select(["3m", "2y", "10y"]), "vasicek", noise="common")
            >>> fit.save("fit.json")
        """
        from yieldlab.estimators.storage import save_fit

        save_fit(self, path)


def estimate(
    panel: YieldPanel,
    model: PathLike | Mapping[str, Any] | Model,
    estimator: str | None = None,
    start: Mapping[str, float] | None = None,
    fixed: Mapping[str, float] | None = None,
    jobs: int | None = None,
    **options: Any,
) -> Fit:
    """`fit`, with the warnings left in the result and not issued."""
    if not isinstance(panel, YieldPanel):
        raise InputError(f"fit takes a YieldPanel, not a {type(panel).__name__}. Make one with read_yields.")
    with parallel.using(jobs):
        return Fit.of(registry.estimate(panel, model, estimator, start, fixed, **options))


def fit(
    panel: YieldPanel,
    model: PathLike | Model,
    estimator: str | None = None,
    *,
    start: Mapping[str, float] | None = None,
    fixed: Mapping[str, float] | None = None,
    jobs: int | None = None,
    **options: Any,
) -> Fit:
    """Estimate a term-structure model.

    The yields are taken as a model's curve, which a few unobserved factors move, plus noise. By default a Kalman
    filter finds the factors, and a global search maximises its likelihood, with the same result on every run. Rates
    are continuously compounded decimals a year, and time is in years. The first fit of each kind compiles, once.

    Read the warnings: each names its remedy. They are issued as `YieldlabWarning`, and kept in the result.

    Args:
        panel: The yields, from `read_yields`, `example_yields` or `simulate`.
        model: A name, a YAML file, or the result of `affine_model`. The command `yieldlab models` lists the names.

            - 'auto': the recommended model for term premia. It chooses the maturities and the frequency too.
            - 'vasicek', 'cir', 'cir2', 'cir3': the classic models.
            - 'a0_3', 'afns', 'acm': Gaussian models, for term premia and forecasts.
            - 'dns', 'dns_correlated': dynamic Nelson-Siegel, the usual benchmark for forecasts.
            - 'shadow2', 'shadow3': for samples with rates at a lower bound.
            - 'ckls': one short rate, without a curve.
        estimator: By default the model's own, which for most is 'kalman'. Others are 'exact_filter', 'exact_ml',
            'emm' and 'gmm'.
        start: Values by name, such as another fit's `params`, for one local climb in place of the search.
        fixed: Values by name to hold fixed.
        jobs: How many cores to use, or -1 for all. The results are the same for any number.
        **options: The estimator's and the model's own. The Kalman filters take these, defaults first:

            - noise: 'maturity' estimates a standard deviation for each yield; 'common' one for all.
            - noise_process: 'white'; or 'ar1', whose standard errors hold when the residuals persist.
            - surveys: None; or forecasts from `read_surveys`, which anchor term premia.
            - survey_process: 'white'; or 'ar1', since forecasters' errors persist.
            - sharpe: None; or the Sharpe ratio of a prior on the prices of risk, such as 0.5.
            - long_run: None; or a view of the short rate five to ten years ahead and its standard deviation, such as
              (0.025, 0.01). The view may be a series by date.
            - macro: None; or up to four macro series as unspanned factors of a0_3 and the like: a DataFrame by
              date, a file, or the result of `read_macro`. `macro_lag` is the months until each value is published.
            - initial: 'stationary'; 'conditional' on the first date, as in most papers; or 'parameter'.
            - errors: 'robust'; 'adjusted', which is better for slow factors; 'conditional', which leaves out what
              the first date says; 'information' or 'outer_product'.
            - degenerate: 'set_aside' passes over a maximum that only fits noise; 'keep' takes the highest.

    Returns:
        The estimates, with methods for tests, forecasts and term premia. Print it for a summary.

    Raises:
        InputError: If the data or the arguments do not suit the model.

    Examples:
        >>> import yieldlab as yl
        >>> panel = yl.example_yields("mcculloch_kwon").select(["3m", "1y", "5y", "10y"], start="1964-07")
        >>> fit = yl.fit(panel, "vasicek")
        >>> fit.warned("autocorrelated_residuals")
        True

        So the standard errors are too small. Let the noise persist:

        >>> fit = yl.fit(panel, "vasicek", noise_process="ar1")
        >>> fit.tidy().loc[["theta", "kappa", "rho"], ["estimate", "std_error"]].round(2)
                   estimate  std_error
        parameter
        theta          0.06       0.03
        kappa          0.10       0.02
        rho            0.95       0.01
    """
    result = estimate(panel, model, estimator, start, fixed, jobs, **options)
    _issue(result.warnings)
    return result


def regressions(
    panel: YieldPanel,
    name: str = "campbell_shiller",
    maturities: Maturities | None = None,
    *,
    holding: "Horizon | None" = None,
    lags: int | None = None,
) -> "Outcome":
    """Test the expectations hypothesis, that term premia are constant, by regressions on the yields.

    Args:
        panel: The yields.
        name: 'fama_bliss', 'campbell_shiller' or 'cochrane_piazzesi'.
        maturities: The bonds to report. By default all that suit the regression.
        holding: The holding period. By default it is a year, and for Campbell and Shiller the shortest maturity.
        lags: Of the Newey-West standard errors, in sampling intervals. By default one and a half holding periods.

    Returns:
        A `table` by maturity, of the `slope`, its `std_error`, the `r2` and the number of dates `n`. For Cochrane and
        Piazzesi the slope is the loading on their factor, whose weights are in `details["factor"]`.

    Examples:
        >>> import yieldlab as yl
        >>> panel = yl.example_yields("mcculloch_kwon").select(start="1952-01", end="1987-02")
        >>> yl.regressions(panel, "campbell_shiller", ["5y", "10y"]).table.slope.round(1).to_dict()
        {'5y': -3.0, '10y': -5.0}
    """
    if not isinstance(panel, YieldPanel):
        raise InputError(f"regressions takes a YieldPanel, not a {type(panel).__name__}. Make one with read_yields.")
    use = USES["regressions"].of(regression=name, maturities=maturities, holding=holding, lags=lags)
    outcome: Outcome = use.run_on_data(panel)
    _issue(outcome.warnings)
    return outcome


def load_fit(path: PathLike, model: Model | None = None) -> Fit:
    """Read what `Fit.save` or `yieldlab fit --save` wrote, in this release or an earlier one.

    Args:
        path: Of the JSON file.
        model: For a class of your own that is not registered. Loading a fit never imports code.

    Returns:
        The fit, with its data.

    Examples:
        >>> import yieldlab as yl
        >>> fit = yl.fit(yl.example_yields().select(["3m", "2y", "10y"]), "vasicek", noise="common")
        >>> fit.save("fit.json")
        >>> yl.load_fit("fit.json").params.equals(fit.params)
        True
    """
    from yieldlab.estimators.storage import load

    return Fit.of(load(path, model))
