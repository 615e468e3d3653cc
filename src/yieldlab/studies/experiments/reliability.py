"""Whether warnings fire when they should, and bands cover as they claim, where the truth is known."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from yieldlab.estimators.result import Result
from yieldlab.studies.experiments.estimates import measured, merged
from yieldlab.studies.experiments.yields import Yields
from yieldlab.studies.montecarlo import statistics
from yieldlab.studies.montecarlo.draws import Draws
from yieldlab.studies.montecarlo.replications import Replicate, Row
from yieldlab.studies.use_options import Level, Term
from yieldlab.support.arrays import Array
from yieldlab.support.cells import Cell


class Warned(Yields):
    """Adds the share of fits that carry each of these warnings."""

    codes: list[str]

    def measure(self, fit: Result) -> Iterator[tuple[str, float]]:
        yield from super().measure(fit)
        yield from ((code, fit.warned(code)) for code in self.codes)

    def cells(self, draws: Draws, fits: Mapping[str, Result]) -> Iterator[Cell]:
        yield from super().cells(draws, fits)
        for spec in self.specs:
            for code in self.codes:
                share = draws.summarize(statistics.mean, draws[f"{spec.name}:{code}"])
                yield Cell(self.table, self.panel, *spec.labels, code, "share", *share)


class PremiumBands(Yields):
    """The share of dates on which a band holds the true premium, the band's width, and the error of its centre."""

    at: Term = "10y"
    level: Level = 0.9

    def replicator(self, fits: Mapping[str, Result]) -> Replicate:
        from yieldlab.data.terms import parse_terms

        world = self.world(fits)
        terms = parse_terms(self.at)
        model = world.model
        params = world.model.vector(world.truth)

        def replicate(rng: np.random.Generator) -> Row:
            states, panel = world.draw(rng)
            premium = model.yields(params, states, terms.years) - model.expected_rate(params, states, terms.years)
            measure = partial(self._compared, terms.combine(premium)[:, 0])
            return merged([measured(s.name, measure, partial(s.run, panel, self.start(s, world))) for s in self.specs])

        return replicate

    def _compared(self, true: Array, fit: Result) -> Iterator[tuple[str, float]]:
        from yieldlab.uses.premia import Premia

        band = Premia(maturities=self.at, level=self.level).compute(fit).table
        yield "not_converged", not fit.converged
        # A fit that gives no band covers nothing.
        yield f"coverage{100 * self.level:.0f}", ((band.premium_lower < true) & (true < band.premium_upper)).mean()
        yield "width_bp", 1e4 * (band.premium_upper - band.premium_lower).mean()
        yield "mean_absolute_error_bp", 1e4 * (band.premium - true).abs().mean()
        yield "no_band", band.premium_se.isna().all()

    def cells(self, draws: Draws, fits: Mapping[str, Result]) -> Iterator[Cell]:
        for spec in self.specs:
            at = (self.table, self.panel, *spec.labels)
            for name in (f"coverage{100 * self.level:.0f}", "width_bp", "mean_absolute_error_bp"):
                statistic = statistics.median if name.endswith("_bp") else statistics.mean
                yield Cell(*at, f"yield_{self.at}", name, *draws.summarize(statistic, draws[f"{spec.name}:{name}"]))
            yield Cell(*at, "replications", "n", len(draws))
            yield Cell(*at, "failed", "n", np.isnan(draws[f"{spec.name}:no_band"]).sum())
            yield Cell(*at, "no_band", "n", *draws.summarize(statistics.total, draws[f"{spec.name}:no_band"]))
