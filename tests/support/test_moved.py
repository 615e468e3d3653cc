import importlib
import subprocess
import sys

import numpy as np
import pytest

from yieldlab.measurement.retired import simulate_yields
from yieldlab.models.registry import get_model
from yieldlab.support.moved import MODULES


@pytest.mark.parametrize(("old", "new"), MODULES.items())
def test_an_old_module_path_gives_the_same_objects(old, new):
    moved = importlib.import_module(new)
    name = next(name for name in vars(moved) if not name.startswith("_"))
    with pytest.warns(DeprecationWarning, match=new):
        assert getattr(importlib.import_module(old), name) is getattr(moved, name)


def test_a_script_sees_the_warning_by_default():
    done = subprocess.run(
        [sys.executable, "-c", "from yieldlab.data.read import read_yields"], capture_output=True, text=True, check=True
    )
    assert "yieldlab.data.read has moved to yieldlab.data.reader.read" in done.stderr


def test_the_retired_simulator_draws_what_it_did():
    model, params, terms = get_model("vasicek"), np.array([0.05, 0.6, 0.02, 0.2]), np.array([0.25, 5.0])
    noise, rng = np.array([1e-3, 0.0]), np.random.default_rng(0)
    states = model.simulate(params, 20, 1 / 12, rng)
    expected = model.yields(params, states, terms) + noise * rng.standard_normal((20, 2))
    found = simulate_yields(model, params, terms, noise, 20, 1 / 12, np.random.default_rng(0))
    np.testing.assert_array_equal(found[1], expected)
