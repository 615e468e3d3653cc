from yieldlab.pipeline.arithmetic import pin

pin()  # before NumPy is imported

from yieldlab.pipeline.running import job
from yieldlab.reporting.exhibits import write_figures
from yieldlab.reporting.results import Results

with job(snakemake, f"figures_{snakemake.params.study}") as project:
    write_figures(Results(project, snakemake.params.study))
