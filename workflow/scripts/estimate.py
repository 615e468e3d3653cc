from yieldlab.pipeline.arithmetic import pin

pin()  # before NumPy is imported

from yieldlab.pipeline.running import job
from yieldlab.studies.jobs import estimate_sample
from yieldlab.support.documents import write_document

with job(snakemake, "estimate") as project:
    results = estimate_sample(project, snakemake.wildcards.study, snakemake.params.name)
    write_document(snakemake.output[0], "sample", results)
