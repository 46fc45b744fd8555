"""Times `identify` on many scattered samples, and prints a Markdown table.

python benchmarks/projected_samples.py [SAMPLES ...]
"""

import argparse
import time

import numpy as np

import identbench
from identbench.problem import Array

NOISE = 0.05  # of the field's standard deviation


def drifting(t: Array, *space: Array) -> Array:
    """A solution of u_t = −u_x + 0.1 (u_xx + u_yy), in 1D or 2D."""
    rng, u = np.random.default_rng(1), np.zeros(len(t))
    for _ in range(12):
        k = rng.uniform(-4, 4, len(space))
        phase = k @ np.array(space) - k[0] * t + rng.uniform(0, 2 * np.pi)
        u += np.exp(-0.1 * (k @ k) * t) * np.sin(phase)
    return u


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("samples", nargs="*", type=int, default=[100_000, 1_000_000])
    print("| Samples | Space axes | Exact | Verdict | CPU s |\n|---|---|---|---|---|")
    for count in parser.parse_args().samples:
        for names in "x", "xy":
            rng = np.random.default_rng(count)
            t, space = rng.uniform(0, 2, count), rng.uniform(0, 6, (len(names), count))
            u = drifting(t, *space)
            u += NOISE * u.std() * rng.standard_normal(count)
            start = time.process_time()
            found = identbench.identify(u, t=t, **dict(zip(names, space, strict=True)))
            seconds = time.process_time() - start
            exact = set(found.equations["u"]) == {"u_x", *(f"u_{name * 2}" for name in names)}
            print(f"| {count:,} | {len(names)} | {exact} | {found.verdict} | {seconds:.1f} |")


if __name__ == "__main__":
    main()
