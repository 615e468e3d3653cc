"""From experiments to replications, and from all results to cells."""


rule simulate:
    input:
        estimates=estimates_behind,
    output:
        f"{RESULTS}/{{study}}/replications/{{experiment}}/{{start}}-{{stop}}.csv",
    log:
        f"{LOGS}/{{study}}/simulate/{{experiment}}/{{start}}-{{stop}}.log",
    params:
        name=experiment_name,
        design=lambda wildcards: project.experiment_design(wildcards.study, experiment_name(wildcards)),
        code=code_version("simulate"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10 + int(project.config.chunk_seconds / 6),
    message:
        "Simulating {wildcards.study}: {wildcards.experiment}, replications {wildcards.start}-{wildcards.stop}"
    script:
        "../scripts/simulate.py"


rule cells:
    input:
        samples=lambda wildcards: sample_results(wildcards.study),
        replications=lambda wildcards: replication_files(wildcards.study),
    output:
        f"{RESULTS}/{{study}}/cells.csv",
        f"{RESULTS}/{{study}}/about.json",
    log:
        f"{LOGS}/{{study}}/cells.log",
    params:
        design=lambda wildcards: described(wildcards.study, "data", "experiments", "copies"),
        code=code_version("simulate"),
    priority: 2
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=20,
    message:
        "Collecting the cells of {wildcards.study}"
    script:
        "../scripts/cells.py"
