# The paper's 17 figures and 5 tables, grouped by what they rest on.

from identbench.report.captions import FIGURES, TABLES

MAKE_ITEMS = SCRIPTS / "paper" / "make_items.py"
MAKE_COMMAND = [PYTHON, MAKE_ITEMS, "--results", RESULTS, "--seed", SEED]


def paper_files(items, *numbers):
    return [f"{RESULTS}/{file}" for number in numbers for file in items[number].files]


def paper_scripts(*names):
    return [SCRIPTS / "paper" / f"{name}.py" for name in names]


PAPER_ITEMS = paper_files(FIGURES, *FIGURES) + paper_files(TABLES, *TABLES)

FILTER_SCRIPTS = paper_scripts("derivatives", "responses")
DATA_SCRIPTS = paper_scripts("one_fit", "conditioning", "trajectories")
TRIAL_SCRIPTS = paper_scripts("comparison", "ablations", "score_tables")
OVERVIEW_SCRIPTS = paper_scripts("overview_tables")
GENERAL_EQUATIONS = [
    "harry-dym",
    "thin-film",
    "hamilton-jacobi",
    "advection-linear",
    "advection-squared",
    "dsw",
]


rule paper_filters:
    input:
        stamp=stamp("paper-filters", MAKE_ITEMS, *FILTER_SCRIPTS, plugin("pdes", "burgers")),
    output:
        paper_files(FIGURES, 1, 3, 4, 5, 6, 13),
    resources:
        mem_mb=1000,
        runtime=10,
    shell:
        "{MAKE_COMMAND:q} {FILTER_SCRIPTS:q}"


rule paper_data:
    input:
        # The script solves those that a partial run leaves out.
        solved=[
            file
            for file, job in PLAN["jobs"].items()
            if job["step"] == "generate" and job["pde"] in GENERAL_EQUATIONS
        ],
        stamp=stamp(
            "paper-data",
            MAKE_ITEMS,
            *DATA_SCRIPTS,
            plugin("methods", "s-ident"),
            *(
                plugin("pdes", name)
                for name in ["burgers", "kdv", "allen-cahn", *GENERAL_EQUATIONS]
            ),
        ),
    output:
        paper_files(FIGURES, 2, 14, 15, 16),
    resources:
        mem_mb=1500,
        runtime=10,
    shell:
        "{MAKE_COMMAND:q} {DATA_SCRIPTS:q} --solved {input.solved:q}"


rule paper_trials:
    input:
        trials=PAPER_TRIALS,
        stamp=stamp(
            "paper-trials",
            MAKE_ITEMS,
            *TRIAL_SCRIPTS,
            SCRIPTS.parent / "palette.yaml",
            *plugins("pdes"),
            *plugins("metrics"),
        ),
    output:
        paper_files(FIGURES, 7, 8, 9, 10, 11, 12, 17),
        paper_files(TABLES, 3, 4, 5),
    resources:
        mem_mb=1500,
        runtime=10,
    shell:
        "{MAKE_COMMAND:q} {TRIAL_SCRIPTS:q} --trials {input.trials:q}"


rule paper_overview:
    input:
        stamp=stamp("paper-overview", MAKE_ITEMS, *OVERVIEW_SCRIPTS, *plugins("methods")),
    output:
        paper_files(TABLES, 1, 2),
    resources:
        mem_mb=1000,
        runtime=10,
    shell:
        "{MAKE_COMMAND:q} {OVERVIEW_SCRIPTS:q}"
