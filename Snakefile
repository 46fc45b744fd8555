from snakemake.utils import min_version

min_version("9.27")


# Reads and checks workflow/config.yaml, with whatever --config lays over it.
include: "workflow/rules/common.smk"
include: "workflow/rules/trials.smk"
include: "workflow/rules/paper.smk"
include: "workflow/rules/report.smk"


# The targets list the fits too. Otherwise a clone with committed results has nothing to do.
rule all:
    default_target: True
    input:
        FITS,
        TRIALS,
        PROVENANCE,
        FINGERPRINTS,
        PAPER_ITEMS,
        REPORT_ITEMS,


rule paper:
    input:
        PAPER_FITS,
        PAPER_ITEMS,


rule trials:
    input:
        FITS,
        TRIALS,
        PROVENANCE,
