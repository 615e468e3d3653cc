"""yieldlab brief, on the bundled yields."""

import re
from html import unescape
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from openpyxl import load_workbook

import yieldlab as yl
from yieldlab.cli.markets import Markets
from yieldlab.paper.brief.carry import carried
from yieldlab.paper.brief.numbers import market_of
from yieldlab.paper.brief.page import page
from yieldlab.paper.brief.workbook import write_workbook
from yieldlab.support.files import checksum

pytestmark = pytest.mark.filterwarnings("ignore::yieldlab.YieldlabWarning")
TERMS = ["2y", "5y", "10y", "5y5y"]


@pytest.fixture(scope="module")
def yields():
    """Zero-coupon yields in per cent. Two maturities make auto choose one factor, which is quick."""
    panel = yl.example_yields().select(["5y", "10y"], start=1995)
    return pd.DataFrame(100 * panel.yields, pd.DatetimeIndex(panel.dates, name="date"), ["zero 5y", "zero 10y"])


@pytest.fixture(scope="module")
def fit(yields):
    return yl.fit(yl.read_yields(yields[:"2018"]), "vasicek", noise="common")


@pytest.fixture(scope="module")
def daily(yields):
    """Weekdays from November 2018 to 7 February 2019."""
    return yields.resample("D").interpolate().reindex(pd.bdate_range("2018-11-15", "2019-02-07", name="date"))


def words(html):
    return " ".join(unescape(re.sub(r"<style>.*?</style>|<[^>]+>", " ", html, flags=re.DOTALL)).split())


@pytest.mark.slow
def test_the_page_and_the_workbook_show_the_numbers_of_the_saved_fit(run, yields):
    yields.to_csv("us.csv")
    done = run("brief", "us.csv", "--out", "out", "--long-run", "2.5%,1%")
    assert done.status == 0, done.err
    fit = yl.load_fit("out/fit.json")
    today = 100 * fit.term_premia(TERMS).table.xs("2019-12-31", level="date")
    year = 1e4 * fit.changes("2018-12", "2019-12", TERMS).table
    sheets = pd.read_excel("out/brief.xlsx", sheet_name=None, engine="calamine")
    np.testing.assert_allclose(sheets["Today"]["Term premium (%)"], today.premium)
    np.testing.assert_allclose(sheets["Today"]["Premium, upper (%)"], today.premium_upper)
    changes = sheets["Changes"].set_index("Over a")
    np.testing.assert_allclose(changes.loc["year", "Expected, lower (bp)"], year.expected_rate_lower)
    assert set(changes.loc["month", "Since"]) == {pd.Timestamp("2019-11-30")}
    assert len(sheets["History"]) == len(TERMS) * len(yields)

    html = Path("out/brief.html").read_text("utf-8")
    text = words(html).replace("−", "-")
    ten = today.loc["10y"]
    assert f"{ten.premium:.2f} {ten.premium_lower:.2f} to {ten.premium_upper:.2f}" in text
    assert f"{year.expected_rate['10y']:+.0f} from expectations" in text
    assert f"{ten.premium:.2f}%" in done.out
    assert "auto chose" in text
    assert set(re.findall(r'(?:src|href)="(data:|#|.)', html)) == {"data:", "#"}


def test_the_policy_path_is_vasiceks_closed_form(fit):
    path = market_of("US", fit).path
    theta, kappa = fit.params[["theta", "kappa"]]
    middle = path.index + 1 / 24
    expected = theta + (fit.states.iloc[-1, 0] - theta) * np.exp(-kappa * middle)
    np.testing.assert_allclose(path.expected_rate, 100 * expected, atol=1e-3)


def test_a_monthly_fit_is_carried_to_the_latest_day_and_keeps_its_history(fit, daily):
    newer = carried(fit, yl.read_yields(daily))
    assert newer.panel.dates[0] == fit.panel.dates[0]
    assert newer.panel.dates[-4:].astype(str).tolist() == ["2018-11-30", "2018-12-31", "2019-01-31", "2019-02-07"]
    assert newer.params.equals(fit.params)
    market = market_of("US", newer)
    assert market.today.observed["10y"] == pytest.approx(daily["zero 10y"].iloc[-1])
    # The end of December is nearer than the end of January to a month before 7 February.
    assert market.changes["month"].since == pd.Timestamp("2018-12-31")
    assert market.changes["year"].since == pd.Timestamp("2018-01-31")


def test_a_fit_is_not_carried_to_another_market(fit, daily):
    with pytest.raises(yl.InputError, match="another market"):
        carried(fit, yl.read_yields(daily + 2))


def test_a_fit_that_is_far_from_the_latest_yields_is_refused(fit, daily):
    slipped = daily.copy()
    slipped.iloc[-1, -1] += 5
    with pytest.raises(yl.InputError, match=r"misses the \w+ yield by \d+ basis points"):
        market_of("US", carried(fit, yl.read_yields(slipped)))


@pytest.mark.slow
def test_markets_stand_side_by_side_with_their_own_dates_and_no_input_is_replaced(run, fit, daily):
    fit.save("out/fit-old.json")
    fit.save("new.json")
    daily.to_csv("daily.csv")
    before = checksum("out/fit-old.json")
    done = run("brief", "out/fit-old.json", "new.json", "daily.csv", "--out", "out")
    assert done.status == 0, done.err
    assert checksum("out/fit-old.json") == before
    assert str(yl.load_fit("out/fit-new.json").panel.dates[-1]) == "2019-02-07"
    text = words(Path("out/brief.html").read_text("utf-8"))
    assert "old 31 December 2018" in text
    assert "new 7 February 2019" in text
    assert text.count("bands are probably too narrow") == 1


def test_each_file_and_each_curve_is_a_market_unless_they_are_joined(tmp_path, yields):
    long = pd.concat({"EUR": yields - 1, "GBP": yields + 1}, names=["currency"]).rename_axis(columns="maturity")
    long.rename(columns=lambda name: name[5:]).stack().rename("zero yield").to_csv(tmp_path / "both.csv")
    yields[:"2005"].to_csv(tmp_path / "early.csv")
    yields["2006":].to_csv(tmp_path / "late.csv")
    files = [tmp_path / "early.csv", tmp_path / "late.csv"]
    assert [(one.name, len(one.panel.dates)) for one in Markets(files=files).read()] == [("early", 132), ("late", 168)]
    assert [len(one.panel.dates) for one in Markets(files=files, join=True).read()] == [300]
    markets = Markets(files=[tmp_path / "both.csv", files[1]], curve=["EUR", "GBP"]).read()
    assert [market.name for market in markets] == ["EUR", "GBP", "late"]
    last = [100 * market.panel.yields[-1, -1] for market in markets]
    np.testing.assert_allclose(last, yields.iloc[-1, -1] + np.array([-1, 1, 0]))


def test_a_users_text_stays_text(fit, tmp_path):
    name = '=1+1 <script>"{{ x }}"\x07'
    markets = [market_of(name, fit)]
    html = page(markets)
    assert "<script>" not in html
    assert name in unescape(html)
    write_workbook(markets, tmp_path / "brief.xlsx")
    book = load_workbook(tmp_path / "brief.xlsx")
    assert book["Today"]["A2"].value == name.replace("\x07", " ")
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}


def test_a_band_that_the_fit_cannot_give_is_shown_as_withheld(fit, tmp_path, monkeypatch):
    monkeypatch.setattr("yieldlab.uses.common.guard._SPARE_ERROR", -1.0)
    markets = [market_of("US", fit)]
    text = words(page(markets))
    assert text.count("band withheld") == 3 * 2 * len(TERMS)
    assert text.count("Some numbers are withheld") == 1
    assert not re.search(r"\bnan\b", text)
    write_workbook(markets, tmp_path / "brief.xlsx")
    assert set(pd.read_excel(tmp_path / "brief.xlsx", engine="calamine")["Premium, lower (%)"]) == {"withheld"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["out/brief.xlsx"], "is an input of this command"),
        (["us.csv", "us.csv", "--surveys", "spf.csv"], "Surveys belong to one market"),
        (["us.csv", "us.csv", "--long-run", "2%"], "once for each of the 2 markets"),
        (["us.csv", "--name", "a", "--name", "b"], "--name once for each"),
        (["us.csv", "us.csv", "--curve", "EUR"], "No file has the curve 'EUR'"),
        (["fit.json", "--start", "2000"], "--start is for reading"),
        (["fit.json", "us.csv", "--long-run", "2%"], "shapes the estimates"),
        (["us.csv", "--start", "2019"], "us: auto needs at least 36 months"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(run, fit, yields, arguments, message):
    Path("out").mkdir()
    yields[-40:].to_excel("out/brief.xlsx")
    yields.to_csv("us.csv")
    fit.save("fit.json")
    done = run("brief", *arguments, "--out", "out")
    assert done.status == 2
    assert message in done.err
    assert [file.name for file in Path("out").iterdir()] == ["brief.xlsx"]
