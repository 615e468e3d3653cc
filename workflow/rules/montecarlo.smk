"""From experiments to replications, and from all results to cells."""


rule simulate:
    input:
        inputs_of("simulate"),
    output:
        f"{RESULTS}/{{study}}/replications/{{experiment}}/{{start}}-{{stop}}.csv",
    log:
        f"{LOGS}/{{study}}/simulate/{{experiment}}/{{start}}-{{stop}}.log",
    params:
        name=param_of("simulate", "name"),
        settings=settings,
    priority: LONGEST_FIRST
    conda:
        same_environment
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
        inputs_of("cells"),
    output:
        f"{RESULTS}/{{study}}/cells.csv",
        f"{RESULTS}/{{study}}/about.json",
    log:
        f"{LOGS}/{{study}}/cells.log",
    params:
        settings=settings,
    priority: 2
    conda:
        same_environment
    threads: 1
    resources:
        mem_mb=1000,
        runtime=20,
    message:
        "Collecting the cells of {wildcards.study}"
    script:
        "../scripts/cells.py"
