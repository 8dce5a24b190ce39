# `snakemake --cores N` runs every study that config/config.yaml lists.


include: "workflow/workflow.smk"


rule all:
    input:
        TARGETS,
