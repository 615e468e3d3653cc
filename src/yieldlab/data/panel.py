"""The yield panel: what every estimator takes."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from yieldlab.data import doubts, exclusion, sampling
from yieldlab.data.maturities import label, listed, to_years_list
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError, code_of, unknown

if TYPE_CHECKING:
    import pandas as pd

Maturities = str | float | Iterable[str | float]


@dataclass(frozen=True, eq=False, repr=False)
class YieldPanel:
    """Continuously compounded zero-coupon yields, in decimals a year. `read_yields` makes one.

    Attributes:
        dates: NumPy dates, ascending.
        maturities: In years, ascending.
        labels: The same as text, such as '3m'.
        yields: An array of dates by maturities; NaN where missing.
        frequency: daily, weekly, monthly, quarterly or annual.
        step: The sampling interval in years.
        quoted: The numbers as they stand in the file.
        unit: Their unit, such as 'percent'.
        quote: Their convention, such as 'par_semiannual'.
        notes: How the file was read, and what was assumed.
        warnings: What may have been misread, each with a `code`.
        restricted: Whether the data are licensed, and so are kept out of archives.
        excluded: The periods that `select` left out, as pairs of a start and an end.

    Examples:
        >>> import yieldlab as yl
        >>> panel = yl.example_yields()
        >>> panel.frequency, panel.quote, panel.yields.shape
        ('monthly', 'par_semiannual', (456, 8))
    """

    dates: Array
    maturities: Array
    yields: Array
    # Dates by maturities, where a column's maturity changes over time; `maturities` is then its nominal value.
    maturity_by_date: Array | None = None
    # Set for simulated panels, whose dates are only labels. Otherwise the interval comes from the dates.
    interval: float | None = None
    notes: tuple[str, ...] = ()
    # Licensed data, which must not be copied into anything that is passed on.
    restricted: bool = False
    warnings: tuple[str, ...] = ()
    # The numbers as they stand in the file, with each column's unit and quote. Unset where no file was read.
    as_quoted: Array | None = None
    column_units: tuple[str, ...] = ()
    column_quotes: tuple[str, ...] = ()
    excluded: tuple[tuple[str, str], ...] = ()

    @classmethod
    def regular(cls, yields: Array, maturities: Array, step: float) -> "YieldPanel":
        """Equally spaced observations, `step` years apart, as a simulation gives them."""
        seconds = np.arange(len(yields)) * np.timedelta64(round(step * 365.25 * 86400), "s")
        return cls(np.datetime64("2000-01-15", "s") + seconds, np.asarray(maturities, float), yields, interval=step)

    @cached_property
    def labels(self) -> tuple[str, ...]:
        return tuple(label(maturity) for maturity in self.maturities.tolist())

    @cached_property
    def _sampling(self) -> sampling.Sampling:
        if self.interval is None:
            return sampling.infer(self.dates)
        names = (name for name, count in sampling.PER_YEAR.items() if abs(count * self.interval - 1) < 0.05)
        return sampling.Sampling(next(names, "regular"), self.interval, np.arange(len(self.dates), dtype=np.int64))

    @property
    def frequency(self) -> str:
        """daily, weekly, monthly, quarterly or annual; `regular` for a simulation at any other step."""
        return self._sampling.frequency

    @property
    def step(self) -> float:
        """The sampling interval in years."""
        return self.interval or self._sampling.step

    @cached_property
    def gaps(self) -> Array:
        """Sampling intervals since the previous date: 1 unless dates are missing, and 0 for the first."""
        periods = self._sampling.periods
        return np.diff(periods, prepend=periods[:1])

    @property
    def quoted(self) -> Array:
        """The numbers as they stand in the file, on the grid of `yields`."""
        return self.yields if self.as_quoted is None else self.as_quoted

    @property
    def unit(self) -> str:
        """The unit of `quoted`, or `mixed`."""
        return common(self.column_units or ["decimal"])

    @property
    def quote(self) -> str:
        """The convention of `quoted`, or `mixed`."""
        return common(self.column_quotes or ["zero_continuous"])

    def select(
        self,
        maturities: Maturities | None = None,
        start: object = None,
        end: object = None,
        frequency: str | None = None,
        weekday: str | None = None,
        exclude: object = None,
    ) -> "YieldPanel":
        """Part of the panel.

        Args:
            maturities: Labels such as '3m' and '5y', or years.
            start: The first year, month ('1964-07') or day.
            end: The last, which is included.
            frequency: Thins the dates: monthly, quarterly and annual to the end of each period, weekly to one day.
            weekday: That day; Friday unless given. On a holiday the next weekday is taken, else the one before.
            exclude: Periods to leave out, such as [('1979-10', '1982-09')], with both ends included. Time still
                passes in them, so a fit does not take the dates on either side for neighbours.

        Returns:
            A panel with its maturities in ascending order, and with the warnings that concern the selection.

        Examples:
            >>> import yieldlab as yl
            >>> yl.example_yields().select(["3m", "10y"], start=2010, frequency="quarterly").yields.shape
            (40, 2)
        """
        panel: YieldPanel = self if maturities is None else self._take(slice(None), self._columns(maturities))
        panel, days = panel._thinned(frequency or ("weekly" if weekday else None), weekday)
        panel, days = YieldPanel._without(panel, exclusion.periods_of(exclude), days, start, end)
        # Whoever names the maturities wants no others.
        settled = [] if maturities is None else ["columns_left_out"]
        if start is None and end is None:
            return replace(panel, warnings=doubts.about_selection(panel, settled))
        inside = np.ones(len(days), bool)
        if start is not None:
            inside &= days >= sampling.span(start, "start")[0]
        if end is not None:
            inside &= days < sampling.span(end, "end")[1] + sampling.DAY
        window = f"from {start or 'the start'} to {end or 'the end'}"
        if not inside.any():
            raise InputError(f"There are no dates {window}: the data run from {self._span}. Change start or end.")
        chosen: YieldPanel = panel._take(inside, slice(None))  # noqa: SLF001 (also a YieldPanel)
        if maturities is not None:
            chosen._require_values(self, window)
        settled += [code for code, bound in (("starts_late", start), ("ends_early", end)) if bound is not None]
        # An end of the window that was excluded is not one that the data fail to reach.
        ends = [None if exclusion.covers(chosen.excluded, bound) else bound for bound in (start, end)]
        short = doubts.uncovered(chosen, ends[0], ends[1], each=maturities is not None)
        return replace(chosen, warnings=(*doubts.about_selection(chosen, settled), *short))

    def _without(
        self, periods: list[exclusion.Period], days: Array, start: object, end: object
    ) -> tuple["YieldPanel", Array]:
        """Drop these periods from the panel and from `days`. Those that touch the window are noted."""
        if not periods:
            return self, days
        window = (str(start or self.dates[0]), str(end or self.dates[-1]))
        kept = np.ones(len(days), bool)
        noted = []
        for period in periods:
            first, after = exclusion.bounds(period)
            if period not in self.excluded and (after <= days[0] or first > days[-1]):
                words = exclusion.in_words([period])
                raise InputError(f"There is nothing to exclude in {words}: the data run from {self._span}.")
            dropped = exclusion.within(days, period)
            if (dropped & exclusion.within(days, window)).any():
                noted.append(period)
            kept &= ~dropped
        if noted and not (kept & exclusion.within(days, window)).any():
            raise InputError(f"Without {exclusion.in_words(noted)}, no date is left. Exclude less.")
        notes = (*self.notes, exclusion.note_on(noted)) if noted else self.notes
        return replace(self._take(kept, slice(None)), notes=notes, excluded=(*self.excluded, *noted)), days[kept]

    def _columns(self, maturities: Maturities) -> Array:
        wanted = to_years_list(maturities)
        if not wanted:
            raise InputError(f"No maturity was chosen. The data hold {listed(self.labels)}.")
        columns = []
        for years in wanted:
            distance = np.abs(self.maturities - years)
            # Wide enough for 0.083 to mean one month, and narrower than a day.
            if not distance.min() < 1e-3:
                months = label(years / 12)
                hint = f" For months, write {months}." if years >= 1 and months in self.labels else ""
                raise InputError(f"There is no maturity {label(years)}. The data hold {listed(self.labels)}.{hint}")
            columns.append(int(distance.argmin()))
        if len(set(columns)) < len(columns):
            raise InputError(f"A maturity is given twice in {', '.join(map(label, wanted))}. Give each once.")
        return np.sort(columns)

    def _require_values(self, whole: "YieldPanel", window: str) -> None:
        for name, column in zip(self.labels, self.yields.T, strict=True):
            if np.isnan(column).all():
                held = whole.dates[~np.isnan(whole.yields[:, whole.labels.index(name)])]
                has = f"Its values run from {held[0]} to {held[-1]}" if len(held) else "Its column is empty"
                raise InputError(f"The maturity {name} has no values {window}. {has}. Leave it out or move the window.")

    def _thinned(self, frequency: str | None, weekday: str | None) -> tuple["YieldPanel", Array]:
        """Return the panel at `frequency`, and the day that each of its rows stands for."""
        self._require_possible_sampling(frequency, weekday)
        if frequency is None or frequency == self.frequency:
            return self, self.dates
        rows = np.flatnonzero(~np.isnan(self.yields).all(axis=1))
        rule = "the last quote of each complete period"
        if frequency == "weekly":
            weekday = sampling.weekday_to_keep(self.dates, weekday)
            rule = f"{weekday.title()}s, else the next weekday, else the one before"
        if len(rows):
            chosen, days = sampling.resample(self.dates[rows].astype("M8[D]"), frequency, weekday)
            rows = rows[chosen]
        if not len(rows):
            raise InputError(f"The data, {self._span}, hold no {frequency} observation. Leave out the frequency.")
        return replace(self._take(rows, slice(None)), notes=(*self.notes, f"Made {frequency}: {rule}.")), days

    def _require_possible_sampling(self, frequency: str | None, weekday: str | None) -> None:
        if frequency is not None and frequency not in sampling.PER_YEAR:
            raise unknown("frequency", frequency, sampling.PER_YEAR)
        if weekday and frequency != "weekly":
            raise InputError(f"A weekday goes with weekly data, not {frequency}. Leave out one of the two.")
        if frequency is None or frequency == self.frequency:
            if weekday and sampling.weekday_number(weekday) != (usual := sampling.usual_weekday(self.dates)):
                day = (*sampling.WEEKDAYS, "saturday", "sunday")[usual]
                raise InputError(f"The data are weekly on {day.title()}s, so {weekday} cannot be chosen.")
        elif self.interval is not None or sampling.PER_YEAR[frequency] > sampling.PER_YEAR[self.frequency]:
            kind = self.frequency if self.interval is None else "simulated"
            raise InputError(f"The data are {kind} and cannot be made {frequency}. Leave out the frequency.")

    def _take(self, rows: Array | slice, columns: Array | slice) -> "YieldPanel":
        def cut(grid: Array | None) -> Any:
            return None if grid is None else np.ascontiguousarray(grid[rows][:, columns])

        def pick(names: tuple[str, ...]) -> tuple[str, ...]:
            return tuple(np.array(names)[columns].tolist()) if names else ()

        maturities, by_date = self.maturities[columns], cut(self.maturity_by_date)
        return replace(
            self,
            dates=self.dates[rows],
            maturities=maturities,
            yields=cut(self.yields),
            maturity_by_date=None if by_date is None or (by_date == maturities).all() else by_date,
            as_quoted=cut(self.as_quoted),
            column_units=pick(self.column_units),
            column_quotes=pick(self.column_quotes),
        )

    def to_frame(self) -> "pd.DataFrame":
        """The yields for pandas.

        Returns:
            A copy, with dates down and maturity labels across.

        Examples:
            >>> import yieldlab as yl
            >>> print(yl.example_yields().to_frame().loc["2019-12-31", "10y"].round(4))
            0.0192
        """
        import pandas as pd

        index = pd.DatetimeIndex(self.dates, name="date")
        frame = pd.DataFrame(self.yields, index=index, columns=list(self.labels), copy=True)
        frame.attrs["restricted"] = self.restricted
        return frame

    def to_dict(self) -> dict[str, Any]:
        """The panel for JSON.

        Returns:
            Plain types, with None for a missing value.

        Examples:
            >>> import yieldlab as yl
            >>> yl.example_yields().to_dict()["dates"][:2]
            ['1982-01-31', '1982-02-28']
        """
        return {
            "dates": np.datetime_as_string(self.dates).tolist(),
            "maturities": self.maturities.tolist(),
            "yields": _nested(self.yields),
            "quoted": _nested(self.quoted),
            "unit": self.unit,
            "quote": self.quote,
            "column_units": list(self.column_units),
            "column_quotes": list(self.column_quotes),
            "frequency": self.frequency,
            "interval": self.interval,
            "maturity_by_date": None if self.maturity_by_date is None else _nested(self.maturity_by_date),
            "notes": list(self.notes),
            "warnings": list(map(str, self.warnings)),
            "warning_codes": list(map(code_of, self.warnings)),
            "restricted": self.restricted,
            **({"excluded": list(map(list, self.excluded))} if self.excluded else {}),
        }

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> "YieldPanel":
        """Restore a panel exactly.

        Args:
            data: What `to_dict` gave.

        Returns:
            The panel.

        Examples:
            >>> import yieldlab as yl
            >>> yl.YieldPanel.from_dict(yl.example_yields().to_dict()).yields.shape
            (456, 8)
        """
        try:
            by_date = data["maturity_by_date"]
            codes = data.get("warning_codes") or [""] * len(data["warnings"])
            panel = cls(
                dates=np.array(data["dates"], "datetime64"),
                maturities=np.array(data["maturities"], float),
                yields=np.array(data["yields"], float),
                maturity_by_date=None if by_date is None else np.array(by_date, float),
                interval=data["interval"],
                notes=tuple(data["notes"]),
                restricted=data["restricted"],
                warnings=tuple(map(Doubt, codes, data["warnings"])),
                as_quoted=np.array(data["quoted"], float) if data["column_units"] else None,
                column_units=tuple(data["column_units"]),
                column_quotes=tuple(data["column_quotes"]),
                excluded=tuple(map(tuple, data.get("excluded", ()))),
            )
            if not panel.yields.shape == panel.quoted.shape == (len(panel.dates), len(panel.maturities)):
                raise ValueError("the yields do not match the dates and maturities")
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(f"This is not a saved yield panel ({error!r}). Read the yields again.") from None
        return panel

    @property
    def _span(self) -> str:
        return " to ".join(np.datetime_as_string(self.dates[[0, -1]], "D"))

    def describe(self) -> str:
        """What the panel holds, how it was read and what was assumed.

        Returns:
            The text as which the panel prints.

        Examples:
            >>> import yieldlab as yl
            >>> print(yl.example_yields().select(["3m", "10y"]).describe())
            456 monthly dates, 1982-01-31 to 2019-12-31; maturities 3m, 10y.
            us_treasury.csv: semiannual par yields in per cent, bootstrapped to continuous zero yields.
        """
        missing, skipped = int(np.isnan(self.yields).sum()), int((self.gaps[1:] - 1).sum())
        head = f"{len(self.dates):,} {self.frequency} dates, {self._span}; maturities {listed(self.labels)}"
        head += f"; {missing:,} of {self.yields.size:,} values missing" if missing else ""
        head += f"; dates skipped: {skipped:,}" if skipped else ""
        return "\n".join([f"{head}.", *self.notes, *(f"Warning: {text}" for text in self.warnings)])

    def __repr__(self) -> str:
        return f"YieldPanel: {self.describe()}"


def common(names: Sequence[str]) -> str:
    return names[0] if len(set(names)) == 1 else "mixed"


def _nested(grid: Array) -> list[list[float | None]]:
    cells = grid.astype(object)
    cells[np.isnan(grid)] = None
    return cells.tolist()
