"""Bias correction and intervals from the parametric bootstrap.

Both work in the optimiser's coordinates with the logarithms undone: κθ, κ, σ and κ + λ for CIR. These keep what the
cross-section pins down apart from what is biased, so the corrected model still prices the bonds.
"""

import textwrap
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from yieldlab.estimators.inference.tests import ENDLESS, is_half_life
from yieldlab.estimators.result import Result
from yieldlab.models.base import LogAxis
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError
from yieldlab.uses.resampling.bootstrap import Bootstrap, outcomes

if TYPE_CHECKING:
    import pandas as pd

# A correction goes at most this share of the way to a bound. At a unit root there would be no long-run mean.
_FURTHEST = 0.9
# An error is wild beyond this many times the range of the middle 80%: about 25 standard deviations.
_WILD = 10.0


class Corrected(NamedTuple):
    estimate: float
    corrected: float
    lower: float
    upper: float


@dataclass(frozen=True, repr=False)
class BiasCorrection:
    """What `Fit.bias_corrected` returns. It prints as a table.

    Attributes:
        params: The corrected parameters by name, for `fit(..., fixed=)`.
        level: Of the intervals.
        replications: The number of bootstrap samples.
        failed: How many were left out.
        not_converged: How many were kept although their climb did not converge.
        limited: Whether the correction was cut short to keep the model admissible and stationary.

    Examples:
        >>> import yieldlab as yl
        >>> fit = yl.fit(yl.example_yields().select(["3m", "2y", "10y"]), "vasicek", noise="common")
        >>> fit.bias_corrected(bootstrap=39).params.index.tolist()
        ['theta', 'kappa', 'sigma', 'lambda', 'noise']
    """

    model: str
    quantities: dict[str, Corrected]
    names: tuple[str, ...]  # of the parameters
    level: float
    replications: int
    failed: int
    not_converged: int
    limited: bool  # whether the model's correction was cut short to keep it admissible and stationary

    @property
    def params(self) -> "pd.Series":
        """The corrected parameters."""
        return self.tidy().corrected[list(self.names)]

    def tidy(self) -> "pd.DataFrame":
        """The numbers for pandas.

        Returns:
            A row for each parameter and derived quantity.

        Examples:
            >>> import yieldlab as yl
            >>> fit = yl.fit(yl.example_yields().select(["3m", "2y", "10y"]), "vasicek", noise="common")
            >>> fit.bias_corrected(bootstrap=39).tidy().columns.tolist()
            ['estimate', 'corrected', 'lower', 'upper']
        """
        import pandas as pd

        return pd.DataFrame(list(self.quantities.values()), pd.Index(list(self.quantities), name="parameter"))

    def to_dict(self) -> dict[str, Any]:
        """The result for JSON.

        Returns:
            The counts, and the rows of `tidy` under `quantities`.

        Examples:
            >>> import yieldlab as yl
            >>> fit = yl.fit(yl.example_yields().select(["3m", "2y", "10y"]), "vasicek", noise="common")
            >>> fit.bias_corrected(bootstrap=39).to_dict()["replications"]
            39
        """
        counts = {key: getattr(self, key) for key in ("level", "replications", "failed", "not_converged", "limited")}
        return counts | {"quantities": {name: row._asdict() for name, row in self.quantities.items()}}

    def __repr__(self) -> str:
        width = max(map(len, self.quantities)) + 2
        lines = [f"Bias correction of {self.model}: {outcomes(self.replications, self.failed, self.not_converged)}", ""]
        lines.append(f"{'':{width}}{'estimate':>12}{'corrected':>12}{f'{100 * self.level:g}% interval':>24}")
        lines += [
            f"{name:{width}}" + "".join(f"{x:12.5g}".replace("nan", "  -") for x in row)
            for name, row in self.quantities.items()
        ]
        notes = []
        if self.limited:
            notes.append("The full correction would cross a bound, such as a unit root, and was stopped short of it.")
        if any(is_half_life(name) and row.upper == np.inf for name, row in self.quantities.items()):
            notes.append(
                "The intervals reach a unit root, where there is no long-run mean. Read a huge end of a mean's "
                "interval as no end at all."
            )
        for note in notes:
            lines += ["", textwrap.fill(f"Note: {note}", 88, subsequent_indent="  ")]
        return "\n".join(lines)


class _Coordinates:
    def __init__(self, bootstrap: Bootstrap) -> None:
        self.parameters = p = bootstrap.parameters
        self.logs = np.array([isinstance(axis, LogAxis) for axis in p.axes], bool)
        self.lower = self._unlogged(p.box.lower)
        self.upper = self._unlogged(p.box.upper)

    def _unlogged(self, point: Array) -> Array:
        return np.where(self.logs, np.exp(np.where(self.logs, point, 0.0)), point)

    def of(self, fit: Result) -> Array:
        return self._unlogged(self.parameters.point(fit.estimates.values))

    def _point(self, x: Array) -> Array:
        return np.where(self.logs, np.log(np.where(self.logs, x, 1.0)), x)

    def params(self, x: Array) -> Array:
        return self.parameters.model_params(self._point(x))

    def quantities(self, x: Array) -> dict[str, float]:
        derived = self.parameters.model.derived(self.params(x))
        return {name: float(np.real(value)) for name, value in derived.items()} | self.parameters.named(self._point(x))


def bias_corrected(fit: Result, replications: int, seed: int, level: float) -> BiasCorrection:
    """Subtract the bootstrap's mean error from the estimates; subtract each of its errors for the intervals."""
    bootstrap = _checked_bootstrap(fit, replications, seed, level)
    space = _Coordinates(bootstrap)
    here = space.of(fit)
    errors = _errors(fit, bootstrap, space, here)
    cov = np.atleast_2d(np.cov(errors.T))
    estimates = fit.quantities()
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # for a quantity that is nowhere defined
        point, limited = _admissible(bootstrap, space, here, here - errors.mean(axis=0), cov)
        corrected = space.quantities(point)
        plausible = [space.quantities(within(here - error, cov, space.lower, space.upper)) for error in errors]
        names = [name for name in estimates if name in corrected]
        intervals = _intervals(plausible, names, level)
    return BiasCorrection(
        fit.model.name,
        {name: Corrected(estimates[name][0], corrected[name], *intervals[name]) for name in names},
        tuple(fit.estimates.values),
        level,
        bootstrap.replications,
        bootstrap.replications - len(errors),
        bootstrap.not_converged,
        limited,
    )


def _checked_bootstrap(fit: Result, replications: int, seed: int, level: float) -> Bootstrap:
    """The bootstrap, once it is clear that it can give intervals of this level."""
    if not (isinstance(level, float) and 0 < level < 1):
        raise InputError(f"level must lie between 0 and 1, such as 0.95, not {level!r}.")
    bootstrap = Bootstrap(fit, replications, seed)
    if (needed := int(np.ceil(2 / (1 - level) - 1 - 1e-9))) > replications:
        raise InputError(f"A {100 * level:g}% interval needs at least {needed} bootstrap samples, not {replications}.")
    if not bootstrap.parameters.free_names:
        raise InputError("Every parameter is fixed, so there is no bias to correct. Free one.")
    return bootstrap


def _errors(fit: Result, bootstrap: Bootstrap, space: _Coordinates, here: Array) -> Array:
    """How far each sound refit lies from the estimates `here`, of shape (refits, coordinates)."""
    # The bootstrap is not valid for a parameter at its bound, so that one stays there.
    moving = np.array([name not in fit.estimates.at_bound for name in bootstrap.parameters.free_names])
    proper = bootstrap.measured(lambda refit: None if refit.modes[0].degenerate else space.of(refit))
    errors = _tame(np.array([np.where(moving, found - here, 0.0) for found in proper]))
    if reason := bootstrap.too_few(len(errors)):
        raise InputError(f"No bias correction for {fit.model.name}: {reason}. Try a model with fewer factors.")
    return errors


def _admissible(
    bootstrap: Bootstrap, space: _Coordinates, here: Array, target: Array, cov: Array
) -> tuple[Array, bool]:
    """Go from `here` towards `target` while the model stays admissible and stationary. Say whether that limited it."""
    lower = here + _FURTHEST * (space.lower - here)
    upper = here + _FURTHEST * (space.upper - here)
    corrected = within(target, cov, lower, upper)
    crossing = (target < lower) | (target > upper)
    limited = bool(crossing[: bootstrap.parameters.free].any())
    # Not every model's stationarity is a bound on one coordinate. Then shrink, as Kilian (1998) does.
    for share in np.linspace(1, 0, 21):
        shrunk = here + share * (corrected - here)
        speeds = bootstrap.model.speeds(space.params(shrunk)[: len(bootstrap.params)])
        if (speeds > 0).all():
            break
        limited = True
    return shrunk, limited


def _intervals(plausible: list[dict[str, float]], names: list[str], level: float) -> dict[str, list[float]]:
    """The lower and upper quantile of each named quantity over its plausible values."""
    table = np.array([[one[name] for name in names] for one in plausible])
    # A half-life is ranked by its speed. Where that reaches zero it is infinite, and not negative.
    lives = np.array(list(map(is_half_life, names)))
    table[:, lives] = 1 / table[:, lives]
    ends = np.nanquantile(table, [(1 - level) / 2, (1 + level) / 2], axis=0, method="weibull").T
    ends[lives] = 1 / np.maximum(ends[lives, ::-1], 0.0)
    ends[lives[:, None] & (ends > ENDLESS)] = np.inf
    ends[ends[:, 0] == ends[:, 1]] = np.nan  # fixed, or at a bound
    return dict(zip(names, ends.tolist(), strict=True))


def _tame(errors: Array) -> Array:
    """Without the refits that ran away, as one does whose sample lost a factor. A single one would swamp the mean."""
    if not len(errors):
        return errors
    low, middle, high = np.quantile(errors, [0.1, 0.5, 0.9], axis=0)
    return errors[((np.abs(errors - middle) <= _WILD * (high - low)) | (high == low)).all(axis=1)]


def within(target: Array, cov: Array, lower: Array, upper: Array) -> Array:
    """Hold at its bound each coordinate that crosses one, and move the others as their regression on those says.

    Stopping a speed alone would leave its constant to imply a wild mean.
    """
    scale = np.sqrt(cov.diagonal()) + 1e-300
    correlation = cov / scale[:, None] / scale
    point = target
    held = np.zeros(len(target), bool)
    while (crossing := ((point < lower) | (point > upper)) & ~held).any():
        held |= crossing
        stops = np.clip(point, lower, upper)[held]
        pull = np.linalg.lstsq(correlation[held][:, held], (stops - target[held]) / scale[held], rcond=1e-8)[0]
        point = target + scale * (correlation[:, held] @ pull)
        point[held] = stops
    return point
