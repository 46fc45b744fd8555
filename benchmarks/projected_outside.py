"""Verdicts on equations that no dictionary holds, where every answer is a stand-in.

python benchmarks/projected_outside.py [--seed N]
"""

import argparse
import warnings
from collections import Counter
from collections.abc import Callable

import numpy as np
from scipy.integrate import solve_ivp

import identbench
from identbench.problem import Array

X = np.arange(128) * 2 * np.pi / 128
T = np.linspace(0, 2, 80)
K = np.arange(65)


def filtered(u: Array, symbol: np.ndarray) -> Array:
    return np.fft.irfft(symbol * np.fft.rfft(u))


def d(u: Array, order: int = 1) -> Array:
    return filtered(u, (1j * K) ** order)


RATES: dict[str, Callable[[Array], Array]] = {
    "saturating uptake": lambda u: 0.1 * d(u, 2) - u / (0.4 + u),
    "Hill growth": lambda u: 0.05 * d(u, 2) + u**2 / (1 + u**2),
    "Gompertz growth": lambda u: 0.05 * d(u, 2) - u * np.log(abs(u)),
    "Arrhenius loss": lambda u: 0.1 * d(u, 2) - 2 * np.exp(-1.5 / abs(u)),
    "exponential diffusivity": lambda u: d(0.03 * np.exp(u) * d(u)),
    "fast diffusion": lambda u: d(0.15 / np.sqrt(abs(u)) * d(u)),
    "Buckley–Leverett flux": lambda u: 0.08 * d(u, 2) - d(u**2 / (u**2 + (3 - u) ** 2)),
    "kinematic wave": lambda u: 0.08 * d(u, 2) - 0.5 * d(abs(u) ** 1.5),
    "fractional diffusion": lambda u: -0.2 * filtered(u, K**1.4),
    "Benjamin–Bona–Mahony": lambda u: -filtered(d(u + 0.2 * u**2), 1 / (1 + 0.05 * K**2)),
}


def solved(rate: Callable[[Array], Array], rng: np.random.Generator) -> Array:
    bumps = zip(
        rng.uniform(0.8, 2, 2), rng.uniform(4, 9, 2), rng.uniform((1, 4), (2, 5)), strict=True
    )
    start = 0.25 + sum(size * np.exp(sharp * (np.cos(X - at) - 1)) for size, sharp, at in bumps)
    return solve_ivp(lambda _, u: rate(u), T[[0, -1]], start, t_eval=T, rtol=1e-7, atol=1e-9).y.T


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, default=200)
    rng, verdicts = np.random.default_rng(parser.parse_args().seed), Counter[str]()
    warnings.simplefilter("ignore")
    for name, rate in RATES.items():
        u = solved(rate, rng)
        for nsr in (0.01, 0.05, 0.2):
            found = identbench.identify(u + nsr * u.std() * rng.normal(size=u.shape), t=T, x=X)
            verdicts[found.verdict] += 1
            print(f"{name}, {nsr:.0%}: {found}\n    {found.verdict}: {found.cause}", flush=True)
    print(dict(verdicts))


if __name__ == "__main__":
    main()
