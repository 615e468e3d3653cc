import numpy as np
import pytest

from yieldlab import InputError
from yieldlab.studies.recipe import Recipe


def stripped(folder, bill, notes, bonds, knots=("6m", "5y", "30y")):
    days = np.datetime64("1985-01-03") + 7 * np.arange(len(bill))
    (folder / "bill.csv").write_text("date,6m\n" + "".join(f"{d},{y}\n" for d, y in zip(days, bill, strict=True)))
    rows = zip(days, notes, bonds, strict=True)
    (folder / "par.csv").write_text("date,5y,30y\n" + "".join(f"{d},{a},{b}\n" for d, a, b in rows))
    files = [{"name": "bill.csv", "quote": "zero"}, {"name": "par.csv", "quote": "par"}]
    recipe = Recipe(files=[part | {"units": "decimal"} for part in files], strip=knots)
    return recipe.load(recipe.locate([folder]))


def test_flat_forward_rates_are_recovered_from_their_par_yields(tmp_path):
    random = np.random.default_rng(3)
    short, middle, long = random.uniform(0.005, 0.12, (40, 1)).T + random.uniform(-0.01, 0.01, (3, 40))
    forwards = np.column_stack([short, *[middle] * 9, *[long] * 50])
    prices = np.exp(-np.cumsum(forwards / 2, axis=1))
    par = 2 * (1 - prices) / np.cumsum(prices, axis=1)
    panel = stripped(tmp_path, short, par[:, 9], par[:, 59])
    np.testing.assert_allclose(panel.yields, -np.log(prices[:, [0, 9, 59]]) / [0.5, 5, 30], atol=1e-12)


def test_a_missing_knot_leaves_the_later_ones_empty(tmp_path):
    panel = stripped(tmp_path, [0.08, 0.081, 0.082], [0.09, "", 0.091], [0.1, 0.101, ""])
    assert np.isnan(panel.yields).tolist() == [[False] * 3, [False, True, True], [False, False, True]]


@pytest.mark.parametrize(("knots", "message"), [(["5y"], "strip needs"), (["5y", "6m"], "strip needs")])
def test_knots_must_rise(tmp_path, knots, message):
    with pytest.raises(InputError, match=message):
        stripped(tmp_path, [0.08, 0.081, 0.082], [0.09, 0.092, 0.091], [0.1, 0.101, 0.102], knots)


def test_each_long_bond_is_stripped_on_its_own_dates(tmp_path):
    forwards = np.array([0.08, *[0.09] * 9, *[0.11] * 50])
    prices = np.exp(-np.cumsum(forwards / 2))
    par = 2 * (1 - prices) / np.cumsum(prices)
    (tmp_path / "bill.csv").write_text("date,6m\n1985-01-03,0.08\n1985-01-10,0.08\n")
    rows = f"1985-01-03,{par[9]},{par[39]},\n1985-01-10,{par[9]},,{par[59]}\n"
    (tmp_path / "par.csv").write_text("date,5y,20y,30y\n" + rows)
    files = [{"name": "bill.csv", "quote": "zero"}, {"name": "par.csv", "quote": "par"}]
    strip = [["6m", "5y", "20y"], ["6m", "5y", "30y"]]
    recipe = Recipe(files=[part | {"units": "decimal"} for part in files], strip=strip, longest="30y")
    panel = recipe.load(recipe.locate([tmp_path])).select(["30y"])
    assert panel.maturity_by_date[:, 0].tolist() == [20, 30] and not panel.warnings
    np.testing.assert_allclose(panel.yields[:, 0], -np.log(prices[[39, 59]]) / [20, 30], atol=1e-12)
