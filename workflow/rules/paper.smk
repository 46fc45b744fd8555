# The paper's 17 figures and 5 tables, grouped by what they rest on.

from identbench.analysis.paper import EQUATIONS as PAPER_EQUATIONS, GENERAL
from identbench.report.captions import FIGURES, TABLES
from identbench.report.entries import PALETTE
from identbench.study.digests import PACKAGE

MAKE_COMMAND = [PYTHON, "-m", "identbench.report.paper", "--results", STAGED, "--seed", SEED]


def paper_files(items, *numbers):
    return [f"{STAGED}/{file}" for number in numbers for file in items[number].files]


def paper_code(modules):
    return [PACKAGE / "report" / "paper" / f"{name}.py" for name in ["__main__", *modules]]


PAPER_ITEMS = paper_files(FIGURES, *FIGURES) + paper_files(TABLES, *TABLES)

FILTER_MODULES = ["derivatives", "responses"]
DATA_MODULES = ["one_fit", "conditioning", "trajectories"]
TRIAL_MODULES = ["comparison", "ablations", "score_tables"]
OVERVIEW_MODULES = ["overview_tables"]


rule paper_filters:
    input:
        stamp=stamp("paper-filters", *paper_code(FILTER_MODULES), plugin("pdes", "burgers")),
    output:
        paper_files(FIGURES, 1, 3, 4, 5, 6, 13),
    log:
        f"{WORKSPACE.folder}/logs/paper-filters.log",
    resources:
        mem_mb=1000,
        runtime=10,
    shell:
        "{MAKE_COMMAND:q} {FILTER_MODULES:q} 2>&1 | tee {log:q} >&2"


rule paper_data:
    input:
        # Those that a partial run leaves out are solved here.
        solved=[file for file, job in SOLVED.items() if job.paper_start and job.pde in GENERAL],
        stamp=stamp(
            "paper-data",
            *paper_code(DATA_MODULES),
            plugin("methods", "s-ident"),
            *(plugin("pdes", name) for name in PAPER_EQUATIONS),
        ),
    output:
        paper_files(FIGURES, 2, 14, 15, 16),
    log:
        f"{WORKSPACE.folder}/logs/paper-data.log",
    resources:
        mem_mb=1500,
        runtime=10,
    shell:
        "{MAKE_COMMAND:q} {DATA_MODULES:q} --solved {input.solved:q} 2>&1 | tee {log:q} >&2"


rule paper_trials:
    input:
        trials=PAPER_TRIALS,
        stamp=stamp(
            "paper-trials",
            *paper_code(TRIAL_MODULES),
            PALETTE,
            *plugins("pdes"),
            *plugins("metrics"),
        ),
    output:
        paper_files(FIGURES, 7, 8, 9, 10, 11, 12, 17),
        paper_files(TABLES, 3, 4, 5),
    log:
        f"{WORKSPACE.folder}/logs/paper-trials.log",
    resources:
        mem_mb=1500,
        runtime=10,
    shell:
        "{MAKE_COMMAND:q} {TRIAL_MODULES:q} --trials {input.trials:q} 2>&1 | tee {log:q} >&2"


rule paper_overview:
    input:
        stamp=stamp("paper-overview", *paper_code(OVERVIEW_MODULES), *plugins("methods")),
    output:
        paper_files(TABLES, 1, 2),
    log:
        f"{WORKSPACE.folder}/logs/paper-overview.log",
    resources:
        mem_mb=1000,
        runtime=10,
    shell:
        "{MAKE_COMMAND:q} {OVERVIEW_MODULES:q} 2>&1 | tee {log:q} >&2"
