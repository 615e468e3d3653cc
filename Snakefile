configfile: "config.yaml"


include: "workflow/rules/main.smk"


rule all:
    input:
        EVERYTHING,
    localrule: True
