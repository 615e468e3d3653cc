from pathlib import Path

from yieldlab.reporting.document import write_paper, write_report
from yieldlab.studies.running import job

with job(snakemake) as project:
    path = Path(snakemake.output[0])
    (write_report if path.suffix == ".html" else write_paper)(project, snakemake.params.studies, path)
