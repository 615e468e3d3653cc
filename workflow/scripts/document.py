from yieldlab.pipeline.arithmetic import pin

pin()  # before NumPy is imported

from pathlib import Path

from yieldlab.audit.trace import provenance
from yieldlab.pipeline.plan import step_of
from yieldlab.pipeline.running import job
from yieldlab.reporting.document import write_paper, write_report

with job(snakemake, step_of) as project:
    path, studies = Path(snakemake.output[0]), snakemake.params.studies
    if path.suffix == ".html":
        write_report(project, studies, path, provenance(project.results, studies))
    else:
        write_paper(project, studies, path)
