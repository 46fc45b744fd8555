# generate → noise → fit → score. The plan holds each job's details under its output's name.

from identbench.study.digests import PACKAGE
from identbench.study.plan import WORK

STEP = [PYTHON, "-P", "-m", "identbench.study"]
PLAN_FILE = str(WORKSPACE.plan_file)
LIMITS = PLAN["config"]["limits"]


def planned(step, key):
    return lambda wildcards: PLAN["jobs"][f"{WORK}/{step}/{wildcards.job}.gz"][key]


def fit_count(wildcards):
    return sum(len(range(*cell["trials"])) for cell in planned("fit", "cells")(wildcards))


def scoring_stamp(name, fits):
    notes = {file: PLAN["jobs"][file]["notes"] for file in fits}
    return stamp(name, PACKAGE / "study" / "score.py", *plugins("metrics"), content=notes)


rule generate:
    output:
        f"{WORK}/generate/{{job}}.gz",
    resources:
        mem_mb=1000,
        runtime=30,
    shell:
        "{STEP:q} generate {PLAN_FILE:q} {output:q}"


rule noise:
    input:
        clean=planned("observe", "clean"),
    output:
        f"{WORK}/observe/{{job}}.gz",
    resources:
        mem_mb=1000,
        runtime=10,
    shell:
        "{STEP:q} observe {PLAN_FILE:q} {output:q}"


rule fit:
    input:
        clean=planned("fit", "clean"),
        noise=planned("fit", "noise"),
    output:
        f"{WORK}/fit/{{job}}.gz",
    resources:
        mem_mb=LIMITS["memory_mb"] + 1000,
        # Every fit may use up its limit; a day is where most clusters draw the line.
        runtime=lambda wildcards: min(
            int(5 + fit_count(wildcards) * LIMITS["cpu_seconds"] / 60), 24 * 60
        ),
    shell:
        "{STEP:q} fit {PLAN_FILE:q} {output:q}"


rule score_paper:
    input:
        fits=PAPER_FITS,
        stamp=scoring_stamp("score-paper", PAPER_FITS),
    output:
        PAPER_TRIALS,
    resources:
        mem_mb=2000,
        runtime=10,
    shell:
        "{STEP:q} score-paper {PLAN_FILE:q} {output:q}"


rule score:
    input:
        fits=FITS,
        stamp=scoring_stamp("score", FITS),
    output:
        TRIALS,
    resources:
        mem_mb=2000,
        runtime=10,
    shell:
        "{STEP:q} score {PLAN_FILE:q} {output:q}"


rule provenance:
    input:
        trials=TRIALS,
        fits=FITS,
        stamp=stamp("provenance", PACKAGE / "study" / "provenance.py", content=PLAN["config"]),
    output:
        PROVENANCE,
    resources:
        mem_mb=1000,
        runtime=10,
    shell:
        "{STEP:q} provenance {PLAN_FILE:q} {output:q}"
