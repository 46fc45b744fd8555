# The other rules write to a staging folder. Only this one changes the results that the user sees.

TARGETS = {
    "all": [TRIALS, PROVENANCE, FINGERPRINTS, *PAPER_ITEMS, *REPORT_ITEMS, ANSWERS],
    "paper": PAPER_ITEMS,
    "trials": [TRIALS, PROVENANCE],
}
PUBLISHED = f"{WORKSPACE.folder}/published"


def target(name):
    """With the staged files, since Snakemake would not rebuild one that is only a step on the way."""
    return [f"{PUBLISHED}/{name}", *TARGETS[name]]


rule publish:
    input:
        lambda wildcards: WORKSPACE.if_unpublished(wildcards.name, TARGETS[wildcards.name]),
        staged=lambda wildcards: TARGETS[wildcards.name],
    output:
        touch(f"{PUBLISHED}/{{name}}"),
    log:
        f"{WORKSPACE.folder}/logs/publish-{{name}}.log",
    localrule: True
    params:
        results=str(WORKSPACE.results),
    shell:
        "{PYTHON:q} -P -m identbench.study.publishing {STAGED:q} {params.results:q} {input.staged:q}"
        " 2>&1 | tee {log:q} >&2"


# A result that is asked for by its path stands for the smallest target that holds it.
for path in dict.fromkeys(filter(None, sys.argv[1:])) if workflow.is_main_process else ():
    staged = os.path.join(STAGED, os.path.relpath(path, WORKSPACE.results))
    for holder in [name for name in ("trials", "paper", "all") if staged in TARGETS[name]][:1]:

        rule:
            name:
                path
            input:
                target(holder),
