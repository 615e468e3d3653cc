from yieldlab.reporting.exhibits import write_figures
from yieldlab.reporting.results import Results
from yieldlab.studies.running import job

with job(snakemake) as project:
    write_figures(Results(project, snakemake.params.study))
