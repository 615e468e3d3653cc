"""Our own parts keep the contract that users can test theirs against, and the contract catches real mistakes."""

import numpy as np
import pytest

from yieldlab import parts
from yieldlab.contracts import CHECKS
from yieldlab.estimators.registry import ESTIMATORS
from yieldlab.measurement.noise.ar1 import AR1Noise
from yieldlab.measurement.registry import NOISES
from yieldlab.models.independent.vasicek import Vasicek
from yieldlab.models.registry import MODELS
from yieldlab.support import plugins
from yieldlab.uses import USES

pytestmark = pytest.mark.filterwarnings("ignore::yieldlab.YieldlabWarning")
OURS = [(registry.kind, name) for registry in (MODELS, NOISES, ESTIMATORS, USES) for name in registry]


@pytest.mark.parametrize(("kind", "name"), OURS)
def test_each_of_our_parts_keeps_its_contract(kind, name):
    assert CHECKS[kind](name) is None


def test_a_users_parts_keep_theirs(plugin):
    plugins.load(plugin)
    assert [parts.check(part) for part in (MODELS["neutral_rate"], ESTIMATORS["by_moments"], USES["slope"])] == [
        None
    ] * 3


def test_a_formula_that_loses_the_complex_step_is_caught():
    class Careless(Vasicek):
        name = "careless"

        def from_axes(self, point):
            return super().from_axes(np.real(point))

    with pytest.raises(AssertionError, match="complex points"):
        parts.check(Careless)


def test_noise_whose_draws_do_not_persist_as_it_says_is_caught():
    class Forgetful(AR1Noise):
        name = "forgetful"

        def shaped(self, draws, values, years):
            return draws

    with pytest.raises(AssertionError, match="Draws persist"):
        parts.check(Forgetful)
