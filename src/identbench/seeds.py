"""Seeds that follow from names alone, so that job order and core count cannot matter."""

import hashlib

import numpy as np

PUBLISHED = 0  # the study seed of results/; develop and tune on any other


def derive(*names: object) -> int:
    return int.from_bytes(hashlib.sha256("/".join(map(str, names)).encode()).digest()[:8])


def start_generator(study: int, pde: str, trial: int | None) -> np.random.Generator:
    """Draws an equation's start. With `trial` None it is the one start that all trials share."""
    return np.random.default_rng(study if trial is None else derive(study, "start", pde, trial))


def noise_seed(study: int, pde: str, nsr: float, trial: int) -> int:
    """The same for all conventions, which then differ in σ alone."""
    return derive(study, "noise", pde, float(nsr), trial)


def method_seed(study: int, trial: int) -> int:
    """Holds nothing from which a method could tell the equation or the noise level."""
    return derive(study, "method", trial)
