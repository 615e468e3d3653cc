"""Where the global search climbs from."""

from collections import deque
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np

from yieldlab.estimators.curve.quasi_likelihood import QuasiLikelihood
from yieldlab.models.base import Scale
from yieldlab.support import parallel
from yieldlab.support.arrays import Array


@dataclass
class Dice:
    """All that decides which start comes next, apart from the maxima."""

    rng: np.random.Generator
    sets: list[list[int]]  # of yields to price exactly, taken in turn
    turn: int = -1

    def next_set(self) -> list[int]:
        self.turn += 1
        return self.sets[self.turn % len(self.sets)]

    def rank(self, count: int) -> int:
        """Favours the first."""
        return int(count * self.rng.random() ** 2)

    def copy(self) -> "Dice":
        return replace(self, rng=deepcopy(self.rng))


class Starts:
    def __init__(self, likelihood: QuasiLikelihood, scale: Scale) -> None:
        self.likelihood = likelihood
        self.model = likelihood.model
        self.scale = scale
        values = likelihood.panel.yields
        centred = np.nan_to_num(values - np.nanmean(values, axis=0))
        self.moments = centred.T @ centred / len(values)

    def dice(self, seed: int) -> Dice:
        rng = np.random.default_rng(seed)
        return Dice(rng, self._exact_sets(rng))

    def fresh(self, smaller: list[Array], dice: Dice) -> Array:
        """One of the nested model's best parameters with a factor added; without any, a draw."""
        if smaller:
            params = self.model.extend(smaller[dice.rank(len(smaller))], self.scale, dice.rng)
        else:
            params = self.model.draw(self.scale, dice.rng)
        return self.likelihood.parameters.join(params, self._noise(dice.next_set()))

    def near(self, best: list[Array], dice: Dice) -> Array:
        """One of the best points, shaken or with other yields priced exactly."""
        parameters = self.likelihood.parameters
        point = best[dice.rank(len(best))]
        params = parameters.model_params(point)
        variances = parameters.noise(point)
        choice = dice.rng.random()
        if choice < 0.75:
            params = self.model.shake(params, self.scale, dice.rng)
        if choice > 0.4:
            exact = dice.next_set() if dice.rng.random() < 0.5 else self._neighbour(variances, dice.rng)
            variances = self._noise(exact)
        return parameters.join(params, variances)

    def _exact_sets(self, rng: np.random.Generator) -> list[list[int]]:
        N = len(self.moments)
        spread = np.unique(np.linspace(0, N - 1, min(N, 12)).round().astype(int)).tolist()
        sets = [list(chosen) for chosen in combinations(spread, min(self.model.factors, len(spread)))]
        return [sets[i] for i in rng.permutation(len(sets))]

    def _neighbour(self, variances: Array, rng: np.random.Generator) -> list[int]:
        """The best-priced yields, with one exchanged for another nearby."""
        exact = np.argsort(variances[: len(self.moments)])[: self.model.factors]
        exact[rng.integers(len(exact))] += rng.choice([-2, -1, 1, 2])
        return sorted(set(np.clip(exact, 0, len(self.moments) - 1).tolist()))

    def _noise(self, exact: list[int]) -> Array:
        """Variances as if these yields were the factors: what a regression on them leaves of the others."""
        m = self.moments
        explained = np.einsum("ij,ji->i", m[:, exact], np.linalg.pinv(m[exact][:, exact], hermitian=True) @ m[exact])
        left = np.maximum(m.diagonal() - explained, 0.0)
        return self.likelihood.measurement.guess(2 * left + 1e-3 * left.mean() + 1e-9)


class Restarts:
    """Climbs from near the best points, which each climb may change.

    Spare cores climb from the starts that would follow if those points stayed as they are. Such a climb is used only if
    its start does come up, so the cores change no result.
    """

    def __init__(self, starts: Starts, dice: Dice, submit: Callable[[Array], parallel.Pending]) -> None:
        self._starts = starts
        self._dice = dice
        self._submit = submit
        self._assumed: list[bytes] = []
        self._ahead: deque[tuple[bytes, Dice]] = deque()  # each start, and the dice after it
        self._climbs: dict[bytes, parallel.Pending] = {}

    def climb(self, best: list[Array]) -> Any:
        if parallel.jobs() == 1:
            return self._submit(self._starts.near(best, self._dice)).result()
        if (points := [point.tobytes() for point in best]) != self._assumed:
            self._assumed = points
            self._ahead.clear()
        while len(self._ahead) < 2 * parallel.jobs():
            dice = (self._ahead[-1][1] if self._ahead else self._dice).copy()
            start = self._starts.near(best, dice)
            self._ahead.append((start.tobytes(), dice))
            if start.tobytes() not in self._climbs:
                self._climbs[start.tobytes()] = self._submit(start)
        for key in self._climbs.keys() - dict(self._ahead).keys():
            self._climbs.pop(key).cancel()
        key, self._dice = self._ahead.popleft()
        return self._climbs[key].result()

    def cancel(self) -> None:
        for pending in self._climbs.values():
            pending.cancel()
