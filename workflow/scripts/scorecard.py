from yieldlab.pipeline.arithmetic import pin

pin()  # before NumPy is imported

from pathlib import Path

from yieldlab.paper.scorecard import joined
from yieldlab.pipeline.running import job
from yieldlab.support.files import write_text

with job(snakemake, "scorecard"):
    write_text(snakemake.output[0], joined(map(Path, snakemake.input)))
