"""The parametric bootstrap of a Kalman fit, and the p-value that it gives a test."""

from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from yieldlab.estimators.checks import whole_number
from yieldlab.estimators.curve.kalman import climb_again, likelihood_of
from yieldlab.estimators.curve.quasi_likelihood import QuasiLikelihood
from yieldlab.estimators.inference.tests import Test
from yieldlab.estimators.result import Result
from yieldlab.support import limits, parallel
from yieldlab.support.arrays import Array
from yieldlab.support.progress import report
from yieldlab.support.replicates import FAILURES, generator

FEWEST = 19  # with fewer, no p-value can reach 5%


class Bootstrap:
    """Panels drawn from a fit, with the data's dates, missing values and maturities.

    A Gaussian model starts from its stationary law, as its likelihood assumes. Others start from the first filtered
    state: the stationary law of a slow square-root factor piles up at zero, unlike anything in the data.
    """

    def __init__(self, fit: Result, replications: int, seed: int) -> None:
        self.likelihood = likelihood_of(fit, "The bootstrap")
        self.replications = whole_number("The number of bootstrap samples", replications, FEWEST)
        limits.check("bootstrap samples", self.replications)
        self.fit = fit
        self.seed = whole_number("seed", seed, 0)
        self.model, self.params, self.states = fit.factor_values()
        self.parameters = self.likelihood.parameters
        self.drawn = self.not_converged = 0
        self.first_error = ""

    @cached_property
    def start(self) -> Array | None:
        roots = np.isfinite(self.model.floor)
        typical = self.states.mean(axis=0)
        if not roots.any():
            return self.states[0] if self.likelihood.recursion.dates_given else None
        # A slow factor that starts near zero stays there, for good if its θ is zero, and the sample would lack it.
        drifting = self.model.transition(self.params, self.fit.panel.step).mean > 1e-3 * typical
        return np.maximum(self.states[0], np.where(roots, np.where(drifting, typical / 4, typical), -np.inf))

    def sample(self, rng: np.random.Generator) -> QuasiLikelihood:
        """The fit's likelihood on one drawn panel, with any other series drawn too."""
        data = self.fit.panel
        values = self.fit.estimates.values
        measurement = self.likelihood.measurement
        periods = np.cumsum(data.gaps)
        count = len(data.labels)
        own = self.likelihood.model
        if len(own.names) > len(self.params):  # the first state is one of the parameters
            states = own.simulate(own.vector(values), int(periods[-1]) + 1, data.step, rng)[periods]
        else:
            states = self.model.simulate(self.params, int(periods[-1]) + 1, data.step, rng, self.start)[periods]
        noise = measurement.draw(values, data.gaps, data.step, rng)
        measurement = measurement.drawn(self.model, self.params, states, data, noise)
        # A copy keeps what the panel has worked out from its dates.
        drawn = copy(data)
        yields = self.fit.yields_at(states) + noise[:, :count]
        vars(drawn).update(yields=np.where(np.isnan(data.yields), np.nan, yields), as_quoted=None)
        return self.likelihood.but(panel=drawn, measurement=measurement)

    def measured(self, measure: Callable[[Result], Any]) -> Iterator[Any]:
        """`measure` of one climb from the estimates on each sample. The caller counts failures, and Nones."""

        def replicate(number: int) -> tuple[Any, bool, str]:
            try:
                with np.errstate(all="ignore"):
                    refit = climb_again(self.fit, self.sample(generator(self.seed, "bootstrap", number)))
                    return measure(refit), refit.converged, ""
            except FAILURES as error:
                return None, True, str(error)

        for value, converged, error in parallel.each(replicate, range(self.replications)):
            self.drawn += 1
            report(f"{self.fit.model.name}: bootstrap sample {self.drawn} of {self.replications}")
            self.first_error = self.first_error or error
            self.not_converged += not converged
            if value is not None:
                yield value

    def statistics(self, test: Callable[[Result], Test] = Result.lm_test) -> Iterator[float]:
        """The test's, where they are defined."""
        return self.measured(lambda refit: test(refit).statistic)

    def too_few(self, usable: int) -> str:
        """Why no result can be given, if so many samples were lost that the rest may be unlike them."""
        if 2 * usable >= self.replications:
            return ""
        first = f" (the first: {self.first_error})" if self.first_error else ""
        return f"{self.replications - usable} of {self.replications} bootstrap samples failed{first}"


def outcomes(replications: int, failed: int, not_converged: int) -> str:
    counts = {"failed and left out": failed, "not converged": not_converged}
    parts = [f"{count} {what}" for what, count in counts.items() if count]
    return f"{replications} bootstrap samples, {', '.join(parts) or 'none failed'}"


@dataclass(frozen=True, repr=False)
class BootstrapTest(Test):
    """`pvalue` is the bootstrap's."""

    asymptotic_pvalue: float | None = None
    replications: int = 0
    failed: int = 0
    not_converged: int = 0

    def __repr__(self) -> str:
        if self.statistic is None:
            return super().__repr__()
        counts = outcomes(self.replications, self.failed, self.not_converged)
        return (
            f"{self.name}: {self.statistic:.2f}, p = {self.pvalue:.4f} ({counts}); "
            f"χ² on {self.df} df gives p = {self.asymptotic_pvalue:.4f}"
        )


def bootstrap_lm(fit: Result, replications: int, seed: int) -> BootstrapTest:
    return bootstrapped(fit, Result.lm_test, "Bootstrap LM test", replications, seed)


def bootstrapped(fit: Result, make: Callable[[Result], Test], name: str, replications: int, seed: int) -> BootstrapTest:
    """The p-value is the statistic's rank among the bootstrap's, itself included."""
    bootstrap = Bootstrap(fit, replications, seed)
    test = make(fit)
    if test.statistic is None:
        return BootstrapTest(name, test.null, None, test.df, None, test.reason)
    drawn = np.array(list(bootstrap.statistics(make)))
    counts = (test.pvalue, bootstrap.replications, bootstrap.replications - len(drawn), bootstrap.not_converged)
    if reason := bootstrap.too_few(len(drawn)):
        return BootstrapTest(name, test.null, None, test.df, None, reason, *counts)
    pvalue = (1 + int((drawn >= test.statistic).sum())) / (1 + len(drawn))
    return BootstrapTest(name, test.null, test.statistic, test.df, pvalue, "", *counts)


def rejects(
    bootstrap: Bootstrap, statistic: float, level: float, test: Callable[[Result], Test] = Result.lm_test
) -> tuple[bool, int]:
    """Whether `bootstrapped` gives a p-value of at most `level`, and how many samples failed on the way.

    It stops once the answer is no (Besag and Clifford 1991), which under a true model saves four fifths of the work.
    """
    usable = above = 0
    for drawn in bootstrap.statistics(test):
        usable = usable + 1
        above = above + (drawn >= statistic)
        if (1 + above) / (1 + bootstrap.replications) > level:
            break
    return not bootstrap.too_few(usable) and (1 + above) / (1 + usable) <= level, bootstrap.drawn - usable
