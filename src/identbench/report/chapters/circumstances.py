"""The fits that gave no answer, and what the run was made with."""

from typing import Any

import pandas as pd
import yaml

from identbench.analysis.phrases import counted
from identbench.analysis.statistics import FAILED
from identbench.report.run import Chapter, Exhibit, Run, entered
from identbench.report.tables import Table
from identbench.text import one_line

REASONS_SHOWN = 10  # for each entry and status; a message may differ in every fit
REASON_WIDTH = 300

NOTICES = {
    "quick": "This is a quick run, with few trials and noise levels. It shows that the workflow "
    "works; its numbers are not the study's results.",
    "partial": "This is a partial run: a subset of the study, or another configuration. Its "
    "numbers are not the published results.",
}


def notice(run: Run) -> str:
    """What a reader must know of a quick or partial run, or ""."""
    return NOTICES.get(run.folder.name, "")


def faults(run: Run) -> Chapter:
    trials = run.trials
    unanswered = trials[(trials["status"] != "ok") & trials["expressible"]]
    failed = int(trials["status"].isin(FAILED).sum())
    inexpressible = int((~trials["expressible"]).sum())
    exhibit = run.table(
        "unanswered-fits",
        _reasons(run, unanswered),
        "Reasons",
        "A fit that ends in an error or a timeout counts as not recovered. One that the method "
        "declines is left out of its rates.",
    )
    introduction = (
        f"Of {counted(len(trials) - inexpressible, 'fit')}, {failed:,} failed and "
        f"{len(unanswered) - failed:,} were declined. In {counted(inexpressible, 'more case')} the "
        "entry cannot express the equation, and no fit was tried."
    )
    return Chapter("Failed and declined fits", [exhibit], introduction=introduction)


def _reasons(run: Run, trials: pd.DataFrame) -> Table:
    entries = entered(run.trials)[1] if len(trials) else {}
    trials = entered(trials)[0].replace({"status": {"unsupported": "declined"}})
    rows = []
    for (key, status), own in trials.groupby(["entry", "status"]):
        reasons = own["reason"].value_counts().index
        rest = f"{len(reasons) - REASONS_SHOWN:,} more reasons, in trials.parquet"
        shown = own["reason"].where(own["reason"].isin(reasons[:REASONS_SHOWN]), rest)
        for reason, fits in own.groupby(shown, sort=False):
            equations = ", ".join(run.names[pde] for pde in sorted(set(fits["pde"])))
            text = one_line(reason, REASON_WIDTH)
            rows.append([entries[key].label, status, text, equations, str(len(fits))])
    header = ["Entry", "Status", "Reason", "Equations", "Fits"]
    if not rows:
        return Table(header, [["None", "", "", "", "0"]], pd.DataFrame(columns=header), 4)
    return Table(header, rows, text_columns=4)


def provenance(record: dict[str, Any]) -> Chapter:
    """The versions and hardware in `record`, the content of provenance.json."""
    hardware, hours = record["hardware"], record["cpu_hours"]
    commit = record["commit"] or "unknown: not run from a git checkout"
    facts = {
        **({"Edition": record["edition"]} if "edition" in record else {}),
        "Made": record["created"],
        "Commit": f"{commit}, with uncommitted changes" if record["dirty"] else commit,
        "Hardware": f"{hardware['cpu']}, {hardware['cores']} cores, {hardware['memory_gb']} GB, "
        f"{hardware['system']}",
        "CPU hours of the fits": f"{hours['total']:g}, of which {hours['paper']:g} for the paper",
        "Seed": str(record["config"]["seed"]),
        "Python": record["python"],
        "Libraries": ", ".join(f"{name} {number}" for name, number in record["versions"].items()),
    }
    for method, versions in record.get("environments", {}).items():
        facts[f"Environment of {method}"] = ", ".join(f"{n} {v}" for n, v in versions.items())
    for method, about in record.get("submissions", {}).items():
        facts[f"Run elsewhere: {method}"] = "; ".join(f"{k}: {v}" for k, v in about.items() if v)
    for number, run in enumerate(record.get("earlier_runs", []), 1):
        facts[f"Rows kept from earlier run {number}"] = (
            f"{', '.join(run['methods'])}: made {run['created']} at commit {run['commit']}, "
            f"in a run of {run['cpu_hours']['total']:g} CPU hours"
        )
    table = Table(["Item", "Value"], list(facts.items()), text_columns=2)
    exhibit = Exhibit("Versions and hardware", "provenance.json holds the same.", table=table)
    return Chapter("How this run was made", [exhibit])


def configuration(record: dict[str, Any]) -> str:
    return yaml.safe_dump(record["config"], sort_keys=False, default_flow_style=None, width=100)
