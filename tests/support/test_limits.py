import re

import pytest

from yieldlab import InputError, affine_model, fit, read_yields
from yieldlab.data.reader.sources import grid
from yieldlab.studies.project import Project
from yieldlab.support import limits

TRUTH = {"theta": 0.05, "kappa": 0.3, "sigma": 0.02, "lambda": 0.3, "noise": 0.001}
YIELDS = {"table": 1, "model": "vasicek", "truth": TRUTH, "maturities": ["1y"], "frequency": "monthly", "dates": 100}
RATE = {"kind": "short_rate", "table": 1, "model": "cir_rate", "truth": {"kappa": 0.3, "theta": 0.06, "sigma": 0.08}}
HUGE = 10**12


def test_the_manual_states_every_limit(root):
    manual = (root / "docs/reference/limits.md").read_text("utf-8")
    assert f"| {grid.MAX_BYTES // 10**6} MB |" in manual
    assert all(f" {most:,} " in manual for most in (grid.MAX_CELLS, grid.MAX_SHEET_CELLS, grid.MAX_SPARSE_CELLS))
    for name, limit in limits.LIMITS.items():
        assert re.search(rf"\| {name} \| {limit.most:,} \|", manual, re.IGNORECASE), name
        assert limits.check(name, limit.most) == limit.most
        with pytest.raises(InputError, match=f"{limit.most + 1:,} {name} are more than the limit of {limit.most:,}"):
            limits.check(name, limit.most + 1)


@pytest.mark.parametrize(
    ("experiment", "message"),
    [
        (YIELDS | {"dates": HUGE}, "x.dates: .* simulated dates"),
        (YIELDS | {"kind": "bootstrap_size", "bootstrap": HUGE}, "x.bootstrap: .* bootstrap samples"),
        (RATE | {"views": [{"dates": HUGE, "fits": ["cir_rate"]}]}, "simulated dates"),
        (RATE | {"views": [{"years": [1e308], "fits": ["cir_rate"]}]}, "simulated dates"),
    ],
)
def test_an_experiment_is_refused_before_any_job(experiment, message):
    with pytest.raises(InputError, match=message):
        Project({"study": {"title": "T", "experiments": {"x": experiment}}}).validate()


def test_a_model_s_shocks():
    statement = {"parameters": {"k": 0.3, "s": 0.01}, "drift": {"r": "-k * r"}, "short_rate": "r"}
    with pytest.raises(InputError, match="5,000 shocks"):
        affine_model(**statement, diffusion={"r": ["s"] * 5000}, price_of_risk=["0"] * 5000)


def test_emm_s_simulation(root):
    panel = read_yields(root / "data/raw/mcculloch_kwon.csv", maturities="3m,5y", start=1980)
    with pytest.raises(InputError, match="paths x steps"):
        fit(panel, "vasicek", "emm", length=HUGE)
