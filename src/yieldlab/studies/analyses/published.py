"""Our 10-year term premia beside those that others publish."""

from collections.abc import Iterator

import pandas as pd
from pydantic import Field

from yieldlab.data.reader.published import read_premium
from yieldlab.estimators.result import Result
from yieldlab.studies.analyses import Analysis, Workbench
from yieldlab.studies.fitting import FitSpec
from yieldlab.support.cells import Cell
from yieldlab.support.errors import InputError
from yieldlab.support.spec import Spec

_FEWEST_MONTHS = 12


class Published(Spec):
    file: str
    monthly_mean: bool = False  # compare each month's mean, and not its last value


def by_month(series: "pd.Series", mean: bool) -> "pd.Series":
    """Where a month has only its end, its mean is that of its two ends."""
    months = series.resample("ME")
    if mean and months.count().max() > 1:
        return months.mean()
    return months.last().rolling(2).mean() if mean else months.last()


def ten_year_premium(fit: Result) -> "pd.Series":
    from yieldlab.uses.premia import Premia

    return Premia(maturities="10y").run(fit).table.loc["10y"].premium


def agreement(ours: "pd.Series", theirs: "pd.Series", monthly_mean: bool) -> dict[str, float]:
    """Over the months that both have. With `monthly_mean`, a monthly series of theirs holds means already."""
    months = theirs.resample("ME")
    both = pd.concat(
        {"ours": by_month(ours, monthly_mean), "theirs": months.mean() if monthly_mean else months.last()},
        axis=1,
        join="inner",
    ).dropna()
    if len(both) < _FEWEST_MONTHS:
        raise InputError(f"The sample shares only {len(both)} months with the published premia. Choose other dates.")
    gaps = 1e4 * (both.ours - both.theirs)
    return {
        "correlation": both.ours.corr(both.theirs),
        "rms_gap_bp": (gaps**2).mean() ** 0.5,
        "mean_gap_bp": gaps.mean(),
        "months": len(both),
    }


class PublishedPremia(Analysis):
    """A published series' name stands in the parameter's place in the key."""

    fits: list[FitSpec]
    published: dict[str, Published] = Field(min_length=1)

    def files(self) -> list[str]:
        return [*(one.file for one in self.published.values()), *super().files()]

    def run(self, bench: Workbench) -> Iterator[Cell]:
        ours = [ten_year_premium(bench.fit(spec)) for spec in self.fits]
        for name, one in self.published.items():
            dates, values = read_premium(bench.locate(one.file))
            theirs = pd.Series(values, pd.DatetimeIndex(dates))
            shown = theirs.resample("ME").last()[str(bench.panel.dates[0]) : str(bench.panel.dates[-1])].dropna()
            kept = {"dates": shown.index.strftime("%Y-%m-%d").tolist(), "premia": shown.tolist()}
            bench.kept.setdefault("published_premia", {})[name] = kept
            for spec, own in zip(self.fits, ours, strict=True):
                for statistic, value in agreement(own, theirs, one.monthly_mean).items():
                    yield Cell(self.table, self.panel, *spec.labels, name, statistic, float(value))
