# generate → noise → fit → score. The plan holds each job's details under its output's name.

from identbench.study.digests import PACKAGE
from identbench.study.jobs import STEP
from identbench.study.store import WORK

PLAN_FILE = str(WORKSPACE.plan_file)
LIMITS = PLAN.config["limits"]


def planned(step, key):
    return lambda wildcards: getattr(PLAN.jobs[f"{WORK}/{step}/{wildcards.job}.gz"], key)


def if_outdated(step):
    return lambda wildcards: WORKSPACE.if_outdated(f"{WORK}/{step}/{wildcards.job}.gz")


def scoring_stamp(name, fits):
    # What the table says of a fit, beyond what the name of its work file vouches for.
    notes = {file: [(c.experiments, c.tuned) for c in PLAN.jobs[file].cells] for file in fits}
    content = [notes, PLAN.kept and PLAN.kept.digest]
    return stamp(name, PACKAGE / "study" / "score.py", *plugins("metrics"), content=content)


rule generate:
    input:
        if_outdated("generate"),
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
        if_outdated("observe"),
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
        if_outdated("fit"),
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
            int(5 + planned("fit", "size")(wildcards) * LIMITS["cpu_seconds"] / 60), 24 * 60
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
        stamp=stamp("provenance", PACKAGE / "study" / "provenance.py", content=PLAN.config),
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
        clean=list(SOLVED),
        stamp=stamp(
            "fingerprints",
            PACKAGE / "study" / "fingerprints.py",
            *plugins("noises"),
            content=PLAN.config,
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
