"""The whole workflow. The papers' Snakefile includes it, and so does that of a study of one's own."""

from snakemake.utils import min_version

min_version("9.0")


include: "common.smk"
include: "estimate.smk"
include: "montecarlo.smk"
include: "paper.smk"
include: "manuscript.smk"
include: "audit.smk"


# Snakemake takes its default target from the top Snakefile only.
EVERYTHING = [f"{RESULTS}/scorecard.csv", *documents("paper", "report"), *MANUSCRIPT]


for name in ALL_STUDIES:

    rule:
        name:
            name
        input:
            f"{RESULTS}/{name}/scorecard.csv",
            documents(name, name),
        localrule: True


onstart:
    start()


onsuccess:
    succeed()


onerror:
    conclude()
