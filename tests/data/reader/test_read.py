"""One table, saved in every ordinary way, gives one result."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from yieldlab import InputError, read_yields
from yieldlab.data.reader.sources import grid

DATES = pd.date_range("1999-06-30", periods=15, freq="ME", name="date")
FRAME = pd.DataFrame(
    (4 + np.arange(15)[:, None] * 0.07 + [0.01, 0.33, 1.25]).round(2), index=DATES, columns=["3m", "1y", "10y"]
)
FRAME.iloc[2, 1] = np.nan
CSV = FRAME.to_csv(lineterminator="\n")
LONG = FRAME.reset_index().melt("date", var_name="maturity", value_name="yield")


def check(panel):
    assert (panel.dates == DATES.to_numpy("M8[D]")).all()
    assert (panel.labels, panel.quote, panel.warnings) == (("3m", "1y", "10y"), "zero_continuous", ())
    np.testing.assert_allclose(panel.yields, FRAME / 100, rtol=1e-14)


def saved(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


def workbook(**sheets):
    def write(buffer):
        with pd.ExcelWriter(buffer, engine="openpyxl") as book:
            for name, frame in sheets.items():
                frame.to_excel(book, sheet_name=name, startrow=2, startcol=1)

    return saved(write)


def zipped(**members):
    def write(buffer):
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in members.items():
                archive.writestr(name, content)

    return saved(write)


def tarred(buffer):
    with tarfile.open(fileobj=buffer, mode="w:gz") as archive:
        member = tarfile.TarInfo("a.csv")
        member.size = len(CSV)
        archive.addfile(member, io.BytesIO(CSV.encode()))


def headed(*names):
    return FRAME.set_axis(names, axis=1).to_csv()


STATA = FRAME.set_axis(["a", "b", "c"], axis=1).astype("float32")
WAYS = {
    **{
        name: f"Rendite für März\n{CSV}".encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    "crlf": CSV.replace("\n", "\r\n"),
    "cr": CSV.replace("\n", "\r"),
    "capitals": CSV.upper(),
    "empty rows": "\n,,,\n" + CSV.replace("\n", "\n\n,,,\n"),
    "empty column": "".join(f",{line},\n" for line in CSV.splitlines()),
    "notes": f'Yields, by month, 1999\n"Two\nlines"\nUpdated,2024-01-05\n{CSV}\nMean,4.5,4.8,5.7\n1) Source: us\n',
    "a summary above": CSV.replace("\n", "\nAverage,4.5,4.8,5.7\n", 1),
    "multipliers and years above": CSV.replace("\n", "\nYears,0.25,1,10\nMultiplier,1,1,1\n", 1),
    "units row": CSV.replace("\n", "\n,%,%,%\n", 1),
    "repeated heading": CSV.replace("2000-01-31", "date,3m,1y,10y\n2000-01-31"),
    "repeated row": CSV + CSV.splitlines()[-1] + "\n",
    "semicolons": "sep=;\n" + FRAME.to_csv(sep=";", decimal=","),
    "quoted decimal commas": FRAME.to_csv(decimal=","),
    "tabs": FRAME.to_csv(sep="\t"),
    "bars": FRAME.to_csv(sep="|"),
    "spaces": FRAME.to_csv(sep=" ", na_rep="NA"),
    "spaces, decimal commas": FRAME.to_csv(sep=" ", na_rep="-", decimal=","),
    "aligned with blanks": FRAME.to_string(na_rep=""),
    "no heading over the dates": FRAME.to_csv(sep=" ", na_rep="NA", index_label=False),
    "lines quoted whole": "".join(f'"{line}"\n' for line in CSV.splitlines()),
    "padded": CSV.replace(",", " ,\xa0"),
    "per cent signs": FRAME.to_csv(float_format="%.2f%%"),
    "exponents": FRAME.to_csv(float_format="%.3E").replace("E", "D"),
    "decimals": (FRAME / 100).round(4).to_csv(),
    "basis points": "In basis points\n" + (FRAME * 100).round().to_csv(),
    **{f"missing as {mark}": FRAME.to_csv(na_rep=mark) for mark in (".", "ND", "#N/A", "n.a.", "NULL", "-999", "–")},
    "newest first": FRAME[::-1].to_csv(),
    "columns shuffled": FRAME[["10y", "3m", "1y"]].to_csv(),
    "no cell over the dates": FRAME.to_csv(index_label=False),
    "large numbers before the yields": FRAME.assign(jobs=range(30000, 30015)).iloc[:, ::-1].to_csv(),
    "long in two letter cases": LONG.to_csv(index=False).replace("31,3m", "31,3M"),
    "long with prices": LONG.assign(price=95.0).to_csv(index=False),
    "row numbers": FRAME.reset_index().to_csv(),
    "other columns": FRAME.assign(**{"M2": 1500.0, "10y-2y spread": 0.5, "comment": "text"}).to_csv(),
    "year and month": FRAME.assign(Year=DATES.year, Month=DATES.month).to_csv(index=False),
    "words": headed("Three-month", "1 Year", "ten years"),
    "German": headed("3 Monate", "1 Jahr", "10 Jahre"),
    "prefixed": headed("y_3m", "y_12m", "y_10y"),
    "stems": headed("m3", "y1", "y10"),
    "bare months": headed("y3", "y12", "y120"),
    "bare years": headed("0.25", "1", "10"),
    "long": LONG.to_csv(index=False),
    "long by date": LONG.dropna().sort_values("date").to_csv(index=False, sep=";"),
    "long in months": LONG.assign(maturity=np.repeat([3, 12, 120], 15)).to_csv(index=False),
    "transposed": "Yields\n" + FRAME.T.to_csv() + "Source: us\n",
    "transposed with spaces": FRAME.T.to_csv(sep=" ", na_rep="NA", index_label=False),
    "gzip": gzip.compress(CSV.encode(), mtime=0),
    "bzip2": bz2.compress(CSV.encode()),
    "xz": lzma.compress(CSV.encode()),
    "tar": saved(tarred),
    "zip": zipped(README="About the data", data=CSV, logo=bytes(range(256))),
    "Excel": workbook(About=pd.DataFrame({"note": ["Monthly"]}), Data=FRAME),
    "Excel transposed": workbook(Data=FRAME.T),
    "Excel, one column": saved(lambda file: pd.Series(CSV.split()).to_excel(file, index=False, header=False)),
    "Parquet": saved(FRAME.to_parquet),
    **{
        f"Stata {version}": saved(
            lambda file, version=version: STATA.to_stata(
                file, version=version, variable_labels={"a": "3-month yield", "b": "1-year yield", "c": "10-year yield"}
            )
        )
        for version in (114, 118)
    },
}


@pytest.mark.parametrize("way", WAYS)
def test_every_way_of_saving_gives_the_same_panel(read, way):
    check(read(WAYS[way]))


@pytest.mark.parametrize(
    "frame",
    [
        FRAME,
        FRAME.reset_index(),
        FRAME.T,
        FRAME.set_axis([3, 12, 120], axis=1).T,
        FRAME.set_axis([0.25, 1.0, 10.0], axis=1),
        FRAME.to_period("M"),
        FRAME.tz_localize("Asia/Tokyo"),
        FRAME.astype("Float64"),
        pd.concat({"zero": FRAME}, axis=1),
        LONG,
        LONG.set_index(["date", "maturity"])["yield"],
    ],
)
def test_frames(frame):
    before = frame.copy()
    check(read_yields(frame))
    assert frame.equals(before)


def test_a_panels_frame_reads_back():
    check(read_yields(read_yields(FRAME).to_frame()))


def test_the_note_says_what_was_assumed(read):
    (note,) = read(WAYS["other columns"]).notes
    assert "Assumed: continuously compounded zero yields (if not, set the option quote); percent" in note
    assert "Left out: M2, 10y-2y spread, comment." in note


@pytest.mark.parametrize(
    ("content", "flag", "option"),
    [
        (headed("3", "12", "10"), "--maturity-unit", None),
        ("Maturities\n" + headed("30", "90", "180"), "--maturity-unit", None),
        (FRAME.to_csv(header=False), "--maturities", {"maturities": "3m,1y,10y"}),
        (workbook(US=FRAME, UK=FRAME + 1), "--sheet", {"sheet": "us"}),
        (workbook(UK=FRAME + 1, US=FRAME), "--sheet", {"sheet": 2}),
        (zipped(a=CSV, b=CSV), "--sheet", {"sheet": "b"}),
        (
            pd.concat([FRAME.add_prefix("US "), FRAME.add_prefix("AUS ") + 1], axis=1).to_csv(),
            "--curve",
            {"curve": "US"},
        ),
        (pd.concat({"US": FRAME, "UK": FRAME + 1}, axis=1).to_csv(), "--curve", {"curve": "US"}),
        (pd.concat([FRAME.assign(country="US"), FRAME.assign(country="UK")]).to_csv(), "--curve", {"curve": "US"}),
        (pd.concat([LONG.assign(set="a"), LONG.assign(set="b")]).to_csv(index=False), "--curve", {"curve": "a"}),
        ("Zero-coupon yields, from par yields\n" + CSV, "--quote", {"quote": "zero"}),
        ("Forward rates\n" + CSV, "--quote", {"quote": "zero"}),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)
def test_an_ambiguity_names_the_option_that_settles_it(read, content, flag, option):
    with pytest.raises(InputError, match=flag):
        read(content)
    if option:
        check(read(content, **option))


def test_bare_maturities(read):
    content = headed("1", "3", "6")
    assert read(content, maturity_unit="months").labels == ("1m", "3m", "6m")
    assert read("Maturity in years\n" + content).labels == ("1y", "3y", "6y")
    assert read(headed("0.08", "0.167", "0.3")).maturities.tolist() == [1 / 12, 2 / 12, 0.3]
    with pytest.raises(InputError, match="months or years"):
        read("The term structure over 15 years\n" + content)


def test_a_lone_series_is_the_short_rate_unless_named(read):
    content = FRAME["3m"].rename("rate").to_csv()
    assert (read(content).labels, read(content, maturities="3m").labels) == (("0m",), ("3m",))
    assert read("6-month bill rate\n" + content).labels == ("6m",)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("date,3m,1y\n", "found no dates"),
        ("<!DOCTYPE html>\n<title>404 Not Found</title>", "line 1: this is an HTML .* '404 Not Found'"),
        ('{"error": 429}', "JSON"),
        (bytes(range(256)), "not text"),
        (gzip.compress(CSV.encode(), mtime=0)[:60], "cannot be read as a compressed file"),
        (WAYS["Excel"][:900], "cannot be read as a zip"),
        (b"PAR1 and nothing else", "cannot be read as Parquet"),
        (CSV.replace("4.08", "4.o8"), "line 3, column 2: '4.o8' is not a number"),
        (CSV.replace("4.08", "inf"), "line 3, column 2: 'inf' is not a number"),
        (CSV.replace("4.08", "#NAME?"), "line 3, column 2: .* spreadsheet error"),
        (CSV.replace("4.08", "4080"), "line 3, column 2: 4080 is impossible"),
        (CSV.replace("4.08", "4,08"), "line 3, column 5: .* no heading"),
        (workbook(Data=FRAME.replace(4.08, "four")), "cell C5: 'four' is not a number"),
        (FRAME.replace(4.08, "four").T.to_csv(), "line 2, column 3: 'four'"),
        (CSV + "1999-07-31,4.09,4.4,5.32\n", "line 3, column 2 and line 17, column 2: duplicate date 1999-07-31"),
        (LONG.to_csv(index=False) + "1999-07-31,3m,4.09\n", "line 3, column 3 and line 47, column 3: duplicate"),
        (CSV.replace("1999-06-30", "1999-06-31"), "line 2, column 1: '1999-06-31' is not a date"),
        (CSV.replace("2000-02-29", "2000-02-30"), "line 10, column 1: '2000-02-30' is not a date"),
        (CSV.replace("2000-08-31", "2000-08-3l"), "line 16, column 1: '2000-08-3l' is not a date"),
        (CSV.replace("2000-02-29", ""), "line 10, column 1: the date is missing"),
        (CSV.replace("2000-01-31", "date,6m,2y,5y\n2000-01-31"), "line 9, .* a second table"),
        (FRAME.to_csv(sep=" "), "line 4, .* 3 cells and the others have 4"),
        (headed("3m", "1y", "12m"), "'1y' and '12m' .* both hold the maturity 1y"),
        ("date,3m\n" + "".join(f"{count},5.{count}\n" for count in range(1, 130)), "column 1: '100' is not a date"),
        ("date,3m,1y\n2001-01-31,5,1,5,2\n2001-02-28,5,0,5,1\n", "line 2, column 4: .* decimal comma"),
        ('date,3m,1y\n2001-01-31,"1,234",950\n', "line 2, column 2: the comma may mark thousands"),
        (headed("a", "b", "c"), "no heading names the maturity"),
        ("date,3m\n2000-01-31,NA\n2000-02-29,.\n", "no numbers"),
        ("date,3m\n2000-01-31,-999\n2000-02-29,.\n", "every yield is missing"),
    ],
    ids=lambda value: "".join(filter(str.isalnum, str(value)))[:20],
)
def test_bad_files_are_refused_with_the_place(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CSV[:-9], "cut off"),
        (CSV.replace("4.08", "0"), "line 3, column 2: 0 is far from"),
        (CSV.replace("4.08", "40.8"), "line 3, column 2: 40.8 is far from"),
        (CSV.replace("4.08,", ""), "line 3, column 4: the row is short"),
        (CSV.replace("1999-09-30", "1990-09-30"), "line 5, column 1: 1990-09-30 follows 1999-08-31"),
        (headed("US 3m", "US 1y", "DE 10y"), "different curves"),
    ],
    ids=["short", "zero", "spike", "lost cell", "order", "curves"],
)
def test_doubts_become_warnings(read, content, message):
    assert message in read(content).warnings[0]


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("no/such.csv", {}, "Cannot open"),
        ([], {}, "No file"),
        (np.ones((3, 3)), {}, "from a ndarray"),
        (pd.DataFrame(), {}, "found no dates"),
        (FRAME.replace(4.08, "x4"), {}, "row 2, column '3m'"),
        (FRAME, {"units": "percnt"}, "Did you mean 'percent'"),
        (FRAME, {"curve": "EUR"}, "no curve 'EUR'"),
    ],
)
def test_bad_calls(source, options, message):
    with pytest.raises(InputError, match=message):
        read_yields(source, **options)


@pytest.mark.parametrize("way", ["tabs", "gzip", "zip", "Excel", "Parquet", "long"])
@pytest.mark.parametrize(("limit", "size"), [("MAX_BYTES", 300), ("MAX_CELLS", 30)])
def test_size_limits(read, monkeypatch, way, limit, size):
    monkeypatch.setattr(grid, limit, size)
    with pytest.raises(InputError, match="too large: the limits are"):
        read(WAYS[way])


@settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.sampled_from(["notes", "spaces", "long", "transposed", "year and month", "aligned with blanks"]),
    st.lists(st.tuples(st.integers(0, 400), st.integers(0, 60), st.text('019,.-;/ \t\n"my%', max_size=4)), max_size=3),
)
def test_a_damaged_file_is_read_or_refused_but_never_crashes(read, way, edits):
    content = WAYS[way]
    for start, length, insert in edits:
        content = content[:start] + insert + content[start + length :]
    try:
        panel = read(content)
    except InputError as error:
        assert "yields" in str(error)
    else:
        assert (panel.gaps[1:] > 0).all() and (np.diff(panel.maturities) > 0).all()
        assert np.nanmax(np.abs(panel.yields)) <= 2


@pytest.mark.parametrize("end", [0, -1])
@pytest.mark.parametrize("way", ["tabs", "spaces", "bare months", "bare years", "long by date", "transposed"])
def test_a_word_for_the_first_or_last_date_is_reported_and_is_no_heading(read, way, end):
    panel = read(WAYS[way].replace(str(DATES[end].date()), "pending"))
    kept = FRAME.drop(DATES[end])
    assert panel.labels == ("3m", "1y", "10y")
    np.testing.assert_allclose(panel.yields, kept / 100, rtol=1e-14)
    assert {warning.code for warning in panel.warnings} == {"row_left_out"}
    assert "'pending' is not a date" in panel.warnings[0]


def test_a_first_row_without_its_date_is_refused(read):
    with pytest.raises(InputError, match="line 2, column 1: the date is missing"):
        read(CSV.replace("1999-06-30", ""))
