"""The small-sample bias of the factors' mean reversion, which makes expected rates return to their mean too fast."""

import numpy as np
from scipy.linalg import solve_discrete_lyapunov

from yieldlab.estimators.result import Result
from yieldlab.support.arrays import Array
from yieldlab.uses.common.evaluation import Evaluation, deviations, has_errors


def autoregression_bias(transition: Array, variance: Array, dates: int) -> Array:
    """Of least squares in a stationary VAR(1) with a constant, to first order (Pope 1990)."""
    eye = np.eye(len(transition))
    turned = transition.T
    total = np.linalg.inv(eye - turned) + turned @ np.linalg.inv(eye - turned @ turned)
    total = total + sum(root * np.linalg.inv(eye - root * turned) for root in np.linalg.eigvals(transition))
    return np.asarray(-variance @ total.real @ np.linalg.inv(solve_discrete_lyapunov(transition, variance)) / dates)


def correction(fit: Result) -> Array | None:
    """The `tilt` of the model's drift that removes the bias, shrunk until the factors are stationary (Kilian 1998).

    It keeps their long-run mean. None where there is nothing to go by.
    """
    evaluated = Evaluation(fit, panel=fit.origin)
    model = evaluated.model
    panel = evaluated.panel
    move = model.transition(evaluated.params, panel.step)
    consecutive = panel.gaps[1:] == 1
    if not (model.linear and has_errors(fit) and np.isfinite(move.mean).all()):
        return None
    before = evaluated.filtered.mean[:-1][consecutive]
    after = evaluated.filtered.mean[1:][consecutive]
    shocks = after - move.drift - before @ move.transition.T
    try:
        bias = autoregression_bias(move.transition, shocks.T @ shocks / len(shocks), int(panel.gaps.sum()))
        bias = _share(fit, move.transition, panel.step, before - before.mean(axis=0), shocks) @ bias.ravel()
        inverse = np.linalg.inv(move.transition)
        bias = bias.reshape(move.transition.shape)
    except (np.linalg.LinAlgError, ValueError):  # a factor that never moves
        return None
    change = -(bias @ inverse + inverse @ bias) / (2 * panel.step)
    if not np.isfinite(change).all():
        return None
    speed = model.drift(evaluated.params)[1:, 1:]
    stable = (share for share in np.linspace(1, 0, 101) if np.linalg.eigvals(speed + share * change).real.max() < 0)
    tilt = np.zeros((model.factors + 1, model.factors + 1))
    tilt[1:] = next(stable, 0.0) * np.column_stack([-change @ move.mean, change])
    return tilt


def _share(fit: Result, transition: Array, step: float, regressors: Array, shocks: Array) -> Array:
    """The matrix that passes a VAR's bias on to the fit: their covariances' ratio.

    It is the identity where the time series alone decides the dynamics, and less where prices or surveys do.
    """

    def moved(at: Evaluation) -> Array:
        return at.model.transition(at.params, step).transition

    own = np.reshape(list(deviations(fit, moved, transition)), (-1, transition.size))
    weights = regressors @ np.linalg.inv(regressors.T @ regressors)
    influence = (shocks[:, :, None] * weights[:, None, :]).reshape(len(shocks), -1)
    root = np.linalg.cholesky(influence.T @ influence)
    whitened = np.linalg.solve(root, own.T)
    sizes, vectors = np.linalg.eigh(whitened @ whitened.T)
    return np.asarray(root @ (vectors * np.minimum(sizes, 1.0)) @ vectors.T @ np.linalg.inv(root))
