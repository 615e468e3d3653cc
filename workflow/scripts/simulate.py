from yieldlab.pipeline.arithmetic import pin

pin()  # before NumPy is imported

from yieldlab.pipeline.running import job
from yieldlab.studies.jobs import simulate
from yieldlab.studies.montecarlo.replications import write_chunk

with job(snakemake, "simulate") as project:
    study, experiment = snakemake.wildcards.study, snakemake.params.name
    rows = simulate(project, study, experiment, range(int(snakemake.wildcards.start), int(snakemake.wildcards.stop)))
    write_chunk(snakemake.output[0], rows, project.experiment_design(study, experiment))
