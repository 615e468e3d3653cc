"""From cells to the scorecard, the exhibits, the paper and the report."""

# A study's exhibits are known only from its description, so each study gets its own two rules.
for name in ALL_STUDIES:

    rule:
        name:
            f"tables_{name}"
        input:
            collected(name),
        output:
            scorecard=f"{RESULTS}/{name}/scorecard.csv",
            tables=[report(path, category=name, subcategory="Tables") for path in table_files(name)],
        log:
            f"{LOGS}/{name}/tables.log",
        params:
            study=name,
            design=described(name, "samples", "tables", "reasons", "labels"),
            code=code_version("report"),
        conda:
            ENVIRONMENT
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
                collected(name),
                sample_results(name),
                replication_files(name),
            output:
                figure_files(name, "pdf"),
                [report(path, category=name, subcategory="Figures") for path in figure_files(name, "png")],
            log:
                f"{LOGS}/{name}/figures.log",
            params:
                study=name,
                design=described(name, "samples", "figures", "labels"),
                code=code_version("report"),
            priority: 2
            conda:
                ENVIRONMENT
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
        expand(f"{RESULTS}/{{study}}/scorecard.csv", study=STUDIES),
    output:
        report(f"{RESULTS}/scorecard.csv", category="Scorecard"),
    log:
        f"{LOGS}/scorecard.log",
    conda:
        ENVIRONMENT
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
        chapter_files,
        lambda wildcards: exhibit_files(wildcards, "png"),
    output:
        f"{PAPER}/{{document}}.html",
    log:
        f"{LOGS}/{{document}}.html.log",
    params:
        studies=chapters,
        design=lambda wildcards: [described(study) for study in chapters(wildcards)],
        code=code_version("report"),
    conda:
        ENVIRONMENT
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
        chapter_files,
    output:
        f"{PAPER}/{{document}}.tex",
    log:
        f"{LOGS}/{{document}}.tex.log",


rule pdf:
    input:
        f"{PAPER}/{{document}}.tex",
        lambda wildcards: exhibit_files(wildcards, "pdf"),
    output:
        f"{PAPER}/{{document}}.pdf",
    log:
        f"{LOGS}/{{document}}.pdf.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        runtime=10,
    localrule: True
    message:
        "Typesetting {output}"
    script:
        "../scripts/pdf.py"
