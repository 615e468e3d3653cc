"""The shadow rate of a sample's fits, and the chance of being at the bound."""

from collections.abc import Iterator

from pydantic import Field

from yieldlab.studies.analyses import Analysis, Workbench
from yieldlab.studies.analyses.uses import Level
from yieldlab.studies.fitting import FitSpec
from yieldlab.support.cells import Cell


class ShadowRate(Analysis):
    """Its lowest and last values, at the fit's bound and with the bound moved each way."""

    fits: list[FitSpec]
    level: Level = 0.9
    sensitivity: float = Field(0.0025, ge=0)
    smoothed: bool = False

    def run(self, bench: Workbench) -> Iterator[Cell]:
        from yieldlab.uses.shadow_rate import shadow_rate

        for spec in self.fits:
            outcome = shadow_rate(bench.fit(spec), self.level, self.sensitivity, self.smoothed)
            table, at = outcome.table, (self.table, self.panel, *spec.labels)
            bench.kept.setdefault("shadow_rate", {})[spec.name] = outcome._extra | {"columns": table.to_dict("list")}
            for case, row in outcome._digest.iterrows():
                rate = table["shadow_rate" if case == "fitted" else case]
                statistics = {
                    "bound": row.last_bound / 100,
                    "lowest": rate.min(),
                    "year_of_lowest": rate.idxmin().year,
                    "last": rate.iloc[-1],
                    "loglik_change": row.loglik_change,
                }
                if case == "fitted":
                    statistics |= {f"lowest_{end}": table[end][rate.idxmin()] for end in ("lower", "upper")}
                yield from (Cell(*at, case, name, float(value)) for name, value in statistics.items())


class BoundProbability(Analysis):
    fits: list[FitSpec]
    horizons: list[str] = Field(["6m", "1y", "2y", "3y"], min_length=1)
    level: Level = 0.9

    def run(self, bench: Workbench) -> Iterator[Cell]:
        from yieldlab.uses.common.outcome import ahead_label, steps_of
        from yieldlab.uses.shadow_rate import bound_probability

        for spec in self.fits:
            fit = bench.fit(spec)
            wanted = [steps_of(horizon, fit.panel) for horizon in self.horizons]
            table = bound_probability(fit, max(wanted), self.level).table.set_index("steps")
            for steps in sorted(set(wanted)):
                at = (self.table, self.panel, *spec.labels, ahead_label(steps, fit.panel))
                yield from (Cell(*at, name, float(value)) for name, value in table.loc[steps].items())
