"""One use of a fit: its options, its computation, its cells and its figure."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self, dataclass_transform

import numpy as np
import pandas as pd

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.result import Result
from yieldlab.support.errors import InputError, unknown
from yieldlab.uses.common.drawing import draw_table
from yieldlab.uses.common.guard import withhold_the_absurd
from yieldlab.uses.common.options import Declared, declared_options
from yieldlab.uses.common.outcome import Outcome

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Row(NamedTuple):
    """Some of a use's cells in a study.

    Attributes:
        parameter: That part of their key.
        statistics: Each cell's statistic, and its value.
        part: What is added to the name of their panel, such as '6 months ahead'.

    Examples:
        >>> from yieldlab.parts import Row
        >>> Row("yield_10y", {"mean": 0.04}).statistics
        {'mean': 0.04}
    """

    parameter: str
    statistics: Mapping[str, float]
    part: str = ""


@dataclass_transform(frozen_default=True, kw_only_default=True)
class Use:
    """Something to compute from a fit. A subclass has a `name`, annotated options with defaults, and `compute`.

    Once it is registered, it is a command, a kind of analysis and a kind of figure, and `Fit.use` runs it. The first
    line of its docstring describes the command. An option called `horizon` becomes `horizons` in an analysis, whose
    cells are then the rows of the table with those `steps`.

    Attributes:
        name: Of its command, analysis and figure.
        estimate: The column to which a table's `lower`, `upper` and `std_error` belong. An interval that is not
            finite, or is far wider than the yields' own range, is withheld. So is one in `x_lower`, `x_upper` and
            `x_se`, which belong to the column `x`.
        kept: The `details` that its figure needs, if computing it is dear. A study's figure then draws what the
            analysis kept. With None, the figure takes the use's options and computes it again.
        needs_fit: False if it has a method `compute_on_data(panel)` too. Its command then takes yields without a
            model, and its analysis needs no `fits`.

    Examples:
        >>> import pandas as pd
        >>> import yieldlab as yl
        >>> from yieldlab.parts import Outcome, Use
        >>> class Slope(Use):
        ...     name = "slope"
        ...     long: str = "10y"
        ...     def compute(self, fit):
        ...         slope = fit.fitted[self.long] - fit.fitted["3m"]
        ...         return Outcome("The fitted slope", pd.DataFrame({"slope": slope}))
        >>> fit = yl.fit(yl.example_yields().select(["3m", "2y", "10y"]), "vasicek", noise="common")
        >>> Slope(long="2y").run(fit).table.shape
        (456, 1)
    """

    name: ClassVar[str]
    kind: ClassVar[str] = ""  # in JSON, if it is not the name
    estimate: ClassVar[str] = "estimate"
    kept: ClassVar[tuple[str, ...] | None] = None
    needs_fit: ClassVar[bool] = True
    tabulated_horizons: ClassVar[tuple[str, ...]] = ()  # an analysis's default, if it is not the one `horizon`

    def __init_subclass__(cls) -> None:
        described = cls.__doc__
        dataclass(frozen=True, kw_only=True)(cls)
        cls.__doc__ = described

    def __post_init__(self) -> None:
        for name, _, _, option in self.options():
            if isinstance(getattr(self, name), Iterator):  # which a check would use up
                object.__setattr__(self, name, list(getattr(self, name)))
            if option.check is not None and getattr(self, name) is not None:
                option.check(getattr(self, name))

    @classmethod
    def options(cls) -> list[Declared]:
        """Its options, in the order in which they are declared."""
        return _options(cls)

    @classmethod
    def of(cls, **options: Any) -> Self:
        """The use with these options. One that is unknown or missing gets an `InputError`."""
        known = {one.name: one.default for one in cls.options()}
        if unexpected := [name for name in options if name not in known]:
            raise unknown(f"option of {cls.name}", unexpected[0], known)
        if missing := [name for name, default in known.items() if default is ... and name not in options]:
            raise InputError(f"{cls.name} needs the option {missing[0]}.")
        return cls(**options)

    @classmethod
    def summary(cls) -> str:
        """The first line of its description."""
        return inspect.cleandoc(cls.__doc__ or f"Compute {cls.name} from a fit.").splitlines()[0]

    def run(self, fit: Result) -> Outcome:
        """Compute the use, and withhold whatever cannot be true."""
        outcome = self.compute(fit)
        if not isinstance(outcome, Outcome):
            raise InputError(f"{type(self).__name__}.compute must return an Outcome, not a {type(outcome).__name__}.")
        outcome.use = self
        outcome.panel = fit.panel
        withhold_the_absurd(outcome, fit)
        return outcome

    def run_on_data(self, panel: YieldPanel) -> Outcome:
        """Compute what the use says of the yields alone."""
        outcome = self.compute_on_data(panel)
        outcome.use = self
        outcome.panel = panel
        return outcome

    def compute_on_data(self, panel: YieldPanel) -> Outcome:
        """The result without a fit, unless it `needs_fit`."""
        raise InputError(f"{self.name} needs a fit.")

    def compute(self, fit: Any) -> Outcome:
        """The result for this fit."""
        raise InputError(f"{type(self).__name__} needs a method compute(self, fit).")

    def rates(self, table: pd.DataFrame) -> list[str]:
        """The table's columns that are interest rates. These are held against the range of the fitted yields."""
        return []

    def is_rate(self, outcome: Outcome) -> Any:
        """Which rows hold rates in those columns. The others hold a fit's macro series, in their own units."""
        return ~outcome.table.index.get_level_values(0).isin(outcome.details.get("macro", ()))

    def impossible(self, outcome: Outcome) -> tuple[Any, list[str], str]:
        """Rows that the use itself knows cannot be true, the columns to withhold there, and the reason as a clause."""
        return np.zeros(len(outcome.table), bool), [], ""

    def digest(self, outcome: Outcome) -> pd.DataFrame:
        """What is printed, in the units that the title names. By default that is the table's last rows."""
        return outcome.table.tail(20)

    def cells(self, outcome: Outcome) -> Iterator[Row]:
        """Its cells in a study. By default each row of the table is a parameter, and each column a statistic."""
        for labels, row in outcome.table.select_dtypes("number").iterrows():
            yield Row("_".join(map(_as_text, labels if isinstance(labels, tuple) else (labels,))), row)

    def draw(self, outcome: Outcome) -> "Figure":
        """Its figure. By default each column of the table is a line."""
        return draw_table(outcome.table, outcome.title)


_options: Callable[[type], list[Declared]] = cache(declared_options)


def _as_text(label: object) -> str:
    return str(label.date() if isinstance(label, pd.Timestamp) else label)


def in_basis_points(row: Mapping[str, float], *names: str) -> dict[str, float]:
    """The statistics of a row, with the named ones in basis points and so marked."""
    return dict((f"{name}_bp", 1e4 * value) if name in names else (name, value) for name, value in row.items())
