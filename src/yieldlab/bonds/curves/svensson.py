"""Svensson's curve: Nelson and Siegel's with a second hump, β₃ h(t/τ₂), and the same search."""

from typing import Any

import numpy as np

from yieldlab.bonds.curves.nelson_siegel import NelsonSiegel, Projections
from yieldlab.support.arrays import Array

# As the decays meet, the two humps' betas grow without bound and cancel. So one decay exceeds the other by a tenth.
_LEAST_GAP = np.log(1.1)


class Svensson(NelsonSiegel):
    usual_decays = (1.5, 10.0)

    def sums_of_squares(self, projections: Projections, grid: Array) -> Array:
        """Return a (G, G) array. A further regressor h lowers a sum of squares by (r′h)² / |h's own part|²."""
        humps = projections.humps
        explained = sum((basis.T @ humps) ** 2 for basis in projections.bases)
        own_part = np.maximum((humps**2).sum(axis=0) - explained, 0.0) + projections.ridge
        gains = (projections.residuals.T @ humps) ** 2 / own_part
        sums = np.maximum(super().sums_of_squares(projections, grid)[:, None] - gains, 0.0)
        return np.where(np.abs(grid[:, None] - grid) < _LEAST_GAP, np.inf, sums)

    def constraints(self, start: Array) -> list[dict[str, Any]]:
        """Keep the decays apart, in the order in which they start."""
        direction = np.sign(start[1] - start[0]) * np.array([-1.0, 1.0])
        return [{"type": "ineq", "fun": lambda point: direction @ point - _LEAST_GAP, "jac": lambda _: direction}]
