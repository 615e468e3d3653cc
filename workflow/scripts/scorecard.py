from yieldlab.pipeline.arithmetic import pin

pin()  # before NumPy is imported

from pathlib import Path

from yieldlab.files import write_text
from yieldlab.pipeline.running import job
from yieldlab.reporting.scorecard import joined

with job(snakemake, "scorecard"):
    write_text(snakemake.output[0], joined(map(Path, snakemake.input)))
