"""Results are those of today's data, config and code, whatever the files' dates and Snakemake's metadata say."""

import json
import os
import random
import shutil
import tarfile
from contextlib import chdir
from pathlib import Path

import pytest

from yieldlab.audit.manifest import Manifest
from yieldlab.studies.source import HOME, PACKAGE
from yieldlab.support.files import checksum

CELLS = Path("results/own/cells.csv")
CHUNKS = {"again/0-2", "again/2-4"}
FIGURE = {"id": 1, "kind": "yields", "sample": "late", "caption": "Yields."}


def test_dates_and_metadata_alone_rerun_nothing(shop):
    shop.scramble_dates(random.Random(1))
    assert shop.is_idle()
    shutil.rmtree(".snakemake")
    shop.scramble_dates(random.Random(2))
    with shop.editing("mine.yaml"), shop.editing():  # other bytes, the same meaning
        pass
    Path("mine.yaml").write_text("# A comment\n" + Path("mine.yaml").read_text())
    assert shop.is_idle()
    with shop.editing() as config:
        config["scale"] = "quick"  # which has results of its own
    assert "against today's config.yaml and data" in shop.yieldlab("verify", "--scale", "full")


def test_an_older_data_file_is_noticed(shop, yields):
    shop.write_yields(yields, shift=0.5)
    assert shop.mend("data/yields.csv has changed").computed == {"early", "late", *CHUNKS}


def test_a_file_that_now_hides_the_recorded_one_is_noticed(shop, yields):
    shop.write_yields(yields, "yields.csv", shift=0.5)
    assert "early" in shop.mend("as yields.csv has changed").computed


def test_a_changed_window_seed_or_model_is_noticed_without_metadata(shop):
    shutil.rmtree(".snakemake")
    with shop.editing() as config:
        config["study"]["samples"]["late"]["start"] = "1985-01"
    assert shop.mend("samples/late.json").computed == {"late", *CHUNKS}
    shutil.rmtree(".snakemake")
    assert shop.run("--config", "seed=7").computed >= CHUNKS
    assert "under --config seed=7" in shop.yieldlab("verify")
    with shop.editing("mine.yaml") as model:
        model["short_rate"] = "r + 0.001"
    # The advice keeps the run's own --config.
    assert shop.mend("samples/early.json").computed == {"early"}


def test_a_dry_run_changes_nothing_and_a_forced_one_carries_on_downstream(shop):
    before = {path: checksum(path) for path in Path("results").rglob("*.*")}
    assert "Simulating" in shop.run("--dry-run", "--config", "seed=7")
    assert before == {path: checksum(path) for path in Path("results").rglob("*.*")}
    assert shop.run("--forcerun", "results/own/samples/late.json").computed == {"late", *CHUNKS}


def test_missing_edited_and_forged_outputs_are_mended(shop):
    chunk, table = Path("results/own/replications/again/2-4.csv"), Path("paper/tables/own/1.tex")
    text = table.read_text()
    chunk.unlink()
    table.write_text("By hand")
    assert shop.mend(f"{chunk} is missing").computed == {"again/2-4"}
    assert table.read_text() == text and Path("results/logs/edited", table).read_text() == "By hand"
    old = checksum(table)
    table.write_text(text.replace("0.0", "0.1"))
    for record in [Path("results/manifest.json"), *Path("results/audit").rglob("*.json")]:
        record.write_text(record.read_text().replace(old, checksum(table)))
    assert not shop.mend(f"{table} is not what").computed and table.read_text() == text


def test_what_the_config_drops_leaves_the_paper(shop):
    with shop.editing() as config:
        config["study"]["tables"].append({"id": 3, "caption": "To be edited."})
        config["study"]["figures"] = [FIGURE]
    assert not shop.run().computed and Path("paper/figures/own/1.png").exists()
    Path("paper/tables/own/3.tex").write_text("By hand")
    Path("paper/tables/own/mine.tex").write_text("The user's own")
    with shop.editing() as config:
        del config["study"]["tables"][1:], config["study"]["figures"]
    assert not shop.mend("the config no longer has it").computed
    assert {path.name for path in Path("paper").glob("*/own/*")} == {"1.tex", "3.tex", "mine.tex"}
    # Left out for one run, a study keeps its tables. Renamed, it does not.
    shop.run("--config", "study={name: other}", "--", "results/other/samples/late.json")
    assert Path("paper/tables/own/1.tex").exists()
    with shop.editing() as config:
        config["study"]["name"] = "other"
    shop.mend("the config no longer has it")
    assert not Path("paper/tables/own/1.tex").exists() and list(Manifest.read().studies) == ["other"]


def test_a_rule_of_the_users_own_still_makes_the_data(shop, yields):
    shop.write_yields(yields, "raw.txt", shift=0.5)
    os.utime("raw.txt")
    with open("Snakefile", "a") as file:
        file.write('\nrule prepare:\n    input: "raw.txt"\n    output: "data/yields.csv"\n')
        file.write('    shell: "cp {input} {output}"\n')
    assert "early" in shop.run(str(CELLS)).computed and shop.is_idle(str(CELLS))


@pytest.fixture
def scattered(shop, yields, tmp_path):
    """The study in a file, with prose, printed numbers and a figure; its data and one model outside the folder."""
    shop.write_yields(yields, tmp_path / "a {b} <c>.csv")
    shutil.copy("mine.yaml", tmp_path / "far.yaml")
    header = "table,panel,model,estimator,parameter,statistic,value,resolution,flag,note\n"
    Path("printed.csv").write_text(header + "1,late,vasicek,kalman,kappa,estimate,0.2,0.1,,\n")
    Path("paper/templates").mkdir()
    Path("paper/templates/own.md").write_text("Some words.")
    with shop.editing() as config:
        study = config.pop("study") | {"published": "printed.csv", "figures": [FIGURE]}
        del study["name"]
        study["data"]["d"]["files"] = [str(tmp_path / "a {b} <c>.csv")]
        # Another file of the same name.
        shop.write_yields(yields, tmp_path / "uk" / "a {b} <c>.csv", shift=1)
        study["data"]["uk"], study["samples"]["late"]["data"] = {"files": ["../uk/a {b} <c>.csv"]}, "uk"
        fits = study["samples"]["early"]["analyses"][0]["fits"]
        fits.append(fits[0] | {"model": "../far.yaml"})
        config["studies"] = ["own.yaml"]
    Path("own.yaml").write_text(json.dumps(study))
    return shop.run("archive")


def test_all_that_jobs_read_is_recorded_and_packed(shop, scattered, tmp_path, monkeypatch):
    seen = set()
    for name, opened in scattered.reads.items():
        if name == "archive":
            continue
        job = json.loads(Path(f"results/audit/{name}.json").read_text())
        recorded = {os.path.abspath(path) for key in ("inputs", "outputs", "descriptions") for path in job[key]}
        # Code has its own hash. The report quotes the audit trail, and checks the files that it names.
        code = (PACKAGE, HOME / "workflow" / "scripts", Path.cwd() / ".snakemake", Path.cwd() / "results" / "audit")
        ours = {path for path in map(Path, opened) if path.is_relative_to(tmp_path) or path.is_relative_to(HOME)}
        read = {path for path in ours if path.is_file() and not any(map(path.is_relative_to, (*code, HOME / ".venv")))}
        if job["rule"] == "html":
            recorded |= {os.path.abspath(path) for path, _ in Manifest.read().files}
        assert {str(path) for path in read} <= recorded, name
        seen |= {path.name for path in read}
    assert seen >= {"own.yaml", "mine.yaml", "far.yaml", "a {b} <c>.csv", "printed.csv", "own.md"}
    assert "mine.yaml" in Path("results/manifest.json").read_text()

    with tarfile.open("results/archive.tar.gz") as archive:
        archive.extractall(tmp_path / "referee", filter="data")
    for name in ("far.yaml", "a {b} <c>.csv"):
        (tmp_path / name).unlink()
    monkeypatch.chdir(tmp_path / "referee" / "replication")
    shop.scramble_dates(random.Random(3))
    assert shop.is_idle() and "2 of 2 samples refitted" in shop.yieldlab("verify")
    with shop.editing("own.yaml") as study:
        study["samples"]["early"]["end"] = "1988-12"
    assert shop.mend("samples/early.json").computed == {"early"}


def random_edit(shop, yields, rng):
    """Few values each, so that a project often returns to an earlier state."""
    kind = rng.choice(["data", "model", *["config"] * 4])
    if kind == "data":
        return shop.write_yields(yields, shift=rng.choice([0.0, 0.3, 0.6]))
    if kind == "model":
        with shop.editing("mine.yaml") as model:
            model["short_rate"] = rng.choice(["r", "r + 0.001", "r - 0.002"])
        return None
    with shop.editing() as config:
        study = config["study"]
        late, again = study["samples"]["late"], study["experiments"]["again"]
        place, key, values = rng.choice(
            [
                (config, "seed", [1, 2, 3]),
                (config, "replications", [None, 3, 6]),
                (config, "chunk_seconds", [20, 100]),
                (late, "start", ["1985-01", "1986-01", "1995-01"]),
                (late, "maturities", [None, ["3m", "5y"]]),
                (late["analyses"][0], "panel", ["late", "second"]),
                (again, "dates", [None, 40]),
                (again, "statistics", [["mean"], ["median", "sd"]]),
                (study, "samples", [dict(reversed(study["samples"].items()))]),
                (study, "copies", [[], [{"where": {"parameter": "kappa"}, "to": {"table": "9"}}]]),
                (study, "labels", [{}, {"late": "Lately"}]),
                (study["data"]["d"], "note", ["", "A note."]),
                (study["data"]["d"], "files", [["yields.csv"], [{"name": "yields.csv", "end": "1990-06"}]]),
                (study["tables"][0], "decimals", [2, 3]),
                (study, "tables", [study["tables"][:1], [study["tables"][0], {"id": 2, "caption": "Back."}]]),
            ]
        )
        place[key] = rng.choice([value for value in values if repr(value) != repr(place.get(key))] or values)
    return None


def published():
    return {
        path: path.read_bytes() for path in [CELLS, CELLS.with_name("about.json"), *Path("paper").glob("tables/*/*")]
    }


def test_after_random_edits_the_results_are_those_of_a_build_from_nothing(shop, yields, tmp_path):
    rng, target = random.Random(int(os.environ.get("YIELDLAB_SEED", "0"))), "results/scorecard.csv"
    for turn in range(int(os.environ.get("YIELDLAB_EDITS", "8"))):
        for _ in range(rng.choice([1, 2])):
            random_edit(shop, yields, rng)
        if rng.random() < 0.7:
            shop.scramble_dates(rng)
        if rng.random() < 0.5:
            shutil.rmtree(".snakemake")
        if rng.random() < 0.3:  # a run of one job, under other settings
            shop.run("results/own/samples/late.json", "--config", "seed=9")
        shop.run(target)
        ours = published()
        assert shop.is_idle(target)
        shutil.copytree(".", tmp_path / str(turn), ignore=shutil.ignore_patterns("results", "paper", ".snakemake"))
        with chdir(tmp_path / str(turn)):
            shop.run(target)
            assert ours == published(), turn
