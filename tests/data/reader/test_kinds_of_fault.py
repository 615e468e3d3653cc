"""Files of the same kinds as those in faults/, in other shapes and from other publishers."""

import io
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import savemat

from yieldlab import InputError, read_surveys, read_yields

FAULTS = Path(__file__).parent / "faults"
DATES = pd.date_range("2005-01-31", periods=14, freq="ME", name="date")
CURVE = (3 + np.sin(np.arange(14))[:, None] * 0.1 + [0.01, 0.33, 1.25]).round(3)
FRAME = pd.DataFrame(CURVE, index=DATES, columns=["3m", "1y", "10y"])
BODY = FRAME.to_csv(header=False)
PARAMETERS = {"BETA0": 4.0, "BETA1": -1.0, "BETA2": 0.5, "BETA3": 1.0, "TAU1": 2.0, "TAU2": 9.0}


def codes(panel):
    return {warning.code for warning in panel.warnings}


def long_table(heading, terms):
    lines = [
        f"{day:%F},{term},{value}"
        for day, row in zip(DATES, CURVE, strict=True)
        for term, value in zip(terms, row, strict=True)
    ]
    return "\n".join([f"date,{heading},rate", *lines])


def matlab(**objects):
    file = io.BytesIO()
    savemat(file, objects)
    return file.getvalue()


def archive(**books):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as packed:
        for name, (sheet, frame) in books.items():
            book = io.BytesIO()
            frame.to_excel(book, sheet_name=sheet)
            packed.writestr(f"{name}.xlsx", book.getvalue())
    return file.getvalue()


IN_PARTS = np.column_stack([DATES.year, DATES.month, CURVE])
SAME = {
    "months over years": "months:,3,12,120\nyears:,0.25,1,10\n" + BODY,
    "years over months": "years:,0.25,1,10\nmonths:,3,12,120\nRefresh,Refresh,Refresh,Refresh\n" + BODY,
    "a caption on the upper row only": "Maturity (months),3,12,120\nDate,0.25,1,10\n" + BODY,
    "two rows without captions": ",0.25,1,10\n,3,12,120\n" + BODY,
    "numbered columns under months": "months,3,12,120\n,1,2,3\n" + BODY,
    "codes of transformations": "date,y_0.25,y_1,y_10\nTransform:,2,2,5\n" + BODY,
    "words beside numbers": "date,3m,1y,10y\nyears:,0.25,1,10\n" + BODY,
    "camel case": "date,ThreeMonths,oneYear,tenyear\n" + BODY,
    "a noun after the unit": "date,3myield,1yyield,10yyield\n" + BODY,
    "a curve's name before the stem": "date,GSW.m03,GSW.y01,GSW.y10\n" + BODY,
    "points as R writes them": "date,yield.3,yield.12,yield.120\n" + BODY,
    "months and years in a long table": long_table("months,years", ("3,0.25", "12,1", "120,10")),
    "a caption in a long table": long_table("TermInMonths", (3, 12, 120)),
    "year and month without headings": ",,3m,1y,10y\n" + "\n".join(",".join(f"{x:g}" for x in row) for row in IN_PARTS),
    "year, month and a vector of maturities": matlab(data=IN_PARTS, tau=[0.25, 1, 10]),
    "a sparse matrix beside": matlab(data=IN_PARTS, tau=[0.25, 1, 10], weights=sparse.eye(3).tocsc()),
}


@pytest.mark.parametrize("name", SAME)
def test_the_same_curve(read, name):
    panel = read(SAME[name])
    assert (panel.labels, panel.warnings) == (("3m", "1y", "10y"), ())
    assert (panel.dates == DATES.to_numpy("M8[D]")).all() and (panel.quoted == CURVE).all()


@pytest.mark.parametrize("unit", ["months", "years"])
def test_a_given_unit_picks_its_own_row_of_maturities(unit):
    panel = read_yields(FAULTS / "two_maturity_rows.csv", maturity_unit=unit)
    assert (panel.labels, panel.warnings) == (("1y", "3y", "5y"), ())


@pytest.mark.parametrize("lower", ["years:,0.25,2,10", "Date,1,5,10"])
def test_rows_of_maturities_must_agree(read, lower):
    with pytest.raises(InputError, match="two rows of headings give different maturities"):
        read(f"months:,3,12,120\n{lower}\n{BODY}")


def test_columns_of_maturities_must_agree(read):
    with pytest.raises(InputError, match="line 2, column 2: 'months' and 'years' give different maturities"):
        read(long_table("years,months", ("0,3", "1,0", "10,0")))


def test_a_row_of_numbers_that_contradicts_the_words_is_reported(read):
    assert codes(read("date,3m,1y,10y\nyears:,0.25,2,10\n" + BODY)) == {"sources_disagree"}


def test_codes_that_lost_their_unit(read):
    panel = read("Code,ECXYZ6M,ECXYZ9M,ECXYZ12\nCurrency,U$,U$,U$\n" + BODY)
    assert (panel.labels, panel.warnings) == (("6m", "9m", "1y"), ())
    assert "have lost their M" in panel.notes[0]


def test_an_unknown_code_with_a_serial_number_is_doubted(read):
    assert "maturity_doubtful" in codes(read("date,K0823M,K0826M,K0829M\n" + BODY))


def test_a_curve_whose_name_precedes_bare_years(read):
    assert read("date,GSW.y01,GSW.y02,GSW.y10\n" + BODY).labels == ("1y", "2y", "10y")


@pytest.mark.parametrize("names", [range(1, 13), pd.date_range("2001", periods=12, freq="MS").strftime("%b")])
@pytest.mark.parametrize("turned", [False, True])
def test_one_series_as_years_by_months(read, names, turned):
    rates = (5 + np.cumsum(np.random.default_rng(1).normal(0, 0.2, 96))).round(2)
    frame = pd.DataFrame(rates.reshape(8, 12), index=range(1990, 1998), columns=names)
    panel = read((frame.T if turned else frame).to_csv())
    assert (panel.frequency, str(panel.dates[0])) == ("monthly", "1990-01-31")
    assert (panel.quoted[:, 0] == rates).all()


@pytest.mark.parametrize("weekday", range(5))
@pytest.mark.parametrize("shift", [-4, -3, -1, 1, 3, 4])
def test_holidays_leave_weekly_data_weekly(weekday, shift):
    days = np.datetime64("2017-02-06") + (weekday + 7 * np.arange(14)).astype("m8[D]")
    days[[5, 6]] += np.timedelta64(shift, "D")
    panel = read_yields(FRAME.set_axis(days), frequency="weekly")
    assert (panel.frequency, panel.gaps[1:].tolist(), panel.warnings) == ("weekly", [1] * 13, ())


def test_one_date_too_many_is_dropped_by_the_frequency():
    mondays = pd.date_range("2017-02-06", periods=13, freq="7D")
    frame = FRAME.set_axis(mondays.insert(5, pd.Timestamp("2017-03-08")))
    assert codes(read_yields(frame)) == {"irregular_dates"}
    assert (read_yields(frame, frequency="weekly").dates == mondays.to_numpy("M8[D]")).all()


def test_other_data_are_left_out_with_a_note_only():
    panel = read_yields(FAULTS / "needless_left_out.csv")
    assert panel.warnings == () and "Left out: NASDAQ" in panel.notes[0]
    assert codes(read_yields(FRAME.assign(long=100 * FRAME["10y"]))) == {"columns_left_out"}


def test_bills_and_par_yields_in_a_macro_panel():
    panel = read_yields(FAULTS / "macro_panel.csv")
    assert panel.column_quotes == ("discount_basis",) * 2 + ("par_semiannual",) * 3


def test_one_date_gives_back_its_discount_factors():
    panel = read_yields(FAULTS / "one_date_discounts.csv")
    table = pd.read_csv(FAULTS / "one_date_discounts.csv")
    np.testing.assert_allclose(np.exp(-panel.yields[0] * panel.maturities), table["df"], rtol=1e-6)
    assert "continuous compounding (if not, set the option quote)" in read_yields(table.drop(columns="df")).notes[0]


@pytest.mark.parametrize("options", [{}, {"curve": "yld_ytm_mid"}, {"maturities": "1y,2y,3y"}])
def test_a_list_of_bonds_is_refused(options):
    with pytest.raises(InputError, match=r"list of bonds.*price_bonds"):
        read_yields(FAULTS / "bond_list_as_dates.csv", **options)


@pytest.mark.parametrize("curve", [None, "TIPSY"])
@pytest.mark.parametrize("names", [("TIPSY05", "TIPSY10", "BKEVEN10"), ("TIPSY05", "TIPSY10", "TIPSPY10")])
def test_real_yields_are_read_with_a_note(names, curve):
    panel = read_yields(FRAME.set_axis(names, axis=1), curve=curve)
    assert panel.labels == ("5y", "10y") and (panel.quoted == CURVE[:, :2]).all()
    assert panel.notes[-1].code == "real_yields"


def test_real_yields_never_mix_with_nominal_ones():
    both = FRAME.set_axis(["nominal 5y", "real 5y", "real 10y"], axis=1)
    assert read_yields(both).labels == ("5y",)
    assert read_yields(both, curve="real").labels == ("5y", "10y")
    with pytest.raises(InputError, match="real yields, which cannot be joined"):
        read_yields([FRAME, both[["real 5y"]]])


def ecb_download(sets, wide):
    lines = [
        (f"YC.B.U2.EUR.4F.{name}.SV_C_YM.{parameter}", "U2", name, parameter, f"{day:%F}", value + shift, "P1D")
        for shift, name in enumerate(sets)
        for parameter, value in PARAMETERS.items()
        for day in DATES
    ]
    columns = ["KEY", "REF_AREA", "INSTRUMENT_FM", "DATA_TYPE_FM", "TIME_PERIOD", "OBS_VALUE", "TIME_FORMAT"]
    frame = pd.DataFrame(lines, columns=columns)
    if wide:
        return frame.pivot(index="TIME_PERIOD", columns="KEY", values="OBS_VALUE").to_csv()
    return frame.to_csv(index=False)


@pytest.mark.parametrize("wide", [False, True])
def test_the_ecbs_parameters_alone(read, wide):
    slope = [(1 - np.exp(-5 / tau)) / (5 / tau) for tau in (2, 9)]
    expected = 4 - slope[0] + 0.5 * (slope[0] - np.exp(-5 / 2)) + slope[1] - np.exp(-5 / 9)
    one = read(ecb_download(["G_N_A"], wide), maturities="5y")
    np.testing.assert_allclose(one.yields, expected / 100)
    two = ecb_download(["G_N_A", "G_N_C"], wide)
    with pytest.raises(InputError, match="several curves: G_N_A, G_N_C"):
        read(two)
    assert (read(two, curve="G_N_A", maturities="5y").yields == one.yields).all()


def test_a_sheet_is_joined_across_the_workbooks_of_an_archive(read):
    panel = read(archive(old=("spot", FRAME[:8]), new=("spot", FRAME[8:])), sheet="spot")
    assert (panel.quoted == CURVE).all() and panel.warnings == ()


def test_sheets_of_one_name_that_differ_are_not_joined(read):
    content = archive(gilts=("spot", FRAME), swaps=("spot", FRAME + 1))
    with pytest.raises(InputError, match=r"not parts of one curve: 'gilts\.xlsx/spot'"):
        read(content, sheet="spot")
    panel = read(content, sheet="gilts.xlsx/spot")
    assert (panel.quoted == CURVE).all() and panel.warnings == ()


def test_a_workbook_whose_sheet_has_another_name_is_reported(read):
    content = archive(old=("nominal spot", FRAME[:8]), new=("spot", FRAME[8:]))
    assert codes(read(content, sheet="spot")) == {"workbooks_left_out"}
    panel = read(content, sheet="spot,old.xlsx/nominal spot")
    assert (panel.quoted == CURVE).all() and panel.warnings == ()


def test_the_oecds_us_long_rate_is_read_as_freds_own():
    oecd, fred = (read_yields(FRAME["10y"].rename(code)) for code in ("IRLTLT01USM156N", "GS10"))
    assert (oecd.yields == fred.yields).all()


@pytest.mark.parametrize("known", ["2/14/1996", "14.02.1996", "19960214", "14-Feb-96", "Feb 14, 1996"])
@pytest.mark.parametrize(("start", "end"), [("1997", "1997"), ("1997Q1", "Dec 1997")])
def test_surveys_take_any_spelling_of_dates(known, start, end):
    row = {"series": "a", "known": known, "start": start, "end": end, "maturity": "3m", "percent": 5.0}
    surveys = read_surveys(pd.DataFrame([row]))
    days = [str(one[0]) for one in (surveys.known, surveys.starts, surveys.ends)]
    assert days == ["1996-02-14", "1997-01-01", "1997-12-31"]


def test_quarters_after_a_point_in_any_column():
    table = pd.read_csv(FAULTS / "quarter_after_point.csv")
    panel = read_yields(table.iloc[:, ::-1])
    assert (panel.frequency, str(panel.dates[0]), panel.quoted[0, 0]) == ("quarterly", "2003-06-30", 4.4)
