"""Fit a small simulated panel, so that the jobs that follow find the filter compiled."""

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.registry import estimate
from yieldlab.models.cir import CIR
from yieldlab.models.sampling import simulate_yields
from yieldlab.studies.running import job

with job(snakemake):
    model, maturities = CIR(int(snakemake.wildcards.factors)), np.array([0.25, 1.0, 5.0, 10.0])
    params = np.ravel([[0.02, 1.0 / (k + 1), 0.05, 0.0] for k in range(model.factors)])
    _, yields = simulate_yields(model, params, maturities, np.full(4, 1e-3), 60, 1 / 12, np.random.default_rng(0))
    estimate(YieldPanel.regular(yields, maturities, 1 / 12), model, start=dict(zip(model.names, params, strict=True)))
