"""Additive white Gaussian noise, scaled per field in one of three conventions."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from identbench.problem import Array, Trajectory

# σ is the noise-to-signal ratio times the root mean square of the field about this level.
CONVENTIONS: dict[str, Callable[[Array], float]] = {
    "rms": lambda u: 0.0,
    "std": lambda u: float(u.mean()),
    "centered": lambda u: float(u.min() + u.max()) / 2,
}


def noise_sigma(u: Array, convention: str, nsr: float) -> float:
    return nsr * float(np.sqrt(np.mean((u - CONVENTIONS[convention](u)) ** 2)))


def add_noise(clean: Trajectory, convention: str, nsr: float, seed: int) -> Trajectory:
    rng = np.random.default_rng(seed)
    noisy = {
        name: u + noise_sigma(u, convention, nsr) * rng.standard_normal(u.shape)
        for name, u in sorted(clean.fields.items())
    }
    return replace(clean, fields=noisy)
