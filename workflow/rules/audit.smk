"""The audit trail, the archive, and carrying on after a run was killed."""

from yieldlab.pipeline import recovery

# A run may have been killed after its last job, and Snakemake calls no hook when there is nothing to do.
if workflow.is_main_process and recovery.claim():
    write_trail()
if workflow.is_main_process:
    freshness.align_dates(project.results)


# It has no declared output, so that it always packs the code and the results as they are now.
rule archive:
    input:
        lambda wildcards: EVERYTHING,
    log:
        f"{LOGS}/archive.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    localrule: True
    message:
        f"Packing {RESULTS}/archive.tar.gz"
    script:
        "../scripts/archive.py"
