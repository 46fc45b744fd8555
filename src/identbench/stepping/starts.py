"""Shapes that several equations start from."""

from collections.abc import Callable
from math import tau

import numpy as np

from identbench.problem import Array


def bump(x: Array, centre: float, width: float, period: float = tau) -> Array:
    """A Gaussian of unit height summed with its periodic images, so that it has no seam."""
    images = centre + period * np.arange(-3, 4)
    return np.exp(-0.5 * ((x[..., None] - images) / width) ** 2).sum(axis=-1)


def random_waves(rng: np.random.Generator) -> Callable[[Array], Array]:
    """x ↦ Σ aₖ/k · sin(kx + φₖ) over k = 1..8, with aₖ ~ U(−1, 1) drawn before φₖ ~ U(0, 2π)."""
    k = np.arange(1, 9)
    amplitudes, phases = rng.uniform(-1, 1, k.size), rng.uniform(0, tau, k.size)
    return lambda x: np.sin(k * x[..., None] + phases) @ (amplitudes / k)


def crossed_ridges(x: Array, y: Array) -> Array:
    """The positive start of both nonlinear advection equations."""
    return np.exp(np.cos(x) + np.cos(3 * y) / 2) + np.exp(np.cos(2 * x) / 2 + np.cos(y))


def random_bumps(
    rng: np.random.Generator, period: float, *typical: tuple[float, float, float]
) -> Callable[[Array], Array]:
    """x ↦ a sum of bumps, each drawn near a typical (height, centre, width).

    Heights and widths vary by a tenth either way, and centres by a width.
    """
    heights, centres, widths = np.transpose(typical)
    taller, shift, wider = rng.uniform(-1, 1, (3, len(typical)))
    drawn = np.c_[heights * (1 + taller / 10), centres + shift * widths, widths * (1 + wider / 10)]
    return lambda x: np.sum([h * bump(x, c, w, period) for h, c, w in drawn], axis=0)
