import json

import numpy as np
import pandas as pd
import pytest

from identbench.equations import load_pde
from identbench.problem import Trajectory
from identbench.report.run import Run
from identbench.study.trials import COLUMNS


@pytest.fixture(scope="session")
def run_of():
    """run_of(folder, *tables) is a Run whose every clean field is 2 + sin x."""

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


@pytest.fixture
def hostile():
    return [
        "=HYPERLINK(1) $x^$ & 100% #1 {a}",
        "_under_score | pipe \\| <script>alert(1)</script> &amp;",
        '[link](http://example.invalid) **bold** `code` \\input{x} ~ -- "q"',
        "two\nlines\x00 Erdős–Schrödinger 方法 😀",
        "αβγδεζηθικλμνξπρστυφχψω ΓΔΘΛΞΠΣΦΨΩ ±×≤≥≈→·†∞²³",
        "* " + "very long " * 40,
    ]


@pytest.fixture
def make_trials():
    """make_trials("+-!?") has a recovered, a missed, a failed and an unsupported trial."""
    outcomes = {
        "+": {"status": "ok", "exact": True, "tpr": 1.0, "ppv": 1.0, "e_in": 2.0, "r2": 0.9},
        "-": {"status": "ok", "exact": False, "tpr": 0.5, "ppv": 1.0, "e_in": 50.0, "r2": 0.5},
        "!": {"status": "error", "exact": False, "tpr": 0.0, "ppv": 0.0, "e_in": 100.0},
        "?": {"status": "unsupported", "exact": False, "tpr": 0.0, "ppv": 0.0, "e_in": 100.0},
    }
    defaults = {
        "format_version": 2,
        "method": "s-ident",
        "label": "S-IDENT",
        "variant": "default",
        "dictionary": "S(6,4)",
        "pde": "burgers",
        "convention": "std",
        "paper_start": False,
        "noise": "white",
        "sampling": "whole",
        "nsr": 0.1,
        "seed": 1,
        "experiments": "comparison degrees filters strategies table3",
        "parameters": json.dumps({}),
        "tuned": False,
        "e_out": 0.0,
    }

    def make(marks, **columns):
        rows = [defaults | outcomes[mark] | columns | {"trial": i} for i, mark in enumerate(marks)]
        names = dict.fromkeys([*COLUMNS, "exact", "tpr", "ppv", "e_in", "e_out", "r2", *columns])
        return pd.DataFrame(rows, columns=list(names)).astype(COLUMNS)

    return make
