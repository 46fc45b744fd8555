"""Tables 3, 4 and 5: the scores of S-IDENT."""

from paper_job import CLASSICAL, GENERAL, Job

from identbench.report.cases import Case, cases
from identbench.report.scores import metric_columns, score_table

STRATEGIES = {"default": "Direct", "repeated": "Repeated", "adaptive": "Adaptive"}


def with_dictionary(case: Case) -> Case:
    return Case(f"{case.title}; dictionary {case.rows['dictionary'].iloc[0]}", case.rows)


def make(job: Job) -> None:
    general = job.experiment("table3")
    sections = [with_dictionary(case) for case in cases(general, GENERAL)]
    job.table(3, score_table(sections, metric_columns(general)))

    trials = job.experiment("strategies")
    # Each strategy has its own linear system, so their R² cannot be compared.
    metrics = [name for name in metric_columns(trials) if name != "r2"]
    for number, kind in {4: "S", 5: "W"}.items():
        rows = trials[trials["dictionary"].str.startswith(kind)]
        job.table(number, score_table(cases(rows, CLASSICAL), metrics, STRATEGIES))
