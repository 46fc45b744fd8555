"""Answers exported problems with an adapter, on a machine where the benchmark is not run.

    python answer.py methods/mine.py problems/ mine.csv

It reads nothing but the exported folder, so it also shows how to read one.
"""

import csv
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from identbench import Found, Problem, Trajectory, Unsupported
from identbench.plugins import load_file

COLUMNS = ["problem", "equation", "seconds", "r2", "verdict", "warning", "profiles"]


def problem_of(folder: Path, row: dict[str, str], kind: str) -> Problem:
    with np.load(folder / row["file"]) as stored:
        arrays = dict(stored)
    runs = []
    for run in ["", *(f"_run{n}" for n in range(2, int(row["runs"]) + 1))]:
        t, *space = (axis + run for axis in row["axes"].split())
        fields, inputs = (
            {n: arrays[n + run] for n in row[k].split()} for k in ("fields", "inputs")
        )
        periodic = tuple(axis in row["periodic"].split() for axis in space)
        axes = tuple(arrays[axis] for axis in space)
        runs.append(Trajectory(fields, arrays[t], axes, periodic, inputs=inputs))
    dictionary = f"{kind}({row['order']},{row['degree']})"
    return runs[0].pose(dictionary, functions=row["functions"].split(), further_runs=runs[1:])


def cells(found: Found, profiles: Path) -> dict[str, Any]:
    """A coefficient that varies gets a name, and its array goes into the file `profiles`."""
    equations = []
    arrays: dict[str, np.ndarray] = {}
    for equation in found.system.values():
        terms = []
        for term, value in equation.named.items():
            if term in equation.named_profiles:
                name = f"a{len(arrays)}"
                arrays[name] = equation.named_profiles[term]
                terms.append(f"{name}*{term}")
            else:
                terms.append(f"({float(value)!r})*{term}")
        equations.append(f"{equation.left} = {' + '.join(terms) or 0}")
    if arrays:
        profiles.parent.mkdir(exist_ok=True)
        np.savez(profiles, **arrays)  # type: ignore[arg-type]
    return {
        "equation": "; ".join(equations),
        "r2": np.mean(list(found.r2.values())) if found.r2 else "",
        "verdict": found.verdict,
        "warning": " ".join(found.warnings),
        "profiles": f"{profiles.parent.name}/{profiles.name}" if arrays else "",
    }


def answer(fit: Callable[..., Any], kind: str, folder: Path, output: Path) -> None:
    """`kind` is the type of the dictionary, "S" or "W"."""
    with (folder / "problems.csv").open(newline="") as listing:
        rows = list(csv.DictReader(listing))
    with output.open("w", newline="", encoding="utf-8") as table:
        writer = csv.DictWriter(table, COLUMNS)
        writer.writeheader()
        for row in rows:
            problem, start = problem_of(folder, row, kind), time.process_time()
            try:
                found = fit(problem, np.random.default_rng(int(row["rng_seed"])))
                found = found if isinstance(found, Found) else Found(found)
                reply = cells(found, output.with_suffix("") / f"{row['problem']}.npz")
            except Unsupported as reason:
                reply = {"equation": f"declined: {reason}"}
            except Exception as error:  # a row without an equation is a failed fit
                print(f"{row['problem']}: {error!r}", file=sys.stderr)
                reply = {}
            seconds = round(time.process_time() - start, 4)
            writer.writerow({"problem": row["problem"], "seconds": seconds, **reply})


if __name__ == "__main__":
    adapter, folder, output = map(Path, sys.argv[1:])
    module = load_file(adapter)
    answer(module.fit, getattr(module, "DICTIONARIES", ["S"])[0], folder, output)
