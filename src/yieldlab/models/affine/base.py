"""Models whose yields are affine in their factors."""

from abc import abstractmethod
from typing import Self

import numpy as np

from yieldlab.models.base import Model
from yieldlab.models.curve import CurveModel, Outlook, curve_model
from yieldlab.models.expectations import NONLINEAR_STEP, expected_states
from yieldlab.numerics.horizons import moments_ahead
from yieldlab.numerics.statespace import StateSpace
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError


class AffineModel(CurveModel):
    """A subclass gives its `state_space`, and all that is said of its curve follows."""

    affine = True

    def __init_subclass__(cls) -> None:
        # Yields of its own are no longer those of its loadings, so nothing may read the loadings in their place.
        if "yields" in vars(cls):
            cls.affine = False

    @abstractmethod
    def state_space(self, params: Array, maturities: Array, step: float) -> StateSpace:
        """Loadings, exact conditional moments and the stationary start, for complex `params` of shape (B, p)."""

    def autocovariances(self, params: Array, space: StateSpace, step: float, lags: int) -> Array:
        """Cov(x(t), x(t − lag)) under the stationary law, as (B, lags + 1, K, K), given the `state_space`."""
        covs = [space.cov]
        for _ in range(lags):
            covs.append(space.transition @ covs[-1])
        return np.stack(covs, axis=1)

    def unrestricted(self) -> Self:
        """The same model with explosive factors inside its axes, if its parameters can describe them."""
        return self

    def restrictions(self, params: Array, maturities: Array) -> int | None:
        """How many restrictions bind the intercepts and loadings; None to count as Duan and Simonato do."""
        return None

    def system(self, params: Array, maturities: Array, step: float = 1.0) -> StateSpace:
        """`state_space` at one real parameter vector, as real arrays."""
        return self.state_space(np.asarray(params, complex)[None], np.asarray(maturities, float), step).real()

    def surveyed(self, params: Array, maturities: Array, step: float, outlooks: tuple[Outlook, ...]) -> StateSpace:
        """`state_space`, with a row for each outlook after those of the maturities."""
        if not outlooks:
            return self.state_space(params, maturities, step)
        if not self.linear:
            raise InputError(f"The expectations of {self.name} have no closed form, which surveys need. Use a0_3.")
        own = len(maturities)
        months = max(one.last for one in outlooks)
        space = self.state_space(params, np.append(maturities, [one.maturity for one in outlooks]), step)
        monthly = space if step == 1 / 12 else self.state_space(params, np.zeros(1), 1 / 12)
        means = moments_ahead(monthly.drift, monthly.transition, monthly.variance, months, False)[0]
        weights = np.array([one.weights(months) for one in outlooks])
        average = (weights @ means.reshape(len(params), months + 1, -1)).reshape(len(params), -1, *means.shape[2:])
        expected = (space.loadings[:, own:, None] @ average)[:, :, 0]
        space.intercept[:, own:] += expected[..., 0]
        space.loadings[:, own:] = expected[..., 1:]
        return space

    def transition(self, params: Array, step: float) -> StateSpace:
        return self.system(params, np.zeros(1), step)

    def yields(self, params: Array, states: Array, maturities: Array) -> Array:
        space = self.state_space(np.asarray(params, complex)[None], np.asarray(maturities, float), 1.0)
        return np.asarray(space.intercept[0].real + states @ space.loadings[0].real.T.copy())

    def slopes(self, params: Array, states: Array, maturities: Array) -> Array:
        return np.broadcast_to(
            self.system(params, maturities).loadings, (*states.shape[:-1], len(maturities), self.factors)
        )

    def yields_at(self, params: Array, states: Array, terms: Array) -> Array:
        maturities, places = np.unique(terms, return_inverse=True)
        space = self.system(params, maturities)
        places = places.reshape(terms.shape)
        return np.asarray(space.intercept[places] + np.einsum("tnk,tk->tn", space.loadings[places], states))

    def expected_yields(self, params: Array, mean: Array, cov: Array, maturities: Array) -> Array:
        return self.yields(params, mean, maturities)

    def outlooks(self, params: Array, states: Array, outlooks: tuple[Outlook, ...]) -> Array:
        space = self.surveyed(params.astype(complex)[None], np.zeros(0), 1 / 12, outlooks).real()
        return np.asarray(space.intercept + states @ space.loadings.T)

    def expected_rate(self, params: Array, states: Array, terms: Array, tilt: Array | None = None) -> Array:
        averages = (
            self._averages(params, states, terms, tilt) if self.linear else self._integrated(params, states, terms)
        )
        return self.yields(params, averages, np.zeros(1))[..., 0]

    def _averages(self, params: Array, states: Array, terms: Array, tilt: Array | None) -> Array:
        """The factors' expected average over each term, (T, M, K): a corner of the exponential of a block matrix."""
        from scipy.linalg import expm

        size = self.factors + 1
        blocks = np.zeros((len(terms), 2 * size, 2 * size))
        blocks[:, :size, :size] = self.drift(params, tilt) * terms[:, None, None]
        blocks[:, :size, size:] = np.eye(size)
        average = expm(blocks)[:, 1:size, size:]
        return np.asarray(average[..., 0] + np.tensordot(states, average[..., 1:], (-1, -1)))

    def _integrated(self, params: Array, states: Array, terms: Array) -> Array:
        """Likewise for a nonlinear drift, by the trapezoid rule, read off at the step in which each term ends."""
        count = max(int(np.ceil(terms[-1] / NONLINEAR_STEP)), 1)
        averages = []
        total = np.zeros_like(states)
        before = states
        ends = list(terms / NONLINEAR_STEP)
        for done, after in enumerate(expected_states(self, params, states, NONLINEAR_STEP, count + 1)):
            while ends and ends[0] <= done + 1:
                part = (end := ends.pop(0)) - done
                averages.append((total + part * (before + part * (after - before) / 2)) / end if end else states)
            total = total + (before + after) / 2
            before = after
        return np.stack(averages, axis=1)


def affine(model: Model, user: str) -> AffineModel:
    """For whatever reads constant loadings."""
    needs = "dynamics in continuous time" if curve_model(model, user).affine else "affine yields"
    if not isinstance(model, AffineModel):
        raise InputError(f"{user} needs {needs}, which {model.name} lacks. Use {model.default_estimator}.")
    if not model.affine:
        raise InputError(
            f"{type(model).__name__} has yields of its own, but {user} reads the loadings of its state_space and would "
            "fit another model. Change state_space instead; for a floor under rates, use shadow2 or shadow3."
        )
    return model
