from yieldlab.pipeline.arithmetic import pin

pin()  # before NumPy is imported

from pathlib import Path

from yieldlab.audit.trace import provenance
from yieldlab.paper.document import write_paper, write_report
from yieldlab.pipeline.running import job

path = Path(snakemake.output[0])
studies = snakemake.params.studies
with job(snakemake, path.suffix.removeprefix(".")) as project:
    if path.suffix == ".html":
        write_report(project, studies, path, provenance(project.results, studies))
    else:
        write_paper(project, studies, path)
