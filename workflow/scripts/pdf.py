from yieldlab.pipeline.arithmetic import pin

pin()  # before NumPy is imported

from pathlib import Path

from yieldlab.paper.document import compile_pdf
from yieldlab.pipeline.running import job

with job(snakemake, "pdf"):
    compile_pdf(Path(snakemake.input[0]), Path(snakemake.output[0]))
