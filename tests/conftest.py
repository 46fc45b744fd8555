import json
import os
from functools import cache
from pathlib import Path

# Before NumPy loads: the fits are small, and the tests run side by side.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pandas as pd
import pytest
from hypothesis import settings

from identbench.equations import load_pde
from identbench.study.trials import COLUMNS

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")

TEST_STUDY = 1  # not the published seed


@pytest.fixture(scope="session")
def observe():
    """observe("burgers", nsr=0.1, trial=0) is a trajectory with `std` noise.

    With `paper_start` it has the start that the paper's trials share, if they do.
    """

    @cache
    def clean(name, trial, paper_start):
        pde = load_pde(name).as_in_paper() if paper_start else load_pde(name)
        return pde.clean(TEST_STUDY, trial)

    def noisy(name, nsr=0.0, trial=0, paper_start=False):
        pde = load_pde(name)
        shared = paper_start and pde.solve_as_in_paper is not None
        start = trial if pde.new_start_each_trial and not shared else 0
        return pde.observe(clean(name, start, shared), TEST_STUDY, "std", nsr, trial)

    return noisy


@pytest.fixture(scope="session")
def public_data():
    """The folder with other people's data files, which the project does not ship."""
    folder = os.environ.get("IDENTBENCH_PUBLIC_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set IDENTBENCH_PUBLIC_DATA to the files of docs/other-data.md")
    return Path(folder)


STATUS = {"r": "ok", "m": "ok", "e": "error", "d": "unsupported", "x": "unsupported"}


@pytest.fixture(scope="session")
def cell():
    """cell("a", "rrm") is a table of trials of the method a.

    Each letter is a trial: recovered, missed, error, declined, or x for not expressible.
    """

    def make(method, outcomes, **columns):
        rows = [
            {"format_version": 2, "method": method, "variant": "default", "dictionary": "S(6,4)"}
            | {"pde": "burgers", "convention": "std", "nsr": 0.1, "trial": trial, "seed": 1}
            | {"experiments": "leaderboard", "label": method, "parameters": "{}", "tuned": False}
            | {"expressible": letter != "x", "status": STATUS[letter], "reason": ""}
            | {"equations": "{}", "standard_errors": "{}", "warnings": "[]", "sigma": "{}"}
            | {"checksum": "", "cpu_seconds": 0.1, "exact": letter == "r", "r2": 0.9}
            | {"tpr": 1.0, "ppv": 1.0, "e_in": 1.0 if letter == "r" else 100.0, "e_out": 0.0}
            | {"noise": "white", "verdict": "unjudged", "profiles": "{}", "entry": method}
            | {"paper_start": False, "sampling": "whole", "forecast_error": float("nan")}
            | {k: json.dumps(v) if isinstance(v, dict) else v for k, v in columns.items()}
            for trial, letter in enumerate(outcomes)
        ]
        return pd.DataFrame(rows).astype(COLUMNS)

    return make
