import hashlib
import json
import threading
from collections import Counter
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import pytest

from yieldlab import InputError
from yieldlab.data import download
from yieldlab.studies.jobs import estimate_sample
from yieldlab.studies.project import Project
from yieldlab.studies.recipe import Recipe

CURVE = b"date,3m,1y,5y\n1990-01-31,7.25,8.25,9.25\n1990-02-28,6.25,8.25,8.75\n1990-03-30,6.75,7.25,8.25\n"
SHA256 = hashlib.sha256(CURVE).hexdigest()
FIRST, SECOND = "publisher.test/y.csv?id=1", "copy.test/y.csv"


class Mirror(BaseHTTPRequestHandler):
    """Each address has a list of answers, of which the last repeats: a status, a file, or (bytes, stated length)."""

    def do_GET(self):
        address = self.path[1:]
        answers = self.server.answers.get(address, [404])
        answer = answers[min(self.server.asked[address], len(answers) - 1)]
        self.server.asked[address] += 1
        if isinstance(answer, int):
            self.send_error(answer)
            return
        body, length = answer if isinstance(answer, tuple) else (answer, len(answer))
        self.send_response(200)
        if length is not None:
            self.send_header("Content-Length", str(length))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def mirror(monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Mirror) as server:
        server.answers, server.asked, server.waits = {}, Counter(), []
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("YIELDLAB_MIRROR", f"http://127.0.0.1:{server.server_port}/")
        monkeypatch.setattr(download.time, "sleep", server.waits.append)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def two_addresses(**more):
    copy = {"url": f"https://{SECOND}", "sha256": SHA256}
    return Recipe(files=[{"name": "y.csv", "url": f"https://{FIRST}", "copies": [copy], **more}])


@pytest.mark.parametrize("failure", [504, 429, (CURVE[:40], len(CURVE)), (CURVE[:-3], None)])
def test_a_passing_failure_is_tried_again(mirror, tmp_path, failure):
    mirror.answers = {FIRST: [failure, failure, CURVE]}
    (path,) = two_addresses().locate([], tmp_path)
    assert (path.read_bytes(), download.origin(path)) == (CURVE, f"https://{FIRST}")
    assert mirror.waits in ([1], [1, 3])


@pytest.mark.parametrize(
    ("answers", "requests"),
    [
        ([404], 1),
        ([503], 3),
        ([b"<!DOCTYPE html><title>Sign in</title>"], 1),
        ([b""], 1),
        ([(CURVE[:66], len(CURVE))], 3),
        ([(CURVE[:-3], None)], 6),
        ([(CURVE[:40], None), (CURVE[:66], None)] * 3, 6),
    ],
)
def test_the_copy_serves_where_the_publisher_does_not(mirror, tmp_path, answers, requests):
    mirror.answers = {FIRST: answers, SECOND: [502, CURVE]}
    (path,) = two_addresses().locate([], tmp_path)
    assert (path.read_bytes(), download.origin(path)) == (CURVE, f"https://{SECOND}")
    assert mirror.asked[FIRST] == requests
    assert FIRST in json.loads((tmp_path / "y.csv.source.json").read_text())["failed"][0]
    path.write_bytes(CURVE[:66])
    assert download.origin(path) is None


def test_a_copy_may_differ_from_a_pinned_original(mirror, tmp_path):
    mirror.answers = {SECOND: [CURVE]}
    recipe = two_addresses(sha256="0" * 64)
    assert recipe.load(recipe.locate([], tmp_path)).yields.shape == (3, 3)


def test_an_unreachable_source_has_its_own_error_and_leaves_nothing(mirror, tmp_path):
    mirror.answers = {FIRST: [504], SECOND: [CURVE[:66]]}
    with pytest.raises(download.Unreachable, match=r"publisher.*status 504.*copy.*SHA-256.*put it, named y\.csv"):
        two_addresses().locate([], tmp_path)
    assert not list(tmp_path.iterdir())
    with pytest.raises(InputError) as caught:
        Recipe(files=["mine.csv"]).locate([], tmp_path)
    assert not isinstance(caught.value, download.Unreachable)


def test_a_recipe_without_the_newer_keys_keeps_its_checksum():
    fields = Recipe(files="a.csv").model_dump(mode="json")
    assert " ".join(fields) == "files interpolate longest requote note source restricted"
    assert " ".join(fields["files"][0]) == (
        "name url sha256 units quote date_order maturity_unit curve sheet maturities start end frequency weekday"
    )


def public_recipes():
    project = Project({"studies": ["duan_simonato", "chen_scott", "mcmanus_watt"], "data": "public"})
    return [data.public for name in project.sources for data in project.study(name).data.values()]


def test_the_papers_data_arrive_from_their_pinned_copies(mirror, tmp_path, outside):
    for recipe in public_recipes():
        for part in recipe.files:
            content = next((outside / "data").rglob(part.name)).read_bytes()
            mirror.answers[part.addresses[-1].url.removeprefix("https://")] = [504, content]
        paths = recipe.locate([], tmp_path)
        assert [download.origin(path) for path in paths] == [part.addresses[-1].url for part in recipe.files]


def test_columns_name_what_a_file_does_not(tmp_path):
    (tmp_path / "bare.csv").write_bytes(CURVE.partition(b"\n")[2])
    (tmp_path / "headed.csv").write_bytes(CURVE)
    recipe = Recipe(files=[{"name": "y.csv", "columns": ["3m", "1y", "5y"], "maturities": ["1y"]}])
    for name in ("bare.csv", "headed.csv"):
        np.testing.assert_allclose(recipe.load([tmp_path / name]).yields[:, 0], [0.0825, 0.0825, 0.0725])


@pytest.mark.parametrize("preamble", ["Unsmoothed yields.\n" + "\n" * 13, ""])
def test_the_publisher_s_wrapped_file_gives_the_panel_of_its_copy(mirror, tmp_path, outside, preamble):
    recipe, folder = public_recipes()[0], outside / "data/us_monthly"
    records = [line.split() for line in (folder / "FBFITTED.txt").read_text().splitlines()[1:]]
    wrapped = preamble + "".join(f"{' '.join(cells[:13])}\n{' '.join(cells[13:])}\n" for cells in records)
    for part, content in zip(recipe.files, [(folder / "zeroyld1.txt").read_bytes(), wrapped.encode()], strict=True):
        mirror.answers[part.url.removeprefix("https://")] = [504, content]
    downloaded, copy = recipe.load(recipe.locate([], tmp_path)), recipe.load(recipe.locate([folder]))
    np.testing.assert_array_equal(downloaded.dates, copy.dates)
    np.testing.assert_array_equal(downloaded.yields, copy.yields)


def test_a_fallback_is_reported_with_its_last_date(mirror, tmp_path):
    mirror.answers = {SECOND: [CURVE]}
    data = {"files": [part.model_dump() for part in two_addresses().files], "note": "Data: bills."}
    samples = {"all": {"data": "bills"}, "early": {"data": "bills", "end": "1990-02"}}
    project = Project({"study": {"title": "T", "data": {"bills": data}, "samples": samples}}, tmp_path)
    project.fetch("study")
    (warning,) = project.fallbacks
    assert SECOND in warning and "status 404" in warning and "1990-03-30" in warning
    assert estimate_sample(project, "study", "all")["note"].endswith("latest file. It ends on 1990-03-30.")
    assert estimate_sample(project, "study", "early")["note"] == "Data: bills."

    mirror.answers[FIRST] = [CURVE + b"1990-04-30,6.5,7.5,8.5\n"]
    Path(warning.rpartition("delete ")[2].removesuffix(".")).unlink()
    project = Project(project.config.model_dump(), tmp_path)
    project.fetch("study")
    assert not project.fallbacks and estimate_sample(project, "study", "all")["note"] == "Data: bills."


@pytest.mark.parametrize(("study", "data"), [("premia", "current"), ("chen_scott", "thursdays")])
def test_fred_is_asked_first_and_gives_the_board_s_yields(mirror, tmp_path, outside, study, data):
    recipe = Project({"studies": [study]}).study(study).data[data].public
    part = next(part for part in recipe.files if part.name == "FRB_H15.csv")
    board = outside / "data/us_daily/FRB_H15.csv"
    records = board.read_text().replace("ND", "").splitlines()[6:]
    heading = f"observation_date,{part.url.partition('?id=')[2]}"
    mirror.answers[part.url.removeprefix("https://")] = ["\n".join([heading, *records, ""]).encode()]
    path = part.download(tmp_path)
    assert download.origin(path).startswith("https://fred.stlouisfed.org/")
    np.testing.assert_array_equal(part.read(path).yields, part.read(board).yields)
