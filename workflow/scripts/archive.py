from yieldlab.audit.archive import write_archive
from yieldlab.studies.running import job

with job(snakemake) as project:
    write_archive(project.results, project.results / "archive.tar.gz")
