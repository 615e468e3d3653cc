from yieldlab.pipeline.arithmetic import pin

pin()  # before NumPy is imported

from pathlib import Path

from yieldlab.pipeline.plan import step_of
from yieldlab.pipeline.running import job
from yieldlab.reporting.document import compile_pdf

with job(snakemake, step_of):
    compile_pdf(Path(snakemake.input[0]), Path(snakemake.output[0]))
