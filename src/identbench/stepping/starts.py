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


def random_cosines(rng: np.random.Generator, *heights: float) -> list[Callable[[Array], Array]]:
    """For each height, θ ↦ a cos(θ + φ), with a within a tenth of that height and any phase φ."""

    def cosine(height: float) -> Callable[[Array], Array]:
        amplitude, phase = height * rng.uniform(0.9, 1.1), rng.uniform(0, tau)
        return lambda angle: amplitude * np.cos(angle + phase)

    return [cosine(height) for height in heights]


def crossed_ridges(x: Array, y: Array) -> Array:
    """The paper's positive start of both nonlinear advection equations."""
    return np.exp(np.cos(x) + np.cos(3 * y) / 2) + np.exp(np.cos(2 * x) / 2 + np.cos(y))


def random_ridges(rng: np.random.Generator) -> Callable[[Array, Array], Array]:
    """`crossed_ridges` with each of its four cosines drawn."""
    a, b, c, d = random_cosines(rng, 1.0, 0.5, 0.5, 1.0)
    return lambda x, y: np.exp(a(x) + b(3 * y)) + np.exp(c(2 * x) + d(y))


def random_bumps(
    rng: np.random.Generator, period: float, *typical: tuple[float, float, float], reach: float = 1
) -> Callable[[Array], Array]:
    """x ↦ a sum of bumps, each drawn near a typical (height, centre, width).

    Heights and widths vary by a tenth either way, and centres by `reach` widths.
    """
    heights, centres, widths = np.transpose(typical)
    taller, shift, wider = rng.uniform(-1, 1, (3, len(typical)))
    shift *= reach
    drawn = np.c_[heights * (1 + taller / 10), centres + shift * widths, widths * (1 + wider / 10)]
    return lambda x: np.sum([h * bump(x, c, w, period) for h, c, w in drawn], axis=0)
