"""The archive."""


# It has no declared output, so that it always packs the code and the results as they are now.
rule archive:
    input:
        lambda wildcards: [*EVERYTHING, *internals.own_targets(workflow)],
    log:
        f"{LOGS}/archive.log",
    conda:
        same_environment
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    localrule: True
    message:
        f"Packing {RESULTS}/archive.tar.gz"
    script:
        "../scripts/archive.py"
