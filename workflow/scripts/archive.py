from yieldlab.pipeline.arithmetic import pin

pin()  # before NumPy is imported

from yieldlab.audit.archive import write_archive
from yieldlab.pipeline.plan import step_of
from yieldlab.pipeline.running import job

with job(snakemake, step_of) as project:
    write_archive(project.results, project.results / "archive.tar.gz")
