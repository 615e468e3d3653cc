"""A prior on the prices of risk, stated as a Sharpe ratio.

The price of risk is λ = σ⁻¹ (physical drift − risk-neutral drift) = a + B z, where z is the factors standardised to a
sample mean of zero and a unit covariance. The length of λ is the largest Sharpe ratio in the bond market. Each element
of a has the prior N(0, s₀²), and each of B the prior N(0, s²). They share the mean square of λ equally, so that with P
shocks and K factors

    P s₀² = P K s² = sharpe² / 2.

For the standardising, the factors are the least-squares fit of the model's loadings to each date's yields. That needs
no filter, so the prior is a plain function of the parameters.
"""

from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.parameters import Parameters
from yieldlab.measurement.measurement import Measurement
from yieldlab.models.curve import CurveModel
from yieldlab.numerics.special import STEP
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError


class Penalty(NamedTuple):
    """The log of the prior is −|residuals|² / 2."""

    residuals: Array  # (R,): each element of a and B over its standard deviation
    slopes: Array  # (R, parameters)


class SharpePrior:
    def __init__(self, sharpe: Any, model: CurveModel, panel: YieldPanel, measurement: Measurement) -> None:
        if isinstance(sharpe, bool) or not isinstance(sharpe, Real) or not 0 < float(sharpe) < np.inf:
            raise InputError(f"sharpe is a Sharpe ratio a year, above zero, such as 0.5. It cannot be {sharpe!r}.")
        self.sharpe = float(sharpe)
        self.model = model
        self.maturities = panel.maturities
        direct = [one.factor_values(panel) for one in measurement.supplements.values()]
        sample = np.hstack([_filled(panel), *direct])
        sample = sample[np.isfinite(sample).all(axis=1)]
        if sample.shape[1] < model.factors:
            raise InputError(f"sharpe needs at least as many yields as {model.name} has factors. Add maturities.")
        self._mean = sample.mean(axis=0)
        self._root = np.linalg.qr((sample - self._mean) / np.sqrt(len(sample))).R.T  # of their covariance

    def prices_of_risk(self, params: Array) -> tuple[Array, Array]:
        """a (B, P), and a matrix (B, P, N) with the same sum of squares as B, for complex `params` of shape (B, p)."""
        excess, variance, lines = self.model.compensation(params[:, : len(self.model.names)], self.maturities)
        loadings = lines[..., 1:]
        turned = loadings.swapaxes(1, 2)
        projection = np.linalg.solve(turned @ loadings, turned)
        mean = projection @ (self._mean - lines[..., 0])[..., None]
        at_the_mean = excess[..., :1] + excess[..., 1:] @ mean
        prices = np.linalg.solve(
            _cholesky(variance), np.concatenate([at_the_mean, excess[..., 1:] @ projection @ self._root], 2)
        )
        return prices[..., 0], prices[..., 1:]

    def __call__(self, parameters: Parameters, point: Array) -> Penalty:
        try:
            constant, varying = self.prices_of_risk(parameters.perturbed(point))
        except np.linalg.LinAlgError:
            return Penalty(np.array([np.inf]), np.zeros((1, len(point))))
        constant_sd = self.sharpe / np.sqrt(2 * constant.shape[1])
        varying_sd = constant_sd / np.sqrt(self.model.factors)
        residuals = np.hstack([constant / constant_sd, varying.reshape(len(varying), -1) / varying_sd])
        slopes = np.zeros((residuals.shape[1], len(point)))
        slopes[:, : parameters.free] = residuals[: parameters.free].imag.T / STEP
        return Penalty(residuals[0].real, slopes)

    def note(self, params: Array) -> Doubt:
        constant, varying = self.prices_of_risk(params.astype(complex)[None])
        found = np.sqrt((constant.real**2).sum() + (varying.real**2).sum())
        text = (
            f"The prices of risk have a prior with a Sharpe ratio of {self.sharpe:g}. At the estimates, the largest "
            f"Sharpe ratio is {found:.2f} (root mean square). The log-likelihood leaves the prior out, and the "
            "standard errors include it. Likelihood ratios and information criteria do not apply."
        )
        return Doubt("prior", text)


def _filled(panel: YieldPanel) -> Array:
    """The yields, with each date's missing ones interpolated across maturities. A date with fewer than two has none."""
    yields = panel.yields.copy()
    seen = np.isfinite(yields)
    for row in np.flatnonzero(~seen.all(axis=1) & (seen.sum(axis=1) > 1)):
        yields[row] = np.interp(panel.maturities, panel.maturities[seen[row]], yields[row, seen[row]])
    return yields


def _cholesky(matrices: Array) -> Array:
    """The lower factors of symmetric matrices (B, P, P). Unlike NumPy's, this lets a complex step pass through."""
    lower = np.zeros_like(matrices)
    for j in range(matrices.shape[1]):
        column = matrices[:, j:, j] - (lower[:, j:, :j] * lower[:, j : j + 1, :j]).sum(axis=2)
        lower[:, j:, j] = column / np.sqrt(column[:, :1])
    return lower
