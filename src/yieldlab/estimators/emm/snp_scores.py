"""The SNP density as EMM's score generator: `snp` for the orders that BIC chooses, or `snp_Lu_Lr_Lp_Kz_Kx`."""

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.emm.parts import Simulated
from yieldlab.estimators.emm.rate_simulator import Segments
from yieldlab.estimators.rate.snp_search import Densities
from yieldlab.models.rate.snp import SNP
from yieldlab.models.registry import get_model
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError


class SNPScores:
    def __init__(self, panel: YieldPanel, model: SNP) -> None:
        self._densities = densities = Densities(panel, model.memory)
        orders = model.orders
        if not model.chosen:
            orders = densities.search()[0].model.orders
            # Without ARCH terms no score would tell how the volatility depends on the rate.
            orders = orders._replace(Lr=max(orders.Lr, 2))
        self._model, climb, _ = densities.fit(orders)
        self._params = climb.point
        self.label = self._model.name
        self.names = self._model.names
        scores = self._model.evaluate(self._params, densities.y, densities.first).scores[densities.used]
        self.warnings = densities.warnings
        self.notes = densities.notes
        # A bound, or the floor under the polynomial, leaves a mean score on the data, which the model must then match.
        self._target = scores.mean(axis=0)
        self.scores = scores - self._target

    def _mean(self, rates: Array) -> Array:
        y = self._densities.standardised(rates)
        # Beyond the observed rates the polynomial is an extrapolation, and may have roots.
        span = self._densities.y.min(), self._densities.y.max()
        scores = self._model.evaluate(self._params, y, self._model.memory, span).scores
        return np.asarray(np.ones(len(scores)) @ scores / len(scores))

    def mean_scores(self, simulated: Simulated) -> Array:
        rows = simulated.segments if isinstance(simulated, Segments) else simulated.paths()[:, None, :, 0]
        return np.array([np.mean([self._mean(rates) for rates in row], axis=0) for row in rows]) - self._target


def fit(panel: YieldPanel, label: str) -> SNPScores:
    model = get_model(label)
    if not isinstance(model, SNP):
        raise InputError(f"Cannot read the score generator {label!r}. Write snp, or snp_Lu_Lr_Lp_Kz_Kx.")
    if len(panel.labels) > 1:
        raise InputError(f"The score generator {label} takes one rate. For several yields use generator='var'.")
    return SNPScores(panel, model)
