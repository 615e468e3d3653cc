from yieldlab.pipeline.arithmetic import pin

pin()  # before NumPy is imported

from yieldlab.pipeline.running import job
from yieldlab.studies.jobs import collect, write_collected

with job(snakemake, "cells") as project:
    study = snakemake.wildcards.study
    write_collected(project.results / study, *collect(project, study), project.config.scale)
