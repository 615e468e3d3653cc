"""Survey forecasts as further observations: noisy readings of the model's own expectation."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np

from yieldlab.data.maturities import listed
from yieldlab.data.panel import YieldPanel
from yieldlab.data.surveys import Surveys
from yieldlab.measurement.series.base import Block, Supplement
from yieldlab.models.curve import CurveModel, Outlook
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError, unknown

_MONTH = 365.25 / 12  # days
# The share of a span that may have passed: a forecast for ten calendar years comes out in the first of them.
_PASSED = 0.05
# Forecasters and a model that suits the data differ by less than this, at any horizon.
_LARGE_NOISE = 0.015
# With fewer dates than this, or no longer span in years, surveys say little about long-run expectations.
_FEW_DATES = 20
_SHORT_SPAN = 2
# A question with fewer forecasts than this cannot show the size of its own noise.
_FEWEST_FORECASTS = 8
_PROCESSES = ("white", "ar1")


class Readings(NamedTuple):
    """Forecasts on a panel's dates, with a column for each series."""

    outlooks: tuple[Outlook, ...]
    entries: Array  # (T, series): which of the forecasts stands here, or −1
    kinds: Array  # (T, series): which of the outlooks it reads


@dataclass(frozen=True)
class SurveySeries(Supplement):
    """A column for each question, with a noise of its own. If that persists, it does so alike in every question."""

    surveys: Surveys
    process: str = "white"

    option = "surveys"
    settings = ("survey_process",)
    prefixes = ("survey_noise", "survey_rho")

    def __post_init__(self) -> None:
        if self.process not in _PROCESSES:
            raise unknown("survey process", self.process, _PROCESSES)

    @property
    def rho(self) -> str | None:
        return None if self.process == "white" else "survey_rho"

    def simpler(self) -> Self:
        return self if self.process == "white" else replace(self, process="white")

    @classmethod
    def of(cls, given: Any, panel: YieldPanel, **settings: Any) -> Self | None:
        if not isinstance(given, Surveys):
            raise InputError(f"surveys takes what read_surveys returns, not a {type(given).__name__}.")
        counts = (place(given, panel).entries >= 0).sum(axis=0)
        names = [name for name, count in zip(given.names, counts, strict=True) if count >= _FEWEST_FORECASTS]
        usable = cls(given.take(np.isin(given.series, names)), settings.get("survey_process", "white"))
        return usable if names else None

    @classmethod
    def unused(cls, given: Any, panel: YieldPanel) -> set[str]:
        usable = cls.of(given, panel)
        every = set(map(noise_name, given.names))
        return every | {"survey_rho"} if usable is None else every.difference(usable.columns)

    @classmethod
    def from_dict(cls, data: Any) -> Self:
        return cls(Surveys.from_dict(data), data.get("process", "white"))

    def to_dict(self) -> dict[str, Any]:
        return {self.option: self.surveys.to_dict() | ({"process": self.process} if self.rho else {})}

    @classmethod
    def read(cls, described: Any, locate: Callable[[str], Path]) -> Surveys:
        from yieldlab.data.reader.surveys import read_surveys

        named = cls.named(described)
        return read_surveys(list(map(locate, named.files)), series=named.series)

    @property
    def given(self) -> Surveys:
        return self.surveys

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(map(noise_name, self.surveys.names))

    def observe(self, panel: YieldPanel) -> Block:
        outlooks, entries, kinds = place(self.surveys, panel)
        return Block(np.append(self.surveys.values, np.nan)[entries], kinds, outlooks)

    def drawn(self, model: CurveModel, params: Array, states: Array, panel: YieldPanel, noise: Array) -> Self:
        outlooks, entries, kinds = place(self.surveys, panel)
        if not outlooks:
            return self
        forecasts = np.take_along_axis(model.outlooks(params, states, outlooks), kinds, 1) + noise
        values = self.surveys.values.copy()
        values[entries[entries >= 0]] = forecasts[entries >= 0]
        return replace(self, surveys=replace(self.surveys, values=values))

    def carried(self, panel: YieldPanel, sample: YieldPanel, factors: int, newer: Any) -> tuple[Self, list[str]]:
        names = self.surveys.names
        if newer is None:
            surveys = self.surveys
            fewest = max(factors, len(panel.labels) / 2)
        elif isinstance(newer, Surveys) and set(names) <= set(newer.names):
            surveys = newer.take(np.isin(newer.series, names))
            fewest = 0
        else:
            raise InputError(f"surveys takes what read_surveys returns, with {listed(names)}.")
        surveys, notes = _after_the_sample(surveys, panel, sample.dates[-1], fewest)
        return replace(self, surveys=surveys), notes

    @classmethod
    def account(
        cls, given: Any, used: Self | None, panel: YieldPanel, values: Mapping[str, float]
    ) -> tuple[list[str], list[str]]:
        return _account(given, None if used is None else used.surveys, panel, values)

    def doubts_about_bands(self) -> list[str]:
        text = (
            "These bands take survey errors as independent, but they persist for years: the bands are too narrow. Use "
            "survey_process='ar1' (--survey-process ar1)."
        )
        return [] if self.rho else [Doubt("survey_bands", text)]


def noise_name(question: str) -> str:
    return f"survey_noise_{question}"


def place(surveys: Surveys, panel: YieldPanel) -> Readings:
    """Each forecast on the first date when it was known, with its span in whole months from there.

    It is left out if by then it is stale, or more than a little of its span has passed. Of several, the newest stands.
    """
    days = panel.dates.astype("M8[D]")
    rows = np.searchsorted(days, surveys.known)
    today = days[np.minimum(rows, len(days) - 1)]
    first, last = (np.round((end - today).astype(int) / _MONTH).astype(int) for end in (surveys.starts, surveys.ends))
    fresh = (today - surveys.known).astype(int) <= 365.25 * min(panel.step, 0.25) + 7
    usable = (rows < len(days)) & fresh & (-first <= _PASSED * (last - first))
    entries, kinds = np.full((2, len(days), len(surveys.names)), -1)
    outlooks: dict[Outlook, int] = {}
    for entry in np.flatnonzero(usable).tolist():
        at = rows[entry], surveys.names.index(surveys.series[entry])
        outlook = Outlook(max(int(first[entry]), 0), int(last[entry]), float(surveys.maturities[entry]))
        entries[at] = entry
        kinds[at] = outlooks.setdefault(outlook, len(outlooks))
    return Readings(tuple(outlooks), entries, np.maximum(kinds, 0))


def _after_the_sample(surveys: Surveys, panel: YieldPanel, end: Array, fewest: float) -> tuple[Surveys, list[str]]:
    """The surveys for a fit that is carried past its sample's `end`, and a note that counts the later forecasts.

    A later forecast enters only on a date with at least `fewest` yields. On a date with fewer it would stand in for
    the missing curve, and such rows are often a what-if, which the forecasters never saw.
    """
    entries = place(surveys, panel).entries
    later = (entries >= 0) & (panel.dates > end)[:, None]
    if not later.any():
        return surveys, []
    sparse = np.isfinite(panel.yields).sum(axis=1) < fewest
    rows = np.minimum(np.searchsorted(panel.dates.astype("M8[D]"), surveys.known), len(sparse) - 1)
    dropped = sparse[rows] & (surveys.known > end)
    left_out = int(later[sparse].sum())
    text = f"The factors also use {later.sum() - left_out:,} survey forecasts from after {end}."
    if left_out:
        text += (
            f" {left_out:,} others fall on dates that lack most of the yields, and are left out. To use them, give the "
            "surveys again."
        )
    return surveys.take(~dropped), [Doubt("later_surveys", text)]


def _account(
    offered: Surveys, used: Surveys | None, panel: YieldPanel, values: Mapping[str, float]
) -> tuple[list[str], list[str]]:
    """A fit's notes and warnings on its surveys. `used` holds the series of those `offered` that it could take."""
    notes = list(offered.notes)
    warnings = list(offered.warnings)
    if used is None:
        text = (
            f"The fit rests on yields alone: too few forecasts fall between {panel.dates[0]} and {panel.dates[-1]} "
            f"with their spans still ahead. The surveys are from {offered.known.min()} to {offered.known.max()}."
        )
        return notes, [*warnings, Doubt("surveys_unused", text)]
    outlooks, entries, _ = place(used, panel)
    counts = (entries >= 0).sum(axis=0)
    known = used.known[entries[entries >= 0]]
    each = listed([f"{name} ({count})" for name, count in zip(used.names, counts, strict=True)])
    text = f"The estimates use {counts.sum():,} survey forecasts, known from {known.min()} to {known.max()}: {each}."
    notes.insert(0, Doubt("surveys_used", text))
    if dropped := [name for name in offered.names if name not in used.names]:
        text = f"Too few forecasts of {listed(dropped)} fall in the sample to show their noise, so they were left out."
        warnings.append(Doubt("surveys_left_out", text))
    if (dates := int((entries >= 0).any(axis=1).sum())) < _FEW_DATES:
        text = f"Only {dates} dates have a survey, which is little to anchor expectations. Take a longer sample."
        warnings.append(Doubt("few_surveys", text))
    elif max(one.last for one in outlooks) <= 12 * _SHORT_SPAN:
        text = (
            f"No survey looks over {_SHORT_SPAN} years ahead, so long premia are weakly anchored. Add one like BILL10."
        )
        notes.append(Doubt("short_surveys", text))
    noise, worst = max((values[noise_name(name)], name) for name in used.names)
    if noise > _LARGE_NOISE:
        text = (
            f"The model's expectations miss the survey {worst} by {1e4 * noise:.0f} basis points. Check that it is of "
            "these yields' currency and in per cent, or fit more factors."
        )
        warnings.append(Doubt("surveys_disagree", text))
    return notes, warnings
