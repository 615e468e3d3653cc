from yieldlab.pipeline.arithmetic import pin

pin()  # before NumPy is imported

from yieldlab.audit.archive import write_archive
from yieldlab.pipeline.running import job

with job(snakemake, "archive") as project:
    write_archive(project.results, project.results / "archive.tar.gz")
