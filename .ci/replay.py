"""Refits a sample of the published trials, to catch results that no longer match the code.

./run python .ci/replay.py [TABLE]
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from identbench.study.config import resolve
from identbench.study.design import Study
from identbench.study.jobs import Cell
from identbench.study.refit import Refitter
from identbench.study.trials import read_trials

PUBLISHED = Path(__file__).resolve().parents[1] / "results" / "trials.parquet"

# A change to a variant, an equation or a noise shows in every row drawn for it. Another
# BLAS's round-off tips a close decision now and then, so fewer mismatches than that may pass.
ROWS_PER_GROUP = 3
TOLERANCE = 1e-3


def sample(trials: pd.DataFrame) -> pd.DataFrame:
    """Clean data are left out: there the decisions rest on round-off."""
    noisy = trials[(trials["status"] == "ok") & (trials["nsr"] > 0)]
    # Rows of one trial share a solved trajectory, so each group gives those of its last.
    shuffled = noisy.sample(frac=1, random_state=0).sort_values(
        "trial", ascending=False, kind="stable"
    )
    groups = (["method", "variant"], ["pde"], ["convention"], ["noise"], ["sampling"])
    drawn = pd.concat(shuffled.groupby(by).head(ROWS_PER_GROUP) for by in groups)
    return drawn[~drawn.index.duplicated()].sort_values(["pde", "trial"], kind="stable")


def mismatches(rows: pd.DataFrame) -> Iterator[str]:
    with Refitter(int(rows["seed"].iloc[0])) as refitter:
        for row in rows.to_dict("records"):
            cell = Cell(*(row[key] for key in Cell._fields))
            outcome, scores = refitter.fit(cell, row["trial"])
            where = f"{' '.join(map(str, cell))}, trial {row['trial']}"
            if not _alike(json.loads(row["equations"]), outcome.equations):
                yield f"{where}: was {row['equations']}, is {outcome.reason or outcome.equations}"
                continue
            for name in scores.keys() & row.keys():
                if not np.isclose(
                    row[name], scores[name], 10 * TOLERANCE, TOLERANCE, equal_nan=True
                ):
                    yield f"{where}: {name} was {row[name]}, is {scores[name]}"
                    break


def _alike(old: dict[str, dict[str, float]], new: dict[str, dict[str, float]]) -> bool:
    """Measured by the largest coefficient: in a dense model, the smallest are round-off."""
    before, after = ({(f, t): c for f in e for t, c in e[f].items()} for e in (old, new))
    slack = TOLERANCE * max(map(abs, before.values()), default=0)
    return before.keys() == after.keys() and all(
        abs(before[key] - after[key]) <= slack for key in before
    )


def main(table: str | Path = PUBLISHED) -> int:
    trials, cells = read_trials(table), Study.of(resolve({})[0]).cells()
    published = list(map(Cell._make, trials[list(Cell._fields)].itertuples(index=False)))
    if lacking := cells.keys() - set(published):
        experiments = sorted({name for cell in lacking for name in cells[cell].experiments})
        print(f"{len(lacking):,} cells of {', '.join(experiments)} are not published yet.")
    # A row whose cell has left the study may have no code to replay it.
    rows = sample(trials.loc[[cell in cells for cell in published]])
    if rows.empty:
        print("No published trial belongs to today's study.")
        return 1
    found = list(mismatches(rows))
    print("\n".join([*found, f"{len(rows) - len(found)} of {len(rows)} trials replay."]))
    if len(found) < ROWS_PER_GROUP:
        return 0
    print("The results no longer match the code. Publish new ones; see docs/development.md.")
    return 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
