"""The user's own LaTeX. These rules exist only where the config names a manuscript."""

MANUSCRIPT = []

if project.config.manuscript:
    MANUSCRIPT = [f"{PAPER}/manuscript.pdf"] * HAS_TEX

    rule manuscript:
        input:
            inputs_of("manuscript"),
        output:
            pdf=f"{PAPER}/manuscript.pdf",
            packed=f"{PAPER}/submission.zip",
        log:
            f"{LOGS}/manuscript.log",
        params:
            settings=settings,
        conda:
            same_environment
        threads: 1
        resources:
            mem_mb=1000,
            runtime=10,
        localrule: True
        message:
            "Typesetting {output.pdf}"
        script:
            "../scripts/manuscript.py"

    # It has no declared output, since Snakemake would delete the folder, with any edits in it, before the job.
    rule submission:
        input:
            f"{PAPER}/submission.zip",
        log:
            f"{LOGS}/submission.log",
        conda:
            same_environment
        threads: 1
        resources:
            mem_mb=500,
            runtime=5,
        localrule: True
        message:
            f"Writing {PAPER}/submission/"
        script:
            "../scripts/submission.py"
