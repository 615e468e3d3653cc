from yieldlab.pipeline.arithmetic import pin

pin()  # before NumPy is imported

from pathlib import Path

from yieldlab.pipeline.running import job
from yieldlab.reporting.document import compile_pdf

with job(snakemake, "pdf"):
    compile_pdf(Path(snakemake.input[0]), Path(snakemake.output[0]))
