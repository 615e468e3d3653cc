from yieldlab.pipeline.arithmetic import pin

pin()  # before NumPy is imported

from pathlib import Path

from yieldlab.paper.manuscript.build import build_manuscript
from yieldlab.pipeline.running import job

with job(snakemake, "manuscript") as project:
    build_manuscript(project, Path(snakemake.output.pdf), Path(snakemake.output.packed))
