"""Wall time, CPU time and the largest job of whole builds, each from nothing in a scratch folder.

Kernels that are not yet compiled count against the first build: run it twice for warm figures.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def build(title, cores, *arguments):
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "config.yaml").write_bytes((ROOT / "config.yaml").read_bytes())
        command = [sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile", "--cores", str(cores), *arguments]
        began, spent = time.perf_counter(), sum(os.times()[2:4])
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        wall, cpu = time.perf_counter() - began, sum(os.times()[2:4]) - spent
        jobs = json.loads(next(Path(folder).rglob("manifest.json")).read_text())["jobs"]
    memory = max(job["peak_memory_mb"] for job in jobs)
    print(f"{title}, {cores} cores: {wall:.0f} s, {cpu:.0f} CPU s, {len(jobs)} jobs, largest {memory} MB", flush=True)
    return wall


if __name__ == "__main__":
    build("Everything at quick scale", 2, "--config", "scale=quick")
    build("duan_simonato", 2, "duan_simonato")
    print(f"Two cores are {build('Everything', 1) / build('Everything', 2):.2f} times as fast as one")
