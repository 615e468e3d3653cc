"""`fit_curves` as users call it, on the simulated quotes."""

import re

import numpy as np
import pandas as pd
import pytest

import yieldlab as yl
from yieldlab.bonds.curves.registry import METHODS
from yieldlab.studies.recipe import Recipe


@pytest.fixture(scope="module")
def everything():
    return yl.example_quotes()


@pytest.fixture
def quotes(everything):
    return everything[everything["date"].between("2007-01-01", "2007-04-30")].reset_index(drop=True)


@pytest.mark.parametrize("method", METHODS)
def test_the_yields_behind_the_quotes_come_back(everything, method):
    curves = yl.fit_curves(everything, method, start=2008, end=2009)
    panel = curves.panel(["1y", "5y", "10y"])
    truth = yl.example_yields().select(["1y", "5y", "10y"], start=2008, end=2009)
    assert (panel.dates == truth.dates).all()
    # A zero yield has up to twice the noise of a bond's. A parametric curve also misses the spline's shape.
    allowed = 4e-4 if method in ("kernel_ridge", "fama_bliss") else 1e-3
    assert np.sqrt(np.mean((panel.yields - truth.yields) ** 2)) < allowed
    assert not curves.warnings
    assert "simulated" in panel.describe()
    assert "simulated" in curves.plot("2008-12").axes[0].get_title("left")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("column", "value", "reason"),
    [
        ("price", 9.95, "cannot be right"),
        ("price", 110.0, "cannot be right"),
        ("price", 1e-9, "cannot be right"),
        ("price", 9950.0, "no price per 100"),
        ("price", "1O1.5", "not a number"),
        ("coupon", 475.0, "no yearly coupon"),
        ("maturity", "2001-05-15", "before the date"),
        ("date", "2007-02-30", "not a day"),
    ],
)
def test_a_mistake_costs_only_its_own_row(quotes, method, column, value, reason):
    spoilt = quotes.astype(object)
    spoilt.loc[70, column] = value
    with pytest.warns(yl.YieldlabWarning, match=reason) as caught:
        curves = yl.fit_curves(spoilt, method)
    assert [one.message.code for one in caught] == ["bonds_left_out"]
    assert curves.left_out[curves.left_out["reason"].str.contains(reason)]["name"].tolist() == [quotes["name"][70]]
    assert curves.panel().yields == pytest.approx(yl.fit_curves(quotes.drop(70), method).panel().yields, abs=1e-9)


@pytest.mark.parametrize("method", METHODS)
def test_a_thin_date_costs_only_itself(quotes, method):
    with pytest.warns(yl.YieldlabWarning, match="no curve on 1 of 4 dates.*2007-01-31"):
        curves = yl.fit_curves(quotes[45:], method)
    assert curves.panel().yields == pytest.approx(yl.fit_curves(quotes, method, start="2007-02").panel().yields)
    assert curves.left_out["name"][0] == ""
    with pytest.raises(yl.InputError, match="No date has a curve"):
        yl.fit_curves(quotes[45:47], method)


@pytest.mark.parametrize("method", METHODS)
def test_a_date_of_nonsense_is_never_passed_in_silence(quotes, method):
    for seed in range(5):
        spoilt = quotes.copy()
        spoilt.loc[:46, "price"] = np.random.default_rng(seed).uniform(40, 160, 47)
        with pytest.warns(yl.YieldlabWarning):
            curves = yl.fit_curves(spoilt, method)
        assert {"poor_curve", "dates_left_out"} & {doubt.code for doubt in curves.warnings}
        assert (curves.table["rmse"][-3:] < 5e-4).all()


def test_rates_outside_the_bonds_are_withheld(quotes):
    curves = yl.fit_curves(quotes, shortest="1y")
    for rates in (lambda *asked: curves.panel(*asked).to_frame(), curves.forwards, curves.par_yields):
        with pytest.warns(yl.YieldlabWarning, match="well outside the bonds"):
            assert rates("3m,10y,30y").isna().all().tolist() == [True, False, True]
    with pytest.warns(yl.YieldlabWarning, match="guess"):
        panel = curves.panel("10y,30y", extrapolate=True)
    assert np.isfinite(panel.yields).all()
    assert [doubt.code for doubt in panel.warnings] == ["beyond_bonds"]
    assert not panel.select("10y").warnings


def test_the_order_and_the_number_of_sources_change_nothing(quotes):
    shuffled = quotes.sample(frac=1, random_state=1)
    expected = yl.fit_curves(quotes).panel().yields
    assert yl.fit_curves([shuffled[:90], shuffled[90:]]).panel().yields == pytest.approx(expected, abs=1e-9)
    assert yl.fit_curves(quotes, date="2007-02-28").panel().yields == pytest.approx(expected[1:2])


def test_a_bond_at_the_par_yield_costs_par(quotes):
    day = quotes[quotes["date"] == "2007-01-31"]
    coupon = 100 * yl.fit_curves(day).par_yields("5y").iloc[0, 0]
    new = day[-1:].assign(maturity=pd.Timestamp("2012-01-31"), coupon=coupon, price=100.0)
    # The calendar's five years have one day more than the curve's.
    assert abs(yl.fit_curves(pd.concat([day, new])).errors()["error"].iloc[-1]) < coupon / 100 / 1826


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "svenson"}, "Did you mean 'svensson'"),
        ({"start": 2020}, "no quotes from"),
        ({"date": "2007-01-15"}, "no quote on"),
        ({"settlement": -1}, "number of weekdays"),
        ({"settlement": "2007-02-01"}, "settlement=2"),
        ({"coupon_frequency": 3}, "1, 2, 4 or 12"),
        ({"curve": "Italy"}, "Leave out curve="),
    ],
)
def test_mistaken_options_are_named(quotes, options, message):
    with pytest.raises(yl.InputError, match=message):
        yl.fit_curves(quotes, **options)


def test_a_recipe_fits_one_file_or_a_file_for_each_date(quotes, tmp_path):
    expected = yl.fit_curves(quotes, "svensson", settlement=1).panel("1y,5y")
    part = {"curves": {"method": "svensson", "settlement": 1}, "maturities": ["1y", "5y"]}
    daily = {f"{date:%Y-%m-%d}.csv": own.drop(columns="date") for date, own in quotes.groupby("date")}
    for files in ({"all.csv": quotes}, daily):
        for name, table in files.items():
            table.to_csv(tmp_path / name, index=False)
        recipe = Recipe.parse({"files": [part | {"name": name} for name in files]}, "test")
        panel = recipe.load(recipe.locate([tmp_path]))
        assert panel.yields == pytest.approx(expected.yields)
        assert panel.frequency == "monthly"


def test_the_recipes_key_enters_a_checksum_only_where_it_is_given():
    assert "curves" not in Recipe(files="a.csv").model_dump(mode="json")["files"][0]
    assert Recipe(files={"name": "a.csv", "curves": {}}).model_dump()["files"][0]["curves"]["method"] == "kernel_ridge"
    with pytest.raises(yl.InputError, match="Did you mean 'fama_bliss'"):
        Recipe.parse({"files": {"name": "a.csv", "curves": "famabliss"}}, "test")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::yieldlab.support.errors.YieldlabWarning")
def test_the_manuals_example_runs(root, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(re.search(r"```python\n(.*?)```", (root / "docs/how-to/curves.md").read_text("utf-8"), re.DOTALL)[1], names)
    assert names["fit"].converged
