import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from yieldlab.cli import main
from yieldlab.support.files import checksum


def snakemake(*arguments, folder="."):
    command = [sys.executable, "-m", "snakemake", "--cores", "1", *arguments]
    done = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert done.returncode == 0, done.stdout
    return done.stdout


@pytest.fixture(name="snakemake")
def snakemake_fixture():
    return snakemake


@pytest.fixture(scope="session")
def built(tmp_path_factory, root, bundled):
    """One real run, archive included, of the tiny study and a sample of restricted data from outside its folder."""
    folder, vendor = tmp_path_factory.mktemp("study"), tmp_path_factory.mktemp("vendor") / "licensed.csv"
    subprocess.run([sys.executable, root / ".ci" / "tiny-study", folder], check=True)
    panel = bundled.select(["3m", "1y", "5y"], start="1985-01")
    rows = [
        [str(day), *(f"{100 * y:.2f}7319" for y in row)] for day, row in zip(panel.dates, panel.yields, strict=True)
    ]
    vendor.write_text("\n".join(map(",".join, [["date", "3m", "1y", "5y"], *rows])))

    config = yaml.safe_load((folder / "config.yaml").read_text())
    study = config["study"]
    recipe = {"files": [str(vendor)], "restricted": True}
    study["data"]["licensed"] = {"bundled": recipe, "how_to_get": "Ask <the> vendor | nicely."}
    study["samples"]["secret"] = {"data": "licensed", "analyses": [{"kind": "fit", "table": 4, "fits": ["vasicek"]}]}
    study["experiments"]["stated"]["sample"] = "secret"
    study["tables"].append({"id": 4, "caption": "On licensed data."})
    study["figures"].append({"id": 3, "kind": "yields", "sample": "secret", "caption": "Licensed yields."})
    (folder / "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    snakemake("archive", "--config", "chunk_seconds=100", folder=folder)
    return folder


@pytest.fixture
def study(built, tmp_path, monkeypatch):
    """The working directory: a copy of that run, to be mistreated."""
    shutil.copytree(built, tmp_path / "study")
    monkeypatch.chdir(tmp_path / "study")
    return tmp_path / "study"


@pytest.fixture
def yieldlab(capsys):
    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            main(arguments)
        return ended.value.code, "".join(capsys.readouterr())

    return run


@pytest.fixture
def forge():
    """Edit files, then make the recorded checksums fit, so that only a recomputation can tell."""

    def forging(edit, index="results/manifest.json"):
        before = {path: checksum(path) for path in Path().rglob("*") if path.is_file()}
        edit()
        text = Path(index).read_text()
        for path, old in before.items():
            text = text.replace(old, checksum(path))
        Path(index).write_text(json.dumps(json.loads(text)))

    return forging


@pytest.fixture
def change_cell():
    def change(folder, ending, by):
        from yieldlab.support.cells import read_cells, write_cells

        cells = read_cells(Path(folder, "cells.csv"))
        (chosen,) = [cell for cell in cells if ",".join(cell.key).endswith(ending)]
        changed = chosen._replace(value=by(chosen))
        write_cells(Path(folder, "cells.csv"), [changed if cell is chosen else cell for cell in cells])

    return change
