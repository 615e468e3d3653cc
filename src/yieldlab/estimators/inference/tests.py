"""Hypothesis tests and intervals."""

from dataclasses import dataclass

import numpy as np

from yieldlab.estimators.inference.covariance import inverse
from yieldlab.support.arrays import Array

# A speed at the bound that stands for zero gives no half-life of 693,147 years: beyond this one it is infinite.
ENDLESS = 5e4


@dataclass(frozen=True)
class Test:
    """A χ² test. A bootstrap's also has `asymptotic_pvalue`, `replications`, `failed` and `not_converged`.

    Attributes:
        name: Which test it is.
        null: Its null hypothesis, in words.
        statistic: None where the test is undefined.
        df: The degrees of freedom.
        pvalue: None where the test is undefined.
        reason: Why it is undefined.

    Examples:
        >>> import yieldlab as yl
        >>> fit = yl.fit(yl.example_yields().select(["3m", "2y", "10y"]), "vasicek", noise="common")
        >>> test = fit.lm_test()
        >>> test.df, test.pvalue < 0.05
        (3, True)
    """

    name: str
    null: str
    statistic: float | None
    df: int
    pvalue: float | None
    reason: str = ""

    __test__ = False  # not for pytest to collect

    @classmethod
    def chi_square(cls, name: str, null: str, statistic: float, df: int) -> "Test":
        from scipy.special import chdtrc

        if df <= 0:
            return cls.undefined(name, null, "it has no degrees of freedom")
        if not np.isfinite(statistic):
            return cls(name, null, None, df, None, "its covariance matrix is singular")
        return cls(name, null, float(statistic), df, float(chdtrc(df, max(statistic, 0.0))))

    @classmethod
    def undefined(cls, name: str, null: str, reason: str) -> "Test":
        return cls(name, null, None, 0, None, reason)

    def __repr__(self) -> str:
        if self.statistic is None:
            return f"{self.name}: undefined, because {self.reason}"
        return f"{self.name}: {self.statistic:.2f} on {self.df} df, p = {self.pvalue:.4f} (null: {self.null})"


def is_half_life(name: str) -> bool:
    return name.startswith("half_life")


def interval(name: str, value: float, se: float, z: float) -> tuple[float, float]:
    """The normal interval. A half-life's is its speed's, inverted, so it is infinite where that reaches zero."""
    if not is_half_life(name):
        return value - z * se, value + z * se
    with np.errstate(all="ignore"):
        speeds = 1 / np.float64(value) + np.array([z, -z]) * se / np.float64(value) ** 2
        lower, upper = 1 / np.maximum(speeds, 0.0)
    return float(lower), float(upper)


def wald(distance: Array, cov: Array) -> float:
    """The statistic for estimates that lie `distance` from their values under the null."""
    return float(distance @ inverse(cov) @ distance)


def robust_lm(scores: Array, information: Array, tested: int) -> float:
    """White's (1982) statistic for the last `tested` parameters, from scores at the restricted estimates.

    It is S'F¹¹ C₁₁⁻¹ F¹¹S with C = F⁻¹GF⁻¹, computed from the tested scores net of their projection on the others.
    """
    kept = len(information) - tested
    net = scores[:, kept:] - scores[:, :kept] @ inverse(information[:kept, :kept]) @ information[:kept, kept:]
    total = net.sum(axis=0)
    return float(total @ inverse(net.T @ net) @ total)


def most_informative(information: Array, kept: int, count: int) -> list[int]:
    """The `count` parameters after the first `kept` that are least explained by those and by each other.

    Fewer, if what is left of the others is so little that rounding would decide the statistic.
    """
    scale = np.sqrt(information.diagonal())
    unit = information / (scale[:, None] * scale)
    rest = unit[kept:, kept:] - unit[kept:, :kept] @ inverse(unit[:kept, :kept]) @ unit[:kept, kept:]
    chosen = []
    for _ in range(count):
        best = int(np.argmax(rest.diagonal()))
        if not rest[best, best] > 1e-9:
            break
        chosen.append(kept + best)
        rest = rest - np.outer(rest[best], rest[best]) / rest[best, best]
    return sorted(chosen)
