"""A method that is another program. The adapter writes two files, runs it, and reads one back.

The program here is written in awk, which every Linux and macOS has. For another language, change
COMMAND: ["julia", HERE / "method.jl"], or ["matlab", "-batch", f"addpath('{HERE}'); method"].
The adapter is a folder, so an edit to the program reruns its fits. Time and memory count towards
the fit's limits.
"""

import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from identbench import Found, Problem, Unsupported

LABEL = "External program"
DICTIONARIES = ["S"]
TRAITS = {"approximation": "Central differences", "sparsity": "Greedy", "selection": "Gain in R²"}

HERE = Path(__file__).parent
COMMAND = ["awk", "-f", str(HERE / "method.awk"), "problem.txt", "terms.txt"]


def fit(problem: Problem, rng: np.random.Generator, gain: float = 0.002) -> Found:
    """A term is added if it explains a further share `gain` of the rate."""
    if len(problem.space) > 1 or len(problem.fields) > 1:
        raise Unsupported("needs one field in 1D space")
    if not shutil.which(COMMAND[0]):
        raise FileNotFoundError(f"{COMMAND[0]} is not installed, or not on the PATH")
    [(field, u)], (dt, dx) = problem.fields.items(), problem.steps

    # Each line of terms.txt is a name and the order of each factor, such as "u*u_x 0 1".
    lines = []
    for term in problem.dictionary.terms:
        orders = [len(factor.derivative) for factor in term.factors]
        if len(orders) <= 3 and sum(orders) <= 3:
            lines.append(" ".join(map(str, [term, *orders])) + "\n")

    with TemporaryDirectory() as name:
        folder = Path(name)
        np.savetxt(folder / "problem.txt", u, header=f"{dt} {dx} {gain}", comments="")
        (folder / "terms.txt").write_text("".join(lines))
        done = subprocess.run(COMMAND, cwd=folder, stderr=subprocess.PIPE, text=True)
        if done.returncode:
            raise RuntimeError(f"{COMMAND[0]} ended with status {done.returncode}: {done.stderr}")
        answer = [line.split() for line in (folder / "answer.txt").read_text().splitlines()]
    return Found({field: {term: float(coefficient) for term, coefficient in answer}})
