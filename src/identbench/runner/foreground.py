"""Runs one fit where a debugger reaches it: no sandbox, no limits, and all its output shown."""

import os
import pdb
import subprocess
import sys
import traceback
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from identbench.checking import as_plain_data
from identbench.errors import Unsupported, describe
from identbench.plugins import load_file
from identbench.problem import Problem
from identbench.runner.attempt import read_only
from identbench.runner.messages import packed, unpacked
from identbench.runner.outcome import Outcome


def fit_here(
    adapter: str, problem: Problem, parameters: dict[str, Any], seed: int, debug: bool
) -> Outcome:
    """With `debug`, pdb stops at the method's first line, and again where it raises."""
    further = tuple(map(read_only, problem.further_runs))
    arguments = replace(read_only(problem), further_runs=further), np.random.default_rng(seed)
    try:
        fit = load_file(Path(adapter)).fit
        if debug:
            found = as_plain_data(pdb.runcall(fit, *arguments, **parameters))
        else:
            found = as_plain_data(fit(*arguments, **parameters))
    except Unsupported as reason:
        return Outcome("unsupported", str(reason))
    except Exception as error:
        traceback.print_exc()
        if debug:
            pdb.post_mortem()
        return Outcome("error", describe(error))
    return Outcome("ok", equations=found.equations, profiles=found.profiles)


def fit_with(python: Path, *arguments: Any) -> Outcome:
    """`fit_here` in a method's own environment, which borrows this terminal and this package."""
    with TemporaryDirectory() as folder:
        Path(folder, "identbench").symlink_to(Path(__file__).parents[1])
        (message := Path(folder, "message")).write_bytes(packed(arguments))
        path = os.pathsep.join([str(python.parent), *os.get_exec_path()])
        variables = os.environ | {"PYTHONPATH": folder, "PATH": path}
        if code := subprocess.run(
            [python, "-P", "-m", __name__, message], env=variables
        ).returncode:
            return Outcome("error", f"the interpreter ended with status {code}")
        return unpacked(message.read_bytes())


if __name__ == "__main__":
    message = Path(sys.argv[1])
    message.write_bytes(packed(fit_here(*unpacked(message.read_bytes()))))
