# generate → noise → fit → score. The plan holds each job's details under its output's name.

from identbench.study.digests import PACKAGE
from identbench.study.plan import WORK

STEP = [PYTHON, "-P", "-m", "identbench.study"]
PLAN_FILE = str(WORKSPACE.plan_file)
LIMITS = PLAN["config"]["limits"]


def planned(step, key):
    return lambda wildcards: PLAN["jobs"][f"{WORK}/{step}/{wildcards.job}.gz"][key]


def if_damaged(step):
    return lambda wildcards: WORKSPACE.if_damaged(f"{WORK}/{step}/{wildcards.job}.gz")


def fit_count(wildcards):
    return sum(len(range(*cell["trials"])) for cell in planned("fit", "cells")(wildcards))


def scoring_stamp(name, fits):
    notes = {file: PLAN["jobs"][file]["notes"] for file in fits}
    content = [notes, PLAN.get("kept", {}).get("digest")]
    return stamp(name, PACKAGE / "study" / "score.py", *plugins("metrics"), content=content)


rule generate:
    input:
        if_damaged("generate"),
    output:
        f"{WORK}/generate/{{job}}.gz",
    log:
        f"{WORK}/logs/generate/{{job}}.log",
    resources:
        mem_mb=1000,
        runtime=30,
    shell:
        "{STEP:q} generate {PLAN_FILE:q} {output:q} 2>&1 | tee {log:q} >&2"


rule noise:
    input:
        if_damaged("observe"),
        clean=planned("observe", "clean"),
    output:
        f"{WORK}/observe/{{job}}.gz",
    log:
        f"{WORK}/logs/observe/{{job}}.log",
    resources:
        mem_mb=1000,
        runtime=10,
    shell:
        "{STEP:q} observe {PLAN_FILE:q} {output:q} 2>&1 | tee {log:q} >&2"


rule fit:
    input:
        if_damaged("fit"),
        clean=planned("fit", "clean"),
        noise=planned("fit", "noise"),
    output:
        f"{WORK}/fit/{{job}}.gz",
    log:
        f"{WORK}/logs/fit/{{job}}.log",
    resources:
        mem_mb=LIMITS["memory_mb"] + 1000,
        # Every fit may use up its limit; a day is where most clusters draw the line.
        runtime=lambda wildcards: min(
            int(5 + fit_count(wildcards) * LIMITS["cpu_seconds"] / 60), 24 * 60
        ),
    shell:
        "{STEP:q} fit {PLAN_FILE:q} {output:q} 2>&1 | tee {log:q} >&2"


rule score_paper:
    input:
        fits=PAPER_FITS,
        stamp=scoring_stamp("score-paper", PAPER_FITS),
    output:
        PAPER_TRIALS,
    log:
        f"{WORKSPACE.folder}/logs/score-paper.log",
    resources:
        mem_mb=2000,
        runtime=10,
    shell:
        "{STEP:q} score-paper {PLAN_FILE:q} {output:q} 2>&1 | tee {log:q} >&2"


rule score:
    input:
        fits=FITS,
        stamp=scoring_stamp("score", FITS),
    output:
        TRIALS,
    log:
        f"{WORKSPACE.folder}/logs/score.log",
    resources:
        mem_mb=2000,
        runtime=10,
    shell:
        "{STEP:q} score {PLAN_FILE:q} {output:q} 2>&1 | tee {log:q} >&2"


rule provenance:
    input:
        trials=TRIALS,
        fits=FITS,
        stamp=stamp("provenance", PACKAGE / "study" / "provenance.py", content=PLAN["config"]),
    output:
        PROVENANCE,
    log:
        f"{WORKSPACE.folder}/logs/provenance.log",
    resources:
        mem_mb=1000,
        runtime=10,
    shell:
        "{STEP:q} provenance {PLAN_FILE:q} {output:q} 2>&1 | tee {log:q} >&2"


rule fingerprints:
    input:
        clean=[file for file, job in PLAN["jobs"].items() if job["step"] == "generate"],
        stamp=stamp(
            "fingerprints",
            PACKAGE / "study" / "fingerprints.py",
            *plugins("noises"),
            content=PLAN["config"],
        ),
    output:
        FINGERPRINTS,
    log:
        f"{WORKSPACE.folder}/logs/fingerprints.log",
    resources:
        mem_mb=1000,
        runtime=10,
    shell:
        "{STEP:q} fingerprints {PLAN_FILE:q} {output:q} 2>&1 | tee {log:q} >&2"
