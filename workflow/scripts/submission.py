from yieldlab.pipeline.arithmetic import pin

pin()  # before NumPy is imported

from yieldlab.paper.manuscript.build import unpack_submission
from yieldlab.pipeline.running import job

with job(snakemake, "submission") as project:
    unpack_submission(project)
