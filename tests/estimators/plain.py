"""Plain versions of the likelihood, for the tests of its options. Load this with `runpy`."""

import numpy as np
from statsmodels.tsa.statespace.mlemodel import MLEModel


def by_statsmodels(space, rows, values, noise, rhos, diffuse=False):
    """The log-likelihood of observations on these `rows` of a state space. Each column's noise is a state of its own.

    `noise` has the standard deviations, and `rhos` the autocorrelations over one date.
    """
    K, N = len(space.drift), len(noise)
    model = MLEModel(values, k_states=K + N)
    model["obs_intercept"] = space.intercept[rows]
    model["design"] = np.hstack([space.loadings[rows], np.eye(N)])
    model["state_intercept"] = np.append(space.drift, np.zeros(N))
    model["selection"] = np.eye(K + N)
    for name, factors, errors in (
        ("transition", space.transition, rhos),
        ("state_cov", space.variance, noise**2 * (1 - rhos**2)),
    ):
        model[name] = np.block([[factors, np.zeros((K, N))], [np.zeros((N, K)), np.diag(errors)]])
    mean, cov = (np.zeros(K), np.eye(K)) if diffuse else (space.mean, space.cov)
    start = np.block([[cov, np.zeros((K, N))], [np.zeros((N, K)), np.diag(noise**2)]])
    model.ssm.initialize_known(np.append(mean, np.zeros(N)), start)
    model.ssm.tolerance = 0
    return model.ssm.loglikeobs()[int(diffuse) :].sum()
