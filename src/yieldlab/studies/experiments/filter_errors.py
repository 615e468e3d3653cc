"""How closely the Kalman filter tracks the true factors when it is given the true parameters."""

from collections.abc import Iterator, Mapping

import numpy as np

from yieldlab.estimators.result import Result
from yieldlab.filters.registry import filter_at
from yieldlab.studies.experiments.yields import Simulation, World
from yieldlab.studies.montecarlo import statistics
from yieldlab.studies.montecarlo.draws import Draws
from yieldlab.studies.montecarlo.replications import Replicate, Row
from yieldlab.support.cells import Cell


def _params(world: World) -> dict[str, float]:
    return {name: world.truth[name] for name in world.model.names} | world.noise()


class FilterErrors(Simulation):
    """Errors are true less filtered factors, pooled over dates and replications."""

    def replicator(self, fits: Mapping[str, Result]) -> Replicate:
        world = self.world(fits)

        def replicate(rng: np.random.Generator) -> Row:
            states, panel = world.draw(rng)
            errors = states - filter_at(world.model, _params(world), panel).mean
            row: Row = {}
            for k, series in enumerate(errors.T, 1):
                row |= {f"state_error{k}:mean": series.mean(), f"state_error{k}:square": np.mean(series**2)}
            return row

        return replicate

    def cells(self, draws: Draws, fits: Mapping[str, Result]) -> Iterator[Cell]:
        world = self.world(fits)
        at = (self.table, self.panel, world.model.name, "kalman")
        for name, value in _params(world).items():
            yield Cell(*at, name, "true", value)
        for name in (f"state_error{k + 1}" for k in range(world.model.factors)):
            means = draws[f"{name}:mean"]
            squares = draws[f"{name}:square"]
            yield Cell(*at, name, "mean", *draws.summarize(statistics.mean, means))
            yield Cell(*at, name, "rmse", *draws.summarize(lambda x: np.sqrt(statistics.mean(x)), squares))
        yield Cell(self.table, self.panel, "", "", "observations", "n", world.dates)
        yield Cell(self.table, self.panel, "", "", "replications", "n", len(draws))
