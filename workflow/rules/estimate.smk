"""From data files to estimates."""


rule estimate:
    input:
        inputs_of("estimate"),
    output:
        f"{RESULTS}/{{study}}/samples/{{sample}}.json",
    log:
        f"{LOGS}/{{study}}/estimate/{{sample}}.log",
    params:
        name=param_of("estimate", "name"),
        settings=settings,
    priority: 1
    conda:
        same_environment
    threads: 1
    resources:
        mem_mb=1000,
        runtime=60,
    message:
        "Estimating {wildcards.study}: {wildcards.sample}"
    script:
        "../scripts/estimate.py"
