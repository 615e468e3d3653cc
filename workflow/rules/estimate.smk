"""From data files to estimates."""


rule compile:
    output:
        touch(f"{LOGS}/compile/{{factors}}.done"),
    log:
        f"{LOGS}/compile/{{factors}}.log",
    params:
        code=code_version("compile"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    message:
        "Compiling the {wildcards.factors}-factor filter"
    script:
        "../scripts/compile.py"


rule estimate:
    input:
        data=data_files,
        compiled=ancient(COMPILED),
    output:
        f"{RESULTS}/{{study}}/samples/{{sample}}.json",
    log:
        f"{LOGS}/{{study}}/estimate/{{sample}}.log",
    params:
        name=sample_name,
        design=lambda wildcards: project.sample_design(wildcards.study, sample_name(wildcards)),
        code=code_version("estimate"),
    priority: 1
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=60,
    message:
        "Estimating {wildcards.study}: {wildcards.sample}"
    script:
        "../scripts/estimate.py"
