"""Publishers' layouts, with invented values."""
# ruff: noqa: E501

import numpy as np
import pytest

from yieldlab import InputError

ECB = "YC.B.U2.EUR.4F.G_N_A.SV_C_YM"
BUBA = "BBSIS.D.I.ZST.ZI.EUR.S1311.B.A604.R{}X.R.A.A._Z._Z.A"
LAYOUTS = {
    "ECB data service": (
        "KEY,FREQ,DATA_TYPE_FM,TIME_PERIOD,OBS_VALUE,OBS_STATUS,DECIMALS,TITLE,UNIT,UNIT_MULT\n"
        + "".join(
            f'{ECB}.{code},B,{code},2021-01-{day},{value},A,6,"Curve, 1-year",PCPA,0\n'
            for code, value in [("BETA0", 9), ("IF_1Y", 9), ("PY_1Y", 9), ("SR_3M", -0.01), ("SR_1Y6M", 0.02)]
            for day in ("13", "14")
        ),
        ("3m", "18m"), "zero_continuous", "percent", [-0.01, 0.02],
    ),
    "ECB portal": (
        f'"DATE","TIME PERIOD","Spot rate, 2-year ({ECB}.SR_2Y)","Spot rate, 10-year ({ECB}.SR_10Y)"\n'
        '"2021-01-13","13 Jan 2021","0.1","0.2"\n"2021-01-14","14 Jan 2021","0.1","0.2"\n',
        ("2y", "10y"), "zero_continuous", "percent", [0.1, 0.2],
    ),
    "Bundesbank": (
        f'"";{BUBA.format("005")};{BUBA.format("005")}_FLAGS;{BUBA.format("10X")};{BUBA.format("10X")}_FLAGS\n'
        '"";Zinsstruktur / 0,5 Jahre RLZ;;Zinsstruktur / 10,0 Jahre RLZ;\nEinheit;Prozent;;Prozent;\nDimension;Eins;;Eins;\n'
        "Stand vom;05.02.2021 12:00:00 Uhr;;05.02.2021 12:00:00 Uhr;\n2021-01-10;.;Kein Wert vorhanden;.;Kein Wert vorhanden\n"
        '2021-01-13;-0,61;;0,12;\n2021-01-14;-0,61;;0,12;\n"";Methode nach Svensson;;;\n',
        ("6m", "10y"), "zero_annual", "percent", [-0.61, 0.12],
    ),
    "Bank of England database": (
        "DATE,IUDBEDR,IUDSNZC,IUDMNZC,IUDMNPY\n13 Jan 2021,0.1,0.02,0.3,9\n14 Jan 2021,0.1,0.02,0.3,9\n",
        ("5y", "10y"), "zero_continuous", "percent", [0.02, 0.3],
    ),
    "Bank of England short end": (
        ",UK nominal spot curve,\n,,\nMaturity,,\nmonths:,1,2\nyears:,0.08,0.17\n#VALUE!,,\n"
        "13 Jan 21,0.02,0.03\n14 Jan 21,0.02,0.03\n",
        ("1m", "2m"), "zero_continuous", "percent", [0.02, 0.03],
    ),
    "Bank of Canada zero curve": (
        "Date, ZC025YR, ZC3000YR,\n2021-01-13, 0.0007, 0.0150,\n2021-01-14, na, na,\n",
        ("3m", "30y"), "zero_continuous", "decimal", [0.0007, 0.015],
    ),
    "Japan, in Japanese": (
        "国債金利情報,,(単位 : %)\n基準日,1年,2年\nR3.1.13,0.01,0.02\nR3.1.14,0.01,-\n,,\n※注記,,\n".encode("cp932"),
        ("1y", "2y"), "par_semiannual", "percent", [0.01, 0.02],
    ),
    "Japan, retyped": (
        "（Unit : %）,,Interest\xa0Rate\n2Y,1Y,Date\n0.02,0.01,2021/1/13\n0.02,-,2021/1/14\n",
        ("1y", "2y"), "par_semiannual", "percent", [0.01, 0.02],
    ),
    "Datastream": (
        "Start,13/01/2021,\nEnd,14/01/2021,\nFrequency,D,\n"
        "Name,US TREASURY CONST MAT 1 YEAR (D) - MIDDLE RATE,US TREASURY CONST MAT 2 YEAR (D) - MIDDLE RATE\n"
        "Code,FRTCM1Y,FRTCM02\nCURRENCY,U$,U$\n13/01/2021,0.12,0.14\n14/01/2021,NA,0.16\n",
        ("1y", "2y"), "par_semiannual", "percent", [0.12, 0.14],
    ),
    "Bloomberg, a column of dates for each ticker": (
        "USGG3M\xa0Index,,,USGG12M Index,\nDate,PX_LAST,,Date,PX_LAST\n"
        "1/13/2021,0.08,,1/14/2021,0.11\n,,,1/13/2021,0.10\n",
        ("3m", "1y"), "ytm_semiannual", "percent", [0.08, 0.10],
    ),
    "Stata text export": (
        "date\tdgs1\tdgs2\n13jan2021\t.12\t.14\n14jan2021\t.\t.16\n",
        ("1y", "2y"), "par_semiannual", "percent", [0.12, 0.14],
    ),
    "FRED text": (
        "Title:  3-Month Treasury Bill\nDate Range:  2021-01-13 to 2021-01-14\nUnits: Percent\n\n"
        "DATE   DTB3\n2021-01-13  0.09\n2021-01-14     .\n",
        ("3m",), "discount_basis", "percent", [0.09],
    ),
    "Treasury bills": (
        'Date,"4 WEEKS BANK DISCOUNT","4 WEEKS COUPON EQUIVALENT","13 WEEKS BANK DISCOUNT"\n'
        "01/14/2021,0.08,0.09,0.09\n01/13/2021,0.07,0.08,0.09\n",
        ("4w", "3m"), "discount_basis", "percent", [0.07, 0.09],
    ),
    "Treasury par curve, edited": (
        "Date,10 Yr,6 Mo,1 Yr,2 Yr,3 Yr,5 Yr,7 Yr,note\n,%,%,%,%,%,%,%,\n01/14/2021,7,1,2,3,4,5,6,a\n01/13/2021,7,1,2,3,4,5,6,\n",
        ("6m", "1y", "2y", "3y", "5y", "7y", "10y"), "par_semiannual", "percent", [1, 2, 3, 4, 5, 6, 7],
    ),
    "CRSP prices without headings": (
        "% some\n% words\n20210113 99 98 97 96 95\n20210114 99 98 97 96 95\n",
        ("1y", "2y", "3y", "4y", "5y"), "price", "per_100_face", [99, 98, 97, 96, 95],
    ),
    "CRSP prices, long": (
        "TTERMTYPE,MCALDT,TMNOMPRC\n5001,20210113,99\n5001,20210114,99\n5002,20210113,98\n5002,20210114,98\n",
        ("1y", "2y"), "price", "per_100_face", [99, 98],
    ),
    "CRSP's two families of bills": (
        "kytreasnox,mcaldt,tmaveyld\n2000012,20210113,0.004\n2000012,20210114,0.004\n2000024,20210113,0.005\n",
        ("3m",), "zero_continuous", "decimal_per_month", [0.004],
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts(read, name):
    content, labels, quote, unit, first = LAYOUTS[name]
    panel = read(content)
    assert panel.dates.astype(str).tolist() == ["2021-01-13", "2021-01-14"]
    assert (panel.labels, panel.quote, panel.unit, panel.quoted[0].tolist()) == (labels, quote, unit, first)
    assert panel.restricted == name.startswith(("CRSP", "Bloomberg", "Datastream"))


def test_a_second_curve_is_read_on_request(read):
    assert read(LAYOUTS["ECB data service"][0], curve="par").quote == "par_continuous"
    assert read(LAYOUTS["CRSP's two families of bills"][0], curve="tbill-6").quoted.tolist() == [[0.005]]
    assert read(LAYOUTS["Treasury bills"][0], curve="coupon").quote == "bond_equivalent"


@pytest.mark.parametrize("heading", ["T10Y2Y", "SVENF01", "DGS10_CHG", "5-year breakeven"])
def test_series_that_are_not_nominal_yields_are_refused(read, heading):
    with pytest.raises(InputError, match="no heading names the maturity of a nominal yield"):
        read(f"date,{heading}\n2021-01-13,1.5\n2021-01-14,1.6\n")


def test_prices_of_bills_with_nominal_maturities_are_refused(read):
    with pytest.raises(InputError, match="no exact maturity"):
        read("KYTREASNOX,MCALDT,TMNOMPRC\n2000010,19850131,99.6\n2000010,19850228,99.7\n")


@pytest.mark.parametrize("heading", ["Date 1 3 6 9 12 15 18 21 24 30 36 48 60 72 84 96 108 120\n", ""])
def test_a_preamble_does_not_disturb_the_table(read, heading):
    preamble = (
        "Yields to maturity from par and zero bonds; a maturity in months has 30.4375 days\n"
        "1970 to 2000, 372 rows\n120 is the longest of 18\n"
        "a b c d e f g h i j real 10-year m n o p q r s\nNo warranty\n\n"
    )
    panel = read(preamble + heading + "".join(f"{day}{' 7.5' * 18}\n" for day in (19700130, 19700227, 19700331)))
    assert (panel.yields.shape, panel.labels[-1], panel.labels[11]) == ((3, 18), "10y", "4y")
    np.testing.assert_allclose(panel.yields, 0.075)


def test_records_wrapped_over_several_lines(read):
    content = "YEAR MONTH SE\n0.000 0.083\n1.000\n1946.0 12.0 9.0\n1.1 1.2\n-88.888\n1947.0 1.0 9.0\n1.1 1.2\n1.3\n"
    panel = read(content)
    assert (panel.labels, str(panel.dates[0])) == (("0m", "1m", "1y"), "1946-12-31")
    np.testing.assert_array_equal(panel.quoted, [[1.1, 1.2, np.nan], [1.1, 1.2, 1.3]])
    with pytest.raises(InputError, match=r"line 9, column 1: '1\.x' is not a number"):
        read(content.replace("1.3", "1.x"))
