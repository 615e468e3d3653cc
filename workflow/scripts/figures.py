from yieldlab.pipeline.arithmetic import pin

pin()  # before NumPy is imported

from yieldlab.paper.exhibits import write_figures
from yieldlab.paper.results import Results
from yieldlab.pipeline.running import job

with job(snakemake, f"figures_{snakemake.params.study}") as project:
    write_figures(Results(project, snakemake.params.study))
