import hashlib
import re
import shutil
import subprocess
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pandas as pd
import pytest
import yaml

from yieldlab import InputError
from yieldlab.studies.recipe import Recipe

CURVE = "date,3m,1y,5y\n1990-01-31,7,8,9\n1990-02-28,6,8,\n1990-03-30,,7,8\n"


@pytest.fixture(scope="module")
def manual(root):
    """Load one of the manual's recipes from some folders."""
    recipes = yaml.safe_load(
        re.search(r"```yaml\n(.*?)```", (root / "docs/reference/data.md").read_text("utf-8"), re.S)[1]
    )

    def load(name, *folders):
        recipe = Recipe.parse(recipes[name], name)
        return recipe.load(recipe.locate(folders, None))

    return load


def test_bundled_yields_with_nine_months(manual, root):
    panel = manual("bundled", root / "data")
    six, nine, eleven = panel.select("6m,9m,11m").yields.T
    assert len(nine) == 531
    np.testing.assert_allclose(nine, 0.4 * six + 0.6 * eleven, rtol=1e-14)
    assert "9m is interpolated linearly between 6m and 11m." in panel.notes


def test_splice(manual, outside):
    panel = manual("splice", outside / "data").select(start="1964-07", end="1992-02")
    assert (len(panel.dates), panel.frequency, panel.gaps.max(), panel.warnings) == (332, "monthly", 1, ())
    assert panel.yields.mean(axis=0).round(4).tolist() == [0.0672, 0.0705, 0.0731, 0.0743]


def test_longest_maturity_and_the_month_in_both_files(manual, outside, root):
    panel = manual("long_maturities", outside / "data")
    bundled = manual("bundled", root / "data").select("1m,3m,6m,5y,10y")
    assert (panel.select(bundled.labels).quoted == bundled.quoted).all()
    window = panel.select("3m,6m,5y,25y", "1960-01", "1987-02")
    assert (100 * window.yields.mean(axis=0)).round(2).tolist() == [6.43, 6.70, 7.32, 7.32]
    terms = window.maturity_by_date[:, -1]
    assert (terms.min(), terms.max(), (terms < 25).sum()) == (13, 25, 96)


def test_thursdays(manual, outside):
    panel = manual("thursdays", outside / "data").select(start=1980, end=1992)
    assert (panel.yields.shape, panel.frequency, panel.gaps.max()) == ((679, 4), "weekly", 1)
    np.testing.assert_allclose(panel.quoted.mean(axis=0), [8.02, 8.13, 9.53, 10.05], atol=0.01)


def test_wednesday_bills_as_bond_equivalent(manual, outside):
    panel = manual("wednesday_bills", outside / "data").select(start="1975-01-08", end="1995-12-27")
    assert len(panel.dates) == 1095
    np.testing.assert_allclose(panel.yields, 3.65 * panel.quoted / (360 - 0.91 * panel.quoted), rtol=1e-12)
    daily = pd.read_csv(outside / "data/us_daily/DTB3.csv", index_col=0, parse_dates=True, na_values=".")["DTB3"]
    filled = daily.fillna(daily.shift(-1)).fillna(daily.shift(1))
    assert panel.quoted[:, 0].tolist() == filled[pd.date_range("1975-01-08", "1995-12-27", freq="W-WED")].tolist()


def test_canadian_paper_rate_stays_as_quoted(manual, outside):
    panel = manual("canadian_paper", outside / "data").select(start=1975, end=1995)
    assert (len(panel.dates), round(100 * panel.yields.mean(), 2)) == (252, 9.88)
    np.testing.assert_allclose(100 * panel.yields, panel.quoted, rtol=1e-12)


def test_crsp_files_are_restricted(manual, outside, tmp_path):
    for name in ("fama_tbill", "fama_bliss"):
        shutil.copy(outside / "formats" / f"crsp_{name}_long.csv", tmp_path / f"{name}.csv")
    panel = manual("crsp", tmp_path)
    assert (panel.labels, panel.restricted) == (("1m", "3m", "6m", "1y", "2y", "3y", "4y", "5y"), True)
    np.testing.assert_allclose(panel.yields[4, [1, 4]], [12 * 0.004906894, 0.050619772186942], rtol=1e-14)


def test_derived_columns_use_what_each_date_has(tmp_path):
    (tmp_path / "deep").mkdir()
    (tmp_path / "deep" / "CURVE.CSV").write_text(CURVE)
    recipe = Recipe(files=["curve.csv"], interpolate=["6m"], longest="10y", restricted=True)
    panel = recipe.load(recipe.locate([tmp_path], None)).select("6m,10y")
    np.testing.assert_allclose(100 * panel.yields, [[7 + 1 / 3, 9], [6 + 2 / 3, 8], [np.nan, 8]])
    assert (panel.maturity_by_date.tolist(), panel.restricted) == ([[0.5, 5], [0.5, 1], [0.5, 5]], True)
    with pytest.raises(InputError, match="Cannot interpolate 1m"):
        Recipe(files="curve.csv", interpolate=["1m"]).load(recipe.locate([tmp_path], None))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"files": []}, "files"),
        ({"files": [{"name": "a", "wekday": "friday"}]}, "Did you mean 'weekday'"),
        ({"files": [{"name": "a", "units": "percnt"}]}, "Did you mean 'percent'"),
        ({"files": [{"name": "a", "start": "July"}]}, "files.0.start: Cannot read"),
        ({"files": ["a"], "longest": "long"}, "longest: Cannot read the maturity"),
    ],
)
def test_mistakes_name_their_key(data, message):
    with pytest.raises(InputError, match=message):
        Recipe.parse(data, "study.yaml")


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    site = tmp_path / "site"
    site.mkdir()
    (site / "curve.csv").write_bytes(CURVE.encode())
    (site / "login.csv").write_text("<!DOCTYPE html><title>Sign in</title>")
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=site)) as http:
        threading.Thread(target=http.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{http.server_port}"
        http.shutdown()


def test_a_file_is_downloaded_once(server, tmp_path):
    part = {"name": "y.csv", "url": f"{server}/curve.csv", "sha256": hashlib.sha256(CURVE.encode()).hexdigest()}
    recipe = Recipe(files=[part])
    assert recipe.locate([], tmp_path / "cache") == [tmp_path / "cache" / "y.csv"]
    (tmp_path / "site" / "curve.csv").unlink()
    assert recipe.load(recipe.locate([], tmp_path / "cache")).yields.shape == (3, 3)


@pytest.mark.parametrize(
    ("remote", "sha256", "cause"),
    [("gone.csv", None, "status 404"), ("login.csv", None, "HTML"), ("curve.csv", "0" * 64, "SHA-256")],
)
def test_a_failed_download_says_which_file_to_put_where(server, tmp_path, remote, sha256, cause):
    recipe = Recipe(files=[{"name": "y.csv", "url": f"{server}/{remote}", "sha256": sha256}])
    with pytest.raises(InputError, match=f"{cause}.*{server}/{remote} and put it, named y.csv, in .*cache"):
        recipe.locate([], tmp_path / "cache")
    assert not list((tmp_path / "cache").iterdir())


def test_a_recipe_and_a_text_file_need_no_pandas(root):
    code = (
        "import sys; from yieldlab.studies.recipe import Recipe;"
        "print(Recipe(files='a').load([sys.argv[1]]).step, 'pandas' in sys.modules)"
    )
    printed = subprocess.check_output([sys.executable, "-c", code, root / "data/raw/mcculloch_kwon.csv"], text=True)
    assert printed.split() == [str(1 / 12), "False"]
