"""What cannot be fitted or downloaded costs only its own cells, and a mistake gets one clear message."""

import json
import shutil
import subprocess
import sys
import threading
from collections import Counter
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from yieldlab.audit.manifest import Manifest
from yieldlab.data import download
from yieldlab.studies.fitting import FitSpec
from yieldlab.studies.jobs import estimate_sample
from yieldlab.studies.project import Project
from yieldlab.support.cells import read_cells
from yieldlab.support.errors import InputError

CELLS = Path("results/own/cells.csv")
REFERENCE = Path("results/reference/own")


def test_a_refused_fit_does_not_block_the_report(shop, yields):
    shop.write_yields(yields, "data/negative.csv", shift=-15)
    with shop.editing() as config:
        study = config["study"]
        study["data"]["negative"] = {"files": [{"name": "negative.csv", "units": "percent"}]}
        analyses = [{"kind": "fit", "table": 1, "fits": ["cir", "vasicek"]}]
        study["samples"]["below"] = {"data": "negative", "analyses": analyses}
        # Nor may another fit of the same model stand in for the refused one.
        fits = [{"model": "vasicek", "fixed": {"sigma": -1}, "estimator_label": "first"}, "vasicek"]
        study["samples"]["late"]["analyses"][0]["fits"] = fits
        study["samples"]["short"] = {"data": "d", "start": "1991-01", "analyses": analyses}
        study["samples"]["never"] = {"data": "d", "start": "2001", "analyses": analyses}
        study["experiments"]["at_cir"] = {"table": 2, "model": "cir", "sample": "below", "replications": 2}
        study["figures"] = [{"id": 1, "kind": "fits", "show": "curves", "sample": "short", "caption": "Curves."}]
    end = shop.run().rpartition("Finished job")[2]
    cells = {cell.key[1:5]: cell.value for cell in read_cells(CELLS) if cell.statistic == "estimate"}
    assert cells["below", "vasicek", "kalman", "theta"] < 0
    assert all((panel, "cir", "kalman", "refused") in cells for panel in ("below", "short", "never"))
    assert all(
        f"Refused: own, {what}: " in end
        for what in ("below, cir/kalman", "short, cir/kalman", "never", "at_cir", "again")
    )
    reason = json.loads(Path("results/own/samples/below.json").read_text())["refused"]["cir/kalman"]
    assert "negative" in reason and reason in end
    for path in ("paper/report.html", "paper/tables/own/1.tex"):
        assert reason[:20] in Path(path).read_text()
    assert "which was refused" in Path("paper/tables/own/2.tex").read_text()
    assert shop.is_idle() and "Verified" in shop.yieldlab("verify", "--seconds", "2")


def sample_with(*analyses, **more):
    sample = {"data": "d", "maturities": ["3m", "1y", "5y"], "start": 1988, "analyses": list(analyses)} | more
    study = {"title": "", "data": {"d": {"files": ["mcculloch_kwon.csv"]}}, "samples": {"s": sample}}
    return estimate_sample(Project({"study": study}), "study", "s")


def test_no_fit_is_compared_across_a_refused_one(monkeypatch):
    def run(spec, panel, run=FitSpec.run):
        tried[spec.model_label] += 1
        if spec.model_label == "b":
            raise InputError("No.")
        return run(spec, panel)

    tried, fits = Counter(), [{"model": "vasicek", "model_label": label} for label in "abcd"]
    monkeypatch.setattr(FitSpec, "run", run)
    result = sample_with({"kind": "nested", "table": 1, "fits": fits}, {"kind": "fit", "table": 2, "fits": fits})
    assert [cell[2] for cell in result["cells"] if cell[4] == "lr"] == ["d"]
    assert [cell[:3] for cell in result["cells"] if cell[4] == "refused"] == [["1", "s", "b"], ["2", "s", "b"]]
    assert result["refused"] == {"b/kalman": "No."} and set(tried.values()) == {1}


def test_a_mistake_in_the_description_is_no_refusal():
    with pytest.raises(InputError, match="Two different fits"):
        sample_with({"kind": "fit", "table": 1, "fits": ["vasicek", {"model": "vasicek", "fixed": {"kappa": 1}}]})
    with pytest.raises(InputError, match="Sample s of study"):
        sample_with(maturities=["3m", "77y"])


def test_no_study_takes_the_name_of_a_rule(shop):
    listed = shop.run("--list-rules").splitlines()
    rules = {line.split()[0] for line in listed if line[:1].islower()} - {"own"}
    assert {"estimate", "pdf", "tables_own"} <= rules
    for name in rules:
        with pytest.raises(InputError, match=f"'{name}' is taken"):
            Project({"studies": ["own.yaml"], "study": {"name": name}}).validate()
    output = shop.run("--config", "study={name: estimate}", status=2)
    assert "Error: config: the study name 'estimate' is taken" in output and "Traceback" not in output


def test_an_impossible_date_gets_one_message(shop):
    Path("config.yaml").write_text(Path("config.yaml").read_text().replace("1987-12", "1977-02-30"))
    done = subprocess.run([sys.executable, "-m", "snakemake", "--cores", "1"], capture_output=True, text=True)
    assert done.returncode == 2 and "1977-02-30" in done.stderr and "Traceback" not in done.stderr


class Publisher(BaseHTTPRequestHandler):
    """Fails the first request for each address, and any for which it has no file."""

    def do_GET(self):
        self.server.asked[self.path] += 1
        if self.server.asked[self.path] == 1 or self.path not in self.server.files:
            return self.send_error(504)
        self.send_response(200)
        self.send_header("Content-Length", str(len(self.server.files[self.path])))
        self.end_headers()
        return self.wfile.write(self.server.files[self.path])

    def log_message(self, *_):
        pass


@pytest.fixture
def publisher(shop, yields, monkeypatch, tmp_path):
    """The sample `late` gets a public data set with two addresses, of which neither has the file yet."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Publisher) as server:
        server.asked, server.files, server.url = Counter(), {}, f"http://127.0.0.1:{server.server_port}"
        shop.write_yields(yields, tmp_path / "public.csv", shift=0.4)
        server.content = (tmp_path / "public.csv").read_bytes()
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv(download.MIRROR, raising=False)
        monkeypatch.setattr(download, "WAITS", (0, 0))
        part = {"name": "public.csv", "url": f"{server.url}/first", "copies": [{"url": f"{server.url}/copy"}]}
        with shop.editing() as config:
            config["study"]["data"]["two"] = {"bundled": {"files": ["yields.csv"]}, "public": {"files": [part]}}
            config["study"]["samples"]["late"]["data"] = "two"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def test_a_dry_run_downloads_nothing(shop, publisher):
    publisher.files["/first"] = publisher.content
    assert "would first download public.csv" in shop.run("--dry-run", "--config", "data=public")
    assert not publisher.asked and not Path("data/downloads").exists()


def test_an_unreachable_source_costs_only_its_own_tables(shop, publisher):
    end = shop.run("--config", "data=public").rpartition("Finished job")[2]
    assert "public.csv could not be downloaded" in end and "status 504" in end
    assert publisher.asked == {"/first": 3, "/copy": 3} and {cell.panel for cell in read_cells(CELLS)} == {"early"}
    assert "public.csv could not be downloaded" in Path("paper/report.html").read_text()
    assert "want of data" in Path("paper/tables/own/1.tex").read_text()
    assert "could not be downloaded" in Path("paper/tables/own/2.tex").read_text()
    shop.yieldlab("verify")
    assert publisher.asked.total() == 6 and shop.is_idle("--config", "data=public") and publisher.asked.total() == 12

    publisher.files["/copy"] = publisher.content
    assert "late" in shop.run("--config", "data=public").computed
    assert {cell.panel for cell in read_cells(CELLS)} == {"early", "late", "again"}
    job = Manifest.read().makers["results/own/samples/late.json"]
    assert job.addresses == {"data/downloads/public.csv": f"{publisher.url}/copy"}
    assert f"downloaded from {publisher.url}/copy" in shop.yieldlab("trace", "table", "1")


def test_public_cells_are_accepted_beside_the_bundled_ones(shop, publisher, tmp_path):
    public = ("results/scorecard.csv", "--config", "data=public", f"data_dir={tmp_path / 'held'}")
    (tmp_path / "held").mkdir()
    (tmp_path / "public.csv").rename(tmp_path / "held" / "public.csv")
    shop.run(*public)
    assert shop.yieldlab("accept") == f"Accepted {REFERENCE / 'public'}\n"
    kept = {path.name: path.read_text() for path in (REFERENCE / "public").iterdir()}
    assert set(kept) == {"cells.csv", "scorecard.csv", "about.json", "accepted.json"}
    assert kept["cells.csv"] == CELLS.read_text() and str(tmp_path) not in str(kept)
    assert "reference cells compared" in shop.yieldlab("verify", "--reference")

    shutil.rmtree(tmp_path / "held")
    shop.run("results/scorecard.csv")
    assert shop.yieldlab("accept") == f"Accepted {REFERENCE}\n"
    assert (REFERENCE / "cells.csv").read_text() != kept["cells.csv"] == (REFERENCE / "public/cells.csv").read_text()
    output = shop.yieldlab("verify", "--reference")
    assert "own on public data: the scorecard regenerated" in output and "was made with data=bundled" in output
    (REFERENCE / "public/cells.csv").write_text(kept["cells.csv"].replace("0.0", "0.1", 1))
    assert "public/cells.csv is not the file that was accepted" in shop.yieldlab("verify", "--reference", status=1)
    assert not publisher.asked
