"""Repeats the three cases on which Fasel et al. (2022) tried Ensemble-SINDy at 100% noise.

    python benchmarks/ensemble.py [--draws 200] [burgers] [kdv] [kuramoto-sivashinsky]

Prints a Markdown table, and exits with 1 if a result is worse than the published one by more than
chance explains. The data, the settings and the published figures are the authors'.
"""

import argparse
import sys
from collections.abc import Callable
from math import pi
from typing import Any, NamedTuple

import numpy as np
from scipy.stats import fisher_exact
from threadpoolctl import threadpool_limits

from identbench import plugins
from identbench.noise import add_noise
from identbench.problem import Array, Fields, Trajectory
from identbench.stepping.exponential import Etdrk4
from identbench.stepping.grids import Grid
from identbench.terms import Equation

PUBLISHED_DRAWS = 200
CHANCE = 0.01  # a lower rate is a miss if it is less likely than this


class Case(NamedTuple):
    solve: Callable[[], Trajectory]
    truth: Equation
    half_widths: tuple[int, int]  # time first
    threshold: float
    over_terms: tuple[int, float, float]  # models, share, inclusion
    over_rows: tuple[int, float]  # models, inclusion
    published: tuple[int, float]  # recoveries, and the mean error in percent

    @property
    def parameters(self) -> dict[str, Any]:
        names = ("term_models", "term_share", "term_inclusion", "row_models", "row_inclusion")
        ensembles = dict(zip(names, (*self.over_terms, *self.over_rows), strict=True))
        return {"half_widths": self.half_widths, "threshold": self.threshold, **ensembles}


def shock() -> Trajectory:
    """An exact solution of inviscid Burgers: a ramp that steepens into a shock at t = 2."""
    times, x = np.linspace(0, 4, 256), np.linspace(-4000, 4000, 256)
    t = times[:, None]
    behind, on_ramp = t >= 2 + np.maximum(x / 1000, x / 500), (1000 * (t - 2) < x) & (x <= 0)
    return Trajectory(
        {"u": np.select([behind, on_ramp], [1000, x / (t - 2)])}, times, (x,), (False,)
    )


def solitons() -> Trajectory:
    def rate(u: Array, u_x: Array, u_xxx: Array) -> Fields:
        return {"u": -u * u_x - u_xxx}

    def start(x: Array) -> Fields:
        first, second = (3 * (a / np.cosh(a * (x + b) / 2)) ** 2 for a, b in [(25, 2), (16, 1)])
        return {"u": first + second}

    grid = Grid(points=400, frames=601, duration=0.006, span=(-pi, pi))
    return Etdrk4(rate, grid, stiff={"u_xxx": -1.0}, substeps=10).run(start)


def cells() -> Trajectory:
    def start(x: Array) -> Fields:
        return {"u": np.cos(x / 16) * (1 + np.sin(x / 16))}

    equation, step = plugins.load("pdes", "kuramoto-sivashinsky"), 32 * pi / 256
    grid = Grid(points=256, frames=301, duration=150.0, span=(step, 32 * pi + step))
    return Etdrk4(equation.rate, grid, equation.SOLVER.stiff, substeps=16).run(start)


FLUX = {"(u^2)_x": -0.5}
CASES = {
    "burgers": Case(shock, FLUX, (60, 60), 0.25, (400, 0.6, 0.05), (400, 0.8), (200, 2.5)),
    "kdv": Case(
        solitons, FLUX | {"u_xxx": -1}, (80, 45), 0.02, (400, 0.95, 0.4), (100, 0.95), (200, 4.0)
    ),
    "kuramoto-sivashinsky": Case(
        cells,
        FLUX | {"u_xx": -1, "u_xxxx": -1},
        (22, 23),
        0.15,
        (300, 0.3, 0.05),
        (150, 0.9),
        (199, 24.7),
    ),
}


def measure(case: Case, draws: int) -> tuple[int, Array]:
    """The number of exact recoveries, and each draw's ‖c − truth‖ / ‖truth‖ in percent."""
    clean, fit = case.solve(), plugins.load("methods", "ensemble-sindy").fit
    recovered, errors = 0, []
    for draw in range(draws):
        problem = add_noise(clean, "rms", 1.0, seed=draw).pose("W(6,6)")
        found = fit(problem, np.random.default_rng([1, draw]), **case.parameters).equations["u"]
        recovered += found.keys() == case.truth.keys()
        misses = [found.get(term, 0) - case.truth.get(term, 0) for term in found | case.truth]
        errors.append(100 * np.linalg.norm(misses) / np.linalg.norm(list(case.truth.values())))
    return recovered, np.array(errors)


def reaches(case: Case, recovered: int, errors: Array) -> bool:
    """The published error is taken to scatter as ours does."""
    (theirs, their_error), draws = case.published, len(errors)
    counts = [[recovered, draws - recovered], [theirs, PUBLISHED_DRAWS - theirs]]
    scatter = errors.std() * np.sqrt(1 / draws + 1 / PUBLISHED_DRAWS)
    as_often = fisher_exact(counts, alternative="less").pvalue >= CHANCE
    return bool(as_often and errors.mean() <= their_error + 3 * scatter)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("cases", nargs="*", metavar="CASE")
    parser.add_argument("--draws", type=int, default=PUBLISHED_DRAWS)
    given = parser.parse_args()
    if set(given.cases) - set(CASES) or given.draws < 2:
        parser.error(f"choose cases from {', '.join(CASES)}, and at least 2 draws")
    print(
        "| Case | Recovered | Published | Mean error | Published | Verdict |\n" + "|---" * 6 + "|"
    )
    verdicts = []
    for name in given.cases or CASES:
        case = CASES[name]
        with threadpool_limits(1):
            recovered, errors = measure(case, given.draws)
        verdicts.append(reaches(case, recovered, errors))
        counts = f"{recovered} of {given.draws} | {case.published[0]} of {PUBLISHED_DRAWS}"
        means = f"{errors.mean():.1f}% | {case.published[1]}%"
        print(f"| {name} | {counts} | {means} | {'met' if verdicts[-1] else 'MISSED'} |")
    return int(not all(verdicts))


if __name__ == "__main__":
    sys.exit(main())
