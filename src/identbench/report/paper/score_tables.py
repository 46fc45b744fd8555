"""Tables 3, 4 and 5: the scores of S-IDENT."""

import pandas as pd

from identbench.analysis.cells import metric_columns
from identbench.analysis.paper import CLASSICAL, GENERAL
from identbench.report.cases import Case, cases
from identbench.report.paper.job import PaperJob
from identbench.report.scores import score_table
from identbench.report.tables import Table
from identbench.study.trials import of_experiment

STRATEGIES = {"default": "Direct", "repeated": "Repeated", "adaptive": "Adaptive"}


def with_dictionary(case: Case) -> Case:
    return Case(f"{case.title}; dictionary {case.rows['dictionary'].iloc[0]}", case.rows)


def tables(trials: pd.DataFrame) -> dict[int, Table]:
    """Tables 3 to 5 by number, from the table of trials."""
    general = of_experiment(trials, "table3")
    sections = [with_dictionary(case) for case in cases(general, GENERAL)]
    made = {3: score_table(sections, metric_columns(general))}

    strategies = of_experiment(trials, "strategies")
    # Each strategy has its own linear system, so their R² cannot be compared.
    metrics = [name for name in metric_columns(strategies) if name != "r2"]
    for number, kind in {4: "S", 5: "W"}.items():
        rows = strategies[strategies["dictionary"].str.startswith(kind)]
        made[number] = score_table(cases(rows, CLASSICAL), metrics, STRATEGIES)
    return made


def make(job: PaperJob) -> None:
    for number, table in tables(job.all_trials()).items():
        job.table(number, table)
