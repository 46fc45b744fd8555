import json
import sys

import numpy as np
import pandas as pd
import pytest

from identbench.equations import load_pde
from identbench.plugins import HOME
from identbench.problem import Trajectory
from identbench.study.trials import COLUMNS

sys.path.append(str(HOME / "workflow" / "scripts" / "report"))

STATUS = {"r": "ok", "m": "ok", "e": "error", "d": "unsupported", "x": "unsupported"}


@pytest.fixture(scope="session")
def cell():
    """cell("a", "rrm") is a table of trials of the method a.

    Each letter is a trial: recovered, missed, error, declined, or x for not expressible.
    """

    def make(method, outcomes, **columns):
        rows = [
            {"format_version": 1, "method": method, "variant": "default", "dictionary": "S(6,4)"}
            | {"pde": "burgers", "convention": "std", "nsr": 0.1, "trial": trial, "seed": 1}
            | {"experiments": "leaderboard", "label": method, "parameters": "{}", "tuned": False}
            | {"expressible": letter != "x", "status": STATUS[letter], "reason": ""}
            | {"equations": "{}", "standard_errors": "{}", "warnings": "[]", "sigma": "{}"}
            | {"checksum": "", "cpu_seconds": 0.1, "exact": letter == "r", "r2": 0.9}
            | {"tpr": 1.0, "ppv": 1.0, "e_in": 1.0 if letter == "r" else 100.0, "e_out": 0.0}
            | {"entry": method}
            | {k: json.dumps(v) if isinstance(v, dict) else v for k, v in columns.items()}
            for trial, letter in enumerate(outcomes)
        ]
        return pd.DataFrame(rows).astype(COLUMNS)

    return make


@pytest.fixture(scope="session")
def run_of():
    """run_of(folder, *tables) is a Run whose every clean field is 2 + sin x."""
    from chapters import Run

    def make(folder, *tables, metrics=()):
        trials = pd.concat(tables, ignore_index=True).drop(columns="entry")
        pdes = {name: load_pde(name) for name in sorted(set(trials["pde"]))}
        x = np.linspace(0, 2 * np.pi, 16, endpoint=False)
        u = np.tile(2 + np.sin(x), (4, 1))
        clean = {
            name: Trajectory(dict.fromkeys(pde.truth, u), np.arange(4.0), (x,), (True,))
            for name, pde in pdes.items()
        }
        labels = {name: name for name in ("exact", "tpr", "ppv", "e_in", "e_out", "r2")}
        return Run(folder, trials, pdes, clean, labels | dict(metrics))

    return make
