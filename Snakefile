from snakemake.utils import min_version

min_version("9.27")


# Reads and checks workflow/config.yaml, with whatever --config lays over it.
include: "workflow/rules/common.smk"
include: "workflow/rules/trials.smk"
include: "workflow/rules/paper.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/publish.smk"


rule all:
    default_target: True
    input:
        FITS,
        target("all"),


rule paper:
    input:
        PAPER_FITS,
        target("paper"),


rule trials:
    input:
        FITS,
        target("trials"),
