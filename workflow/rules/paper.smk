"""From cells to the scorecard, the exhibits, the paper and the report."""

# A study's exhibits are known only from its description, so each study gets its own two rules.
for name in ALL_STUDIES:

    rule:
        name:
            f"tables_{name}"
        input:
            inputs_of(f"tables_{name}"),
        output:
            scorecard=f"{RESULTS}/{name}/scorecard.csv",
            tables=[report(path, category=name, subcategory="Tables") for path in plan.table_files(project, name)],
        log:
            f"{LOGS}/{name}/tables.log",
        params:
            study=name,
            settings=settings,
        conda:
            same_environment
        threads: 1
        resources:
            mem_mb=1000,
            runtime=10,
        message:
            "Scoring and typesetting the tables of {params.study}"
        script:
            "../scripts/tables.py"

    if EXHIBITS[name].figures:

        rule:
            name:
                f"figures_{name}"
            input:
                inputs_of(f"figures_{name}"),
            output:
                plan.figure_files(project, name, "pdf"),
                [
                    report(path, category=name, subcategory="Figures")
                    for path in plan.figure_files(project, name, "png")
                ],
            log:
                f"{LOGS}/{name}/figures.log",
            params:
                study=name,
                settings=settings,
            priority: 2
            conda:
                same_environment
            threads: 1
            resources:
                mem_mb=1000,
                runtime=10,
            message:
                "Drawing the figures of {params.study}"
            script:
                "../scripts/figures.py"


rule scorecard:
    input:
        inputs_of("scorecard"),
    output:
        report(f"{RESULTS}/scorecard.csv", category="Scorecard"),
    log:
        f"{LOGS}/scorecard.log",
    params:
        settings=settings,
    conda:
        same_environment
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    message:
        "Joining the scorecards"
    script:
        "../scripts/scorecard.py"


rule html:
    input:
        inputs_of("html"),
    output:
        f"{PAPER}/{{document}}.html",
    log:
        f"{LOGS}/{{document}}.html.log",
    params:
        studies=param_of("html", "studies"),
        settings=settings,
    conda:
        same_environment
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    message:
        "Writing {output}"
    script:
        "../scripts/document.py"


use rule html as tex with:
    input:
        inputs_of("tex"),
    output:
        f"{PAPER}/{{document}}.tex",
    log:
        f"{LOGS}/{{document}}.tex.log",


rule pdf:
    input:
        inputs_of("pdf"),
    output:
        f"{PAPER}/{{document}}.pdf",
    log:
        f"{LOGS}/{{document}}.pdf.log",
    params:
        settings=settings,
    conda:
        same_environment
    threads: 1
    resources:
        mem_mb=500,
        runtime=10,
    localrule: True
    message:
        "Typesetting {output}"
    script:
        "../scripts/pdf.py"
