"""The rows of the published table that a run keeps as they are.

With `refit` or `missing`, those are all that it is not told to fit. Without them, the whole study
keeps the rows of the costly methods.
"""

import json
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import pandas as pd

from identbench import progress
from identbench.errors import InputError, describe
from identbench.files import atomic
from identbench.study.config import is_whole, keeps_rows, require_known
from identbench.study.design import Demand, Study, asking_for
from identbench.study.digests import digest
from identbench.study.jobs import Cell, KeptRows
from identbench.study.trials import read_trials

TABLE, PROVENANCE = Path("results/trials.parquet"), Path("results/provenance.json")

_OF_A_RUN = ("created", "commit", "dirty", "python", "versions", "hardware", "cpu_hours")


@dataclass(frozen=True, eq=False)
class Kept:
    """What a run takes over, and what it leaves to be fitted.

    Attributes:
        rows: Of the table of trials. The further column `in_paper` marks the paper's trials.
        to_fit: The trials to compute, by cell.
        runs: The provenance of the runs that made the rows, each with its `methods`.
    """

    rows: pd.DataFrame
    to_fit: dict[Cell, set[int]]
    runs: list[dict[str, Any]]

    @classmethod
    def of(cls, study: Study) -> Self | None:
        """None if the run fits all that it shows."""
        config = study.config
        if keeps_rows(config):
            refit, missing = config.get("refit", []), config.get("missing", [])
            require_known("method", refit, study.adapters)
            known = ["all", *config["experiments"], *study.adapters]
            require_known("experiment or method", missing, known)
            anew = [*refit, *study.submissions]  # a submission costs no fit
            return cls._from(_published(config["seed"]), study, anew, missing)
        if is_whole(config) and TABLE.exists():
            table = read_trials(TABLE)
            costly = table[table["method"].isin(study.left_out) & table["seed"].eq(config["seed"])]
            return cls._from(costly, study, [], ["all"]) if len(costly) else None
        return None

    @classmethod
    def _from(cls, table: pd.DataFrame, study: Study, refit: list[str], missing: list[str]) -> Self:
        cells = study.cells(left_out=True)
        wanted = {
            cell: set(range(demand.trials))
            for cell, demand in study.cells().items()
            if cell.method in refit or {"all", cell.method, *demand.experiments} & set(missing)
        }
        table = table[~table["method"].isin(refit)]
        whole = is_whole(study.config)
        keep, experiments, in_paper = [], [], []
        for cell, trial, parameters in zip(
            map(Cell._make, table[list(Cell._fields)].itertuples(index=False)),
            table["trial"].tolist(),
            table["parameters"],
            strict=True,
        ):
            demand = cells.get(cell, Demand())
            outdated = cell in wanted and json.loads(parameters) != study.parameters(cell)
            if cell in wanted and not outdated:
                wanted[cell].discard(trial)
            keep.append(not outdated and (trial < demand.trials or whole))
            experiments.append(asking_for(trial, demand.experiments))
            in_paper.append(trial < demand.paper_trials)
        rows = table.assign(experiments=experiments, in_paper=in_paper).loc[keep]
        return cls(rows, wanted, _runs_behind(set(rows["method"])))

    def summary(self, file: Path) -> KeptRows:
        """For the plan of a run that saves the rows in `file`."""
        content = digest(pd.util.hash_pandas_object(self.rows, index=False).tolist())
        return KeptRows(file, content, self.rows["status"].value_counts().to_dict(), self.runs)

    def announce(self) -> None:
        counts: Counter[str] = Counter()
        for cell, trials in self.to_fit.items():
            counts[cell.method] += len(trials)
        listed = ", ".join(f"{count:,} of {method}" for method, count in counts.items() if count)
        progress.announce(f"Keeping {len(self.rows):,} published rows. Fits: {listed or 'none'}.")

    def save(self, file: Path) -> None:
        with atomic(file) as part:
            self.rows.to_parquet(part, index=False, write_page_checksum=True)


def _published(seed: int) -> pd.DataFrame:
    if not TABLE.exists():
        raise InputError(f"`refit` and `missing` add to {TABLE}, and there is none here")
    table = read_trials(TABLE)
    if others := set(table["seed"]) - {seed}:
        raise InputError(f"the rows of {TABLE} are of seed {others.pop()}, not of seed {seed}")
    return table


def _runs_behind(methods: set[str]) -> list[dict[str, Any]]:
    try:
        record = json.loads(PROVENANCE.read_bytes())
        last = {key: record[key] for key in _OF_A_RUN}
    except (OSError, ValueError, KeyError) as error:
        raise InputError(f"cannot tell what made {TABLE}: {describe(error)}") from error
    last |= {key: record[key] for key in ("methods", "environments") if key in record}
    runs = [
        run | {"methods": sorted(methods.intersection(run.get("methods", methods)))}
        for run in (*record.get("earlier_runs", []), last)
    ]
    return [run for run in runs if run["methods"]]
