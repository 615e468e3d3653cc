"""R's and Matlab's files, curves given as parameters or forward rates, and sources that would fill the memory."""

import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import rdata
from scipy.integrate import quad
from scipy.io import savemat

from yieldlab import InputError, read_yields
from yieldlab.data.reader.sources import grid

DATES = pd.date_range("2005-01-31", periods=8, freq="ME", name="date")
YIELDS = 3 + np.arange(8)[:, None] * 0.07 + [0.01, 0.33, 1.25]
FRAME = pd.DataFrame(YIELDS, columns=["3m", "1y", "10y"])
DATENUMS = np.array([day.toordinal() + 366.0 for day in DATES])


def check(panel):
    assert (panel.labels, panel.warnings) == (("3m", "1y", "10y"), ())
    assert (panel.dates == DATES.to_numpy("M8[D]")).all() and (panel.quoted == YIELDS).all()


def test_r_data_frames(tmp_path):
    frame = FRAME.assign(date=DATES.strftime("%Y%m%d").astype(float))
    rdata.write_rds(tmp_path / "one.rds", frame)
    rdata.write_rda(tmp_path / "two.rda", {"us": frame, "uk": frame, "seed": np.array([1.0])}, compression="xz")
    check(read_yields(tmp_path / "one.rds"))
    check(read_yields(tmp_path / "two.rda", sheet="uk"))
    with pytest.raises(InputError, match="several tables: 'us', 'uk'"):
        read_yields(tmp_path / "two.rda")


def r_text(value, **attributes):
    """An object as saveRDS(ascii = TRUE) writes it: numbers, words, or a tuple of objects."""
    kind = 19 if isinstance(value, tuple) else 16 if isinstance(value[0], str) else 13 if type(value[0]) is int else 14
    flags = kind + 512 * bool(attributes) + 256 * ("class_" in attributes)
    items = [f"262153\n{len(item)}\n{item}" if kind == 16 else str(item) for item in value]
    for name, text in attributes.items():
        name = name.rstrip("_").replace("_", ".")
        items.append(f"1026\n1\n262153\n{len(name)}\n{name}\n{text}")
    return "\n".join([str(flags), str(len(value)), *items, *["254"] * bool(attributes)])


DAYS = r_text(DATES.to_numpy("M8[D]").astype(float).tolist(), class_=r_text(["Date"]))
SECONDS = DATES.tz_localize("Asia/Tokyo").tz_convert(None).to_numpy("M8[s]").astype(float).tolist()
MATRIX = {"dim": r_text([8, 3]), "dimnames": r_text(("254", r_text(list(FRAME))))}
R_OBJECTS = {
    "tibble with dates": r_text(
        (DAYS, *(r_text(column.tolist()) for column in YIELDS.T)),
        names=r_text(["date", *FRAME]),
        class_=r_text(["tbl_df", "tbl", "data.frame"]),
        row_names=r_text(list(range(1, 9))),
    ),
    **{
        name: r_text(YIELDS.T.ravel().tolist(), **MATRIX, **attributes)
        for name, attributes in {
            "zoo": {"index": DAYS, "class_": r_text(["zoo"])},
            "xts": {"index": r_text(SECONDS, tzone=r_text(["Asia/Tokyo"])), "class_": r_text(["xts", "zoo"])},
            "ts": {"tsp": r_text([2005.0, 2005 + 7 / 12, 12.0]), "class_": r_text(["mts", "ts", "matrix"])},
        }.items()
    },
}


@pytest.mark.parametrize("name", R_OBJECTS)
def test_r_classes(read, name):
    check(read(f"A\n2\n262658\n131840\n{R_OBJECTS[name]}\n"))


@pytest.mark.parametrize(
    "variables",
    [
        {"y": YIELDS, "tau": [0.25, 1, 10], "t": DATENUMS},
        {"y": YIELDS.T, "mats": [3, 12, 120], "t": DATES.strftime("%Y%m%d").astype(int)},
        {"data": {"yields": YIELDS, "names": np.array(list(FRAME), object), "dates": DATENUMS}},
        {"data": np.column_stack([DATENUMS, YIELDS]), "maturities": [0.25, 1, 10]},
        {"dates": DATENUMS, **{f"y{name}": FRAME[name].to_numpy() for name in FRAME}},
    ],
)
def test_matlab(tmp_path, variables):
    savemat(tmp_path / "a.mat", variables, do_compression=True)
    check(read_yields(tmp_path / "a.mat"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"RDX2\nX\n\0\0", "cannot be read as R data"),
        (b"MATLAB 7.3".ljust(126) + b"IM", "'-v7'"),
        (b"MATLAB 5.0".ljust(124) + b"\0\1IM" + b"\x0f\0\0\0\x09\0\0\0not zlib.", "cannot be read as Matlab"),
    ],
)
def test_damaged_files(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def forward(t, second=0.0):
    return 5 - 2 * np.exp(-t / 2) + 1.5 * t / 2 * np.exp(-t / 2) + second * t / 9 * np.exp(-t / 9)


def zeros(terms, second=0.0):
    return [quad(forward, 0, term, args=second)[0] / term / 100 for term in terms]


def constant(**columns):
    return pd.DataFrame(columns, index=DATES[:3])


@pytest.mark.parametrize(
    ("frame", "second", "options"),
    [
        (constant(BETA0=5, BETA1=-2, BETA2=1.5, BETA3=-1, TAU1=2, TAU2=9), -1, {}),
        (constant(BETA0=5, BETA1=-2, BETA2=1.5, BETA3=0, TAU1=2, TAU2=-999.99), 0, {}),
        (constant(b1=5, b2=-2, b3=1.5, tau=24), 0, {"maturity_unit": "months"}),
        (constant(beta_0=5, beta_1=-2, beta_2=1.5, Lambda=1 / 24), 0, {}),
        (constant(BETA0=5, BETA1=-2, BETA2=1.5, TAU1=2, SVENY01=9, SVENY30=9), 0, {}),
    ],
)
def test_parameters_give_the_mean_forward_rate_at_any_maturity(frame, second, options):
    panel = read_yields(frame, maturities="3m,30m,17y", **options)
    np.testing.assert_allclose(panel.yields[0], zeros([0.25, 2.5, 17], second), rtol=1e-12)
    expected = ["decay_assumed"] if "Lambda" in frame else ["extrapolated"] if "SVENY01" in frame else []
    assert [warning.code for warning in panel.warnings] == expected


@pytest.mark.parametrize(("quote", "period"), [("forward", 1e-9), ("forward_1m", 1 / 12), ("forward_1y", 1)])
def test_forward_rates_integrate_to_zero_yields(quote, period):
    months = [0, 3, 6, 12, 24, 36, 60, 84, 120]
    rates = {f"forward {n}m": quad(forward, n / 12, n / 12 + period)[0] / period for n in months}
    panel = read_yields(constant(**rates, **{"zero 1y": 9}), quote=quote, maturities="1y,5y,10y")
    # A whole year's rate hides the curve's shape within it.
    np.testing.assert_allclose(panel.yields[0], zeros([1, 5, 10]), atol=2e-3 if period == 1 else 1e-4)
    with pytest.raises(InputError, match="quote=forward"):
        read_yields(constant(**rates))


def test_a_far_cell_in_a_workbook_is_refused_before_the_sheet_is_loaded(read):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["XFD1048576"] = "date", 1
    book.save(content)
    with pytest.raises(InputError, match="reaches to cell XFD1048576"):
        read(content.getvalue())


def test_an_archives_members_count_together(read, monkeypatch):
    monkeypatch.setattr(grid, "MAX_BYTES", 10_000)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name in "abc":
            archive.writestr(name, gzip.compress(b"1,2\n" * 1000))
    with pytest.raises(InputError, match="too large"):
        read(content.getvalue())


@pytest.mark.parametrize(
    ("name", "shape", "first", "percent"),
    [
        ("binary/FedYieldCurve.rda", (372, 8), "1982-01-01", 12.92),
        ("binary/ECBYieldCurve.rda", (655, 32), "2006-12-29", 3.4435),
        ("binary/fed_data.mat", (318, 14), "1985-11-29", 7.7914),
        ("us_monthly/UnsmFB_70-09.txt", (480, 17), "1970-01-30", 8.019),
        ("published_series/wu_xia_forwards_1990_2013.csv", (288, 7), "1990-01-31", 8.086),
    ],
)
def test_real_files(outside, name, shape, first, percent):
    panel = read_yields(outside / "data" / name)
    assert (panel.yields.shape, str(panel.dates[0])) == (shape, first)
    assert 100 * panel.yields[0, 0] == pytest.approx(percent)


def test_the_feds_parameters_and_forward_rates_give_its_yields(outside):
    file = outside / "formats" / "gsw_feds200628.csv"
    published = read_yields(file, maturities="1y,4y,7y")
    computed = read_yields(file, maturities="1y,4y,7y", curve="parameters")
    np.testing.assert_allclose(computed.yields, published.yields, atol=1e-6)
    # The forward rates start at one year, so compare what accrues after that.
    integrated = read_yields(file, maturities="1y,4y,7y", quote="forward")
    accrued = [np.diff(panel.yields * panel.maturities) / 3 for panel in (integrated, published)]
    np.testing.assert_allclose(*accrued, atol=3e-4)
