from types import SimpleNamespace

import numpy as np
import pytest

import yieldlab as yl
from yieldlab.estimators.degeneracy import defect


@pytest.mark.parametrize(("gap", "is_degenerate"), [(0.003, False), (0.04, True)])
def test_years_at_the_bound_do_not_hide_a_short_rate_that_stays_behind(gap, is_degenerate):
    """The bill is at zero for nine years, and at 4% in the tenth. A gap of 4 points is then only 1.3 over all dates."""
    panel = yl.example_yields().select(["3m", "10y"], start=2009, end=2018)
    lifted = np.arange(120) >= 108
    bill = np.where(lifted, 0.04, 0.0)
    curves = np.column_stack([bill - gap * lifted, bill, bill + 0.01, bill + 0.01])
    model = SimpleNamespace(
        factors=2,
        speeds=lambda params: np.array([0.5, 0.1]),
        lower_bound=lambda params: 0.0,
        dated=lambda dates: model,
        yields=lambda params, states, terms: states,
    )
    assert ("short rate" in defect(model, np.zeros(1), panel, lambda: curves)) == is_degenerate
