"""Counts the conservation laws that are recovered through a shock, and prints a Markdown table.

python benchmarks/projected_shocks.py [--method NAME] [--seed S]
"""

import argparse
from itertools import product

import numpy as np
from numpy.polynomial import Polynomial

import identbench
from identbench.problem import Array

FLUXES = {  # the flux, the range of the start, and the terms in either type of dictionary
    "Burgers": (Polynomial([0, 0, 0.5]), (-0.4, 1.2), [{"u*u_x"}, {"(u^2)_x"}]),
    "traffic": (Polynomial([0, 1, -1]), (0.1, 0.8), [{"u_x", "u*u_x"}, {"u_x", "(u^2)_x"}]),
    "cubic": (Polynomial([0, 0, 0, 1 / 3]), (0.2, 1.3), [{"u^2*u_x"}, {"(u^3)_x"}]),
}
SOLVERS = {  # cells for each point that is kept, and the true viscosity
    "On the data's grid": (1, 0.0),
    "On a grid 4 times finer": (4, 0.0),
    "On a grid 16 times finer": (16, 0.0),
    "With a viscosity of 0.015": (8, 0.015),
}
LEVELS = (0, 0.01, 0.05, 0.2)
POINTS, FRAMES = 256, 100


def solved(
    flux: Polynomial, start: Array, periodic: bool, viscosity: float
) -> tuple[Array, list[Array]]:
    """By Rusanov's scheme on [0, 2π), for four times as long as the wave takes to break."""
    u, speed, dx = start, flux.deriv(), 2 * np.pi / len(start)
    t = np.linspace(0, 4 * dx / -np.diff(speed(u)).min(), FRAMES)
    steps = int(t[1] * (2 * abs(speed(u)).max() / dx + 3 * viscosity / dx**2)) + 1
    frames = [u]
    for step in range(1, steps * (FRAMES - 1) + 1):
        padded = np.pad(u, 1, mode="wrap" if periodic else "edge")
        flows, speeds = flux(padded), abs(speed(padded))
        damping = viscosity / dx if viscosity else np.maximum(speeds[1:], speeds[:-1]) / 2
        u = u - t[1] / steps / dx * np.diff(
            (flows[1:] + flows[:-1]) / 2 - damping * np.diff(padded)
        )
        if step % steps == 0:
            frames.append(u)
    return t, frames


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--method", default="projected-ident")
    parser.add_argument("--seed", type=int, default=200)
    arguments = parser.parse_args()
    rng = np.random.default_rng(arguments.seed)
    print("| Solved |", " | ".join(f"{level:.0%}" for level in LEVELS), "|")
    print("|---" * (len(LEVELS) + 1) + "|")
    for label, (finer, viscosity) in SOLVERS.items():
        exact = dict.fromkeys(LEVELS, 0)
        x = np.arange(POINTS * finer) * 2 * np.pi / (POINTS * finer)
        for (flux, ends, truths), periodic in product(FLUXES.values(), (True, False)):
            waves = sum(np.sin(k * x + rng.uniform(0, 2 * np.pi)) / k**1.5 for k in (1, 2, 3))
            start = np.asarray(np.interp(waves, (np.min(waves), np.max(waves)), ends))
            t, frames = solved(flux, start, periodic, viscosity)
            u = np.array(frames)[:, ::finer]
            for level in LEVELS:
                noisy = u + level * u.std() * rng.standard_normal(u.shape)
                found = identbench.identify(noisy, t=t, x=x[::finer], method=arguments.method)
                wanted = [terms | {"u_xx"} if viscosity else terms for terms in truths]
                exact[level] += set(found.equations["u"]) in wanted and not found.profiles
        print(f"| {label} |", " | ".join(f"{n}/6" for n in exact.values()), "|", flush=True)


if __name__ == "__main__":
    main()
