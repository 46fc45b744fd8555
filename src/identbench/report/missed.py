"""A page of the trials that some entries missed, with the true and the found equation."""

import json
import shlex
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from identbench.analysis.phrases import counted
from identbench.analysis.statistics import CONDITION, attempted
from identbench.equations import load_pde
from identbench.escaping import for_markdown
from identbench.files import write_text
from identbench.found import Found
from identbench.report.boards.answers import written
from identbench.report.boards.board import Board
from identbench.report.boards.conditions import conditions
from identbench.report.imprint import Imprint
from identbench.report.run import entered
from identbench.report.tables import Table, to_csv, to_markdown
from identbench.scoring import compare
from identbench.study.jobs import ELSEWHERE, DataSet
from identbench.study.problem_names import ProblemName
from identbench.study.trials import recovered
from identbench.text import one_line

_TERMS_SHOWN = 8
_HEADER = ["Equation", "Condition", "Trial", "True", "Found", "Difference"]


def write_missed(board: Board, own: pd.DataFrame, imprint: Imprint, folder: Path) -> None:
    """Writes missed.md and missed.csv. The index of `own` counts the rows of trials.parquet."""
    tried = attempted(entered(own)[0])
    missed = tried[~recovered(tried)].rename_axis("row").reset_index()
    seen = conditions(board.trials).rename(columns={"label": "condition"})
    missed = missed.merge(seen, on=CONDITION).sort_values(["nsr", "row"])
    parts = ["# Missed trials", for_markdown(imprint.sentence)]
    if len(here := missed[missed["variant"] != ELSEWHERE]):
        table_file = one_line(shlex.quote(str(folder / "trials.parquet")), width=None)
        parts += [
            "This fits the trial of a row again, in the foreground. With `--pdb` it stops in the "
            "debugger at the method's first line.",
            f"    identbench rerun {table_file} {here['row'].iloc[0]}",
        ]
    every = []
    for key in (key for key in board.ranked if key in set(tried["entry"])):
        entry, fits = board.entries[key], list(missed[missed["entry"] == key].itertuples())
        lines = [[fit.row, _name(fit, imprint), *_described(board, fit)] for fit in fits]
        every += [[entry.label, *line] for line in lines]
        abroad = entry.variant == ELSEWHERE
        rows = [[str(line[abroad]), *line[2:]] for line in lines]
        table = Table(["Problem" if abroad else "Row", *_HEADER], rows, text_columns=7)
        total = counted(int((tried["entry"] == key).sum()), "trial")
        parts += [f"## {for_markdown(entry.label)}", f"It missed {len(rows):,} of {total}."]
        parts += ["The least noise comes first.", to_markdown(table).rstrip()] * bool(rows)
    write_text(folder / "missed.md", "\n\n".join(parts) + "\n")
    numbers = pd.DataFrame(every, columns=["entry", "row", "problem", *map(str.lower, _HEADER)])
    write_text(folder / "missed.csv", to_csv(imprint.on_table("missed", Table([], [], numbers))))


def _name(fit: Any, imprint: Imprint) -> str:
    data = DataSet._make(getattr(fit, column) for column in DataSet._fields)
    return str(ProblemName.of(imprint.track, imprint.seed, data))


def _described(board: Board, fit: Any) -> list[str]:
    pde, found = _pde(fit.pde), json.loads(fit.equations)
    stored = json.loads(fit.profiles)
    truth = {key: own["truth"] for key, own in stored.items()} if pde.drawn else pde.truth
    varying = [term for terms in pde.variation.values() for term in terms]
    true = written(truth) + f", with a varying factor on {', '.join(varying)}" * bool(varying)
    where = [board.equations[fit.pde], fit.condition, str(fit.trial), true]
    if fit.status != "ok":
        return [*where, "no answer", fit.reason]
    pairs = compare(Found(found), Found(truth)).values()
    terms = {
        "lacks": [term for pair in pairs for term in pair.truth if term not in pair.found],
        "adds": [term for pair in pairs for term in pair.found if term not in pair.truth],
    }
    faults = [f"{verb} {_some(names)}" for verb, names in terms.items() if names]
    difference = "a coefficient does not vary as the true one" if fit.exact else "; ".join(faults)
    return [*where, written(found, _TERMS_SHOWN), difference]


def _some(terms: list[str]) -> str:
    rest = len(terms) - _TERMS_SHOWN
    return ", ".join(terms[:_TERMS_SHOWN]) + f" and {rest} more" * (rest > 0)


_pde = cache(load_pde)
