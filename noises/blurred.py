"""Gaussian noise of deviation σ, blurred in space by a Gaussian of `width` points.

The field itself stays sharp, and the frames are independent.
"""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from identbench.problem import Array

LABEL = "Blurred"
USUAL_LEVEL = 0.1
VARIANTS = {"wide": {"width": 3.0}}


def corrupt(
    u: Array, sigma: float, rng: np.random.Generator, wraps: tuple[bool, ...], width: float = 1.0
) -> Array:
    # Noise from beyond an open end is blurred in too, so that the ends are like the middle.
    margins = [0, *(0 if periodic else int(8 * width) + 1 for periodic in wraps[1:])]
    noise = rng.standard_normal([n + margin for n, margin in zip(u.shape, margins, strict=True)])
    for axis in range(1, u.ndim):
        impulse = np.eye(1, noise.shape[axis])[0]
        gain = np.linalg.norm(gaussian_filter1d(impulse, width, mode="wrap"))
        noise = gaussian_filter1d(noise, width, axis, mode="wrap") / gain
    return u + sigma * noise[tuple(map(slice, u.shape))]
