"""A study of one's own, and a quick way to run the real Snakemake on it."""

import json
import multiprocessing
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
import yaml

from yieldlab.cli import main

# As the first release's `yieldlab init` wrote it.
SNAKEFILE = """from yieldlab.studies.project import HOME

configfile: "config.yaml"

include: HOME / "workflow" / "rules" / "main.smk"

rule all:
    input:
        EVERYTHING,
    localrule: True
"""
MODEL = {
    "parameters": {"kappa": 0.3, "theta": 0.06, "sigma": 0.02, "lambda": -0.1},
    "positive": ["kappa", "sigma"],
    "drift": {"r": "kappa * (theta - r)"},
    "diffusion": {"r": ["sigma"]},
    "short_rate": "r",
    "price_of_risk": ["lambda"],
}
# With one parameter free, the stated model's search is short.
MINE = {"model": "mine.yaml", "fixed": {"kappa": 0.2, "theta": 0.07, "lambda": -0.1}, "options": {"noise": "common"}}
CONFIG = {
    "seed": 1,
    "study": {
        "name": "own",
        "title": "Own",
        "data": {"d": {"files": ["yields.csv"]}},
        "samples": {
            "early": {"data": "d", "end": "1987-12", "analyses": [{"kind": "fit", "table": 1, "fits": [MINE]}]},
            "late": {"data": "d", "start": "1986-01", "analyses": [{"kind": "fit", "table": 1, "fits": ["vasicek"]}]},
        },
        "experiments": {"again": {"table": 2, "model": "vasicek", "sample": "late", "replications": 4, "seconds": 10}},
        "tables": [
            {"id": 1, "caption": "Estimates.", "blocks": ["panel"]},
            {"id": 2, "caption": "Simulations.", "columns": ["statistic"]},
        ],
    },
}


def _snakemake(arguments, log):
    """In a fork that runs the jobs' scripts itself, which spares each of them two seconds of imports."""
    from snakemake import cli, script

    with open(log, "w") as file:
        for stream in (1, 2):
            os.dup2(file.fileno(), stream)
    sys.stdout = sys.stderr = open(1, "w", buffering=1, closefd=False)  # noqa: SIM115
    opened = []

    def note(event, details):
        if event == "open" and isinstance(details[0], str | Path) and not details[2] & (os.O_WRONLY | os.O_RDWR):
            opened.append(os.path.abspath(details[0]))

    def execute(self, name, edit=False):
        opened.clear()
        path = list(sys.path)
        try:
            runpy.run_path(name, run_name="__main__")
        except SystemExit as ended:
            raise subprocess.CalledProcessError(ended.code, name) from None
        finally:
            sys.path[:] = path  # which each script would double
        print(f"Job of {self.log[0]} read {json.dumps(sorted(set(opened)))}")

    sys.addaudithook(note)
    script.PythonScript.execute_script = execute
    which = shutil.which
    shutil.which = lambda name, *more, **keys: None if name == "pdflatex" else which(name, *more, **keys)
    cli.main(["--cores", "1", *arguments])


class Run(str):
    """Snakemake's output."""

    @property
    def reads(self):
        """The files that each job opened, by the name of its log."""
        found = re.findall(r"^Job of results/(?:quick/)?logs/(.*)\.log read (.*)$", self, re.MULTILINE)
        return {name: json.loads(paths) for name, paths in found}

    @property
    def computed(self):
        """The samples and chunks that were made."""
        return {name.split("/", 2)[2] for name in self.reads if "/estimate/" in name or "/simulate/" in name}


class Workshop:
    """Acts on the working directory."""

    def __init__(self, log, capsys=None):
        self.log, self.capsys = log, capsys

    def run(self, *arguments, status=0):
        process = multiprocessing.get_context("fork").Process(target=_snakemake, args=(arguments, self.log))
        process.start()
        process.join()
        output = Run(self.log.read_text())
        assert process.exitcode == status, output
        return output

    def is_idle(self, *arguments):
        return "Nothing to be done" in self.run(*arguments)

    def yieldlab(self, *arguments, status=0):
        with pytest.raises(SystemExit) as ended:
            main(arguments)
        output = "".join(self.capsys.readouterr())
        assert ended.value.code == status, output
        return output

    def mend(self, finding):
        """`verify` must find this, and following its advice must mend it."""
        output = self.yieldlab("verify", status=1)
        assert finding in output[output.index("FAILED") :]
        (advice,) = re.findall(r"^to mend +snakemake --cores all(.*)$", output, re.MULTILINE)
        run = self.run(*shlex.split(advice))
        self.yieldlab("verify")
        return run

    @contextmanager
    def editing(self, name="config.yaml"):
        """The file keeps its date."""
        content, before = yaml.safe_load(Path(name).read_text()), os.stat(name)
        yield content
        Path(name).write_text(yaml.safe_dump(content, sort_keys=False))
        os.utime(name, ns=(before.st_atime_ns, before.st_mtime_ns))

    @staticmethod
    def write_yields(panel, name="data/yields.csv", shift=0.0):
        """Dated long before any result, as an unpacked download would be."""
        rows = [
            [str(day), *(f"{100 * y + shift:.3f}" for y in row)]
            for day, row in zip(panel.dates, panel.yields, strict=True)
        ]
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text("".join(",".join(row) + "\n" for row in [["date", *panel.labels], *rows]))
        os.utime(name, (1e9, 1e9))

    @staticmethod
    def scramble_dates(rng):
        """From 2001 to 2096."""
        for path in sorted(Path().rglob("*")):
            if path.is_file():
                os.utime(path, (date := rng.uniform(1e9, 4e9), date))


@pytest.fixture(scope="session")
def workshop():
    """The class, for a test module that builds a project of its own."""
    return Workshop


@pytest.fixture(scope="session")
def yields(bundled):
    return bundled.select(["3m", "1y", "5y"], start="1983-01")


@pytest.fixture(scope="session")
def first_build(tmp_path_factory, yields):
    if "fork" not in multiprocessing.get_all_start_methods():
        pytest.skip("needs fork")
    pytest.importorskip("snakemake.cli")
    folder = tmp_path_factory.mktemp("own")
    shop = Workshop(tmp_path_factory.mktemp("log") / "run.log")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        Path("Snakefile").write_text(SNAKEFILE)
        Path("config.yaml").write_text(yaml.safe_dump(CONFIG, sort_keys=False))
        Path("mine.yaml").write_text(yaml.safe_dump(MODEL, sort_keys=False))
        shop.write_yields(yields)
        shop.run()
        # This also loads the kernels, which later forks then inherit.
        with pytest.raises(SystemExit, match="0"):
            main(["verify"])
    return folder


@pytest.fixture
def shop(first_build, tmp_path, monkeypatch, capsys):
    """The working directory is a built study that has been moved."""
    shutil.copytree(first_build, tmp_path / "own")
    monkeypatch.chdir(tmp_path / "own")
    return Workshop(tmp_path / "run.log", capsys)
