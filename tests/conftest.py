import os
from functools import cache
from pathlib import Path

# Before NumPy loads: the fits are small, and the tests run side by side.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import settings

from identbench.equations import load_pde

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")

TEST_STUDY = 1  # not the published seed


@pytest.fixture(scope="session")
def observe():
    """observe("burgers", nsr=0.1, trial=0) is a trajectory with `std` noise."""

    @cache
    def clean(name, trial):
        return load_pde(name).clean(TEST_STUDY, trial)

    def noisy(name, nsr=0.0, trial=0):
        pde = load_pde(name)
        start = trial if pde.new_start_each_trial else 0
        return pde.observe(clean(name, start), TEST_STUDY, "std", nsr, trial)

    return noisy


@pytest.fixture(scope="session")
def public_data():
    """The folder with the data files of pysindy and WeakIdent, which the project does not ship."""
    beside_checkout = Path(__file__).resolve().parents[2] / "shared" / "data"
    folder = Path(os.environ.get("IDENTBENCH_PUBLIC_DATA", beside_checkout))
    if not folder.is_dir():
        pytest.skip("set IDENTBENCH_PUBLIC_DATA to the data files of pysindy and WeakIdent")
    return folder
