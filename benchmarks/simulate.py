"""How closely `identbench.simulate` follows the clean data, when it is given the true equation.

    python benchmarks/simulate.py [EQUATION ...]

Prints the table of docs/simulate.md, and exits with 1 if clean data are missed by over 0.01%.
"""

import argparse
import sys
import time

import numpy as np
from threadpoolctl import threadpool_limits

import identbench
from identbench.plugins import discover
from identbench.terms import AXES
from identbench.trial import Trial

SEED, NSR = 1, 0.05
MOST_IF_CLEAN = 0.01  # percent
EQUATIONS = [
    *("burgers", "kdv", "thin-film", "porous-medium", "nls", "hamilton-jacobi"),
    *("wave", "sine-gordon", "beam", "varying-burgers", "varying-advection"),
    *("varying-kuramoto-sivashinsky", "radial-diffusion", "heat-source", "navier-stokes"),
    "two-solitons",
]


def measure(equation: str, nsr: float) -> tuple[float, float]:
    """The worst field's RMS error, in percent of its standard deviation, and the CPU seconds."""
    trial = Trial.draw(equation, nsr, seed=SEED)
    data, clean = trial.problem, trial.clean[0].fields
    if trial.truth is None:
        sys.exit(f"{data.dictionary} cannot express {equation}")
    grid = dict(zip(AXES, (data.t, *data.space), strict=False))
    start = time.process_time()
    solved = identbench.simulate(
        trial.truth, data.fields, inputs=data.inputs, periodic=data.periodic, seconds=600, **grid
    )
    errors = [np.sqrt(np.mean((u - clean[f]) ** 2)) / clean[f].std() for f, u in solved.items()]
    return 100 * max(errors), time.process_time() - start


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("equations", nargs="*", metavar="EQUATION")
    wanted = parser.parse_args().equations or EQUATIONS
    if unknown := sorted(set(wanted) - set(discover("pdes"))):
        parser.error(f"there is no equation {unknown[0]!r}")
    print(f"| Equation | Error, clean | Error at {NSR:.0%} noise | CPU seconds at {NSR:.0%} |")
    print("|---" * 4 + "|")
    missed = False
    with threadpool_limits(1):
        for name in wanted:
            (clean, _), (noisy, seconds) = measure(name, 0), measure(name, NSR)
            print(f"| `{name}` | {clean:.4f}% | {noisy:.1f}% | {seconds:.1f} |", flush=True)
            missed |= clean > MOST_IF_CLEAN
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
