"""Measures the speed and memory of S-IDENT, and the cost of every method, against their targets.

    python benchmarks/speed.py [memory] [large] [stored] [blas] [scaling] [methods]

Runs the parts named, or all, on one thread. Prints a Markdown table, and exits with 1 if a target
is missed. docs/speed.md explains the method.
"""

import argparse
import resource
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from math import inf, prod
from multiprocessing import get_context
from statistics import median
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from identbench import plugins
from identbench.adapters import adapters
from identbench.differentiation.derivatives import Differentiator
from identbench.differentiation.scheme import Scheme
from identbench.equations import load_pde
from identbench.errors import Unsupported, describe
from identbench.problem import Problem, Trajectory

STUDY, NSR = 1, 0.05
BLAS_ROWS = 4096
# CPU seconds for one fit in 1D, by method and type of dictionary.
BUDGETS = {
    ("weak-ident", "W"): 0.15,
    ("weak-sindy", "W"): 0.15,
    ("robust-ident", "S"): 0.3,
    ("sindy-pde", "S"): 0.8,
    ("ensemble-sindy", "W"): 1,
    ("ident", "S"): 3,
    ("mtee", "S"): 3,
    ("gp-ident", "S"): 1,
    ("wg-ident", "W"): 1,
    ("sgtr", "S"): 1,
    ("stock-pysindy", "S"): 3,
    ("stock-pysindy", "W"): 3,
    ("projected-ident", "S"): 0.3,
    ("projected-ident", "W"): 0.3,
}


class Row(NamedTuple):
    measure: str
    value: float
    unit: str
    least: float = -inf
    most: float = inf
    note: str = ""

    @property
    def met(self) -> bool:
        return self.least <= self.value <= self.most

    def __str__(self) -> str:
        bounds = [("≥", self.least), ("≤", self.most)]
        target = "".join(f"{sign} {bound:g}" for sign, bound in bounds if abs(bound) < inf)
        verdict = ("met" if target else "") if self.met else "MISSED"
        cells = self.measure, f"{self.value:.3g} {self.unit}", target, verdict, self.note
        return f"| {' | '.join(cells)} |"


@cache
def observed(name: str, trial: int = 0) -> Trajectory:
    pde = load_pde(name).as_in_paper()
    return pde.observe(pde.clean(STUDY, trial), STUDY, "std", NSR, trial)


def waves(*shape: int) -> Trajectory:
    """Noisy travelling waves on a grid of any size."""
    t = np.linspace(0, 1, shape[0])
    space = tuple(np.arange(n) * 2 * np.pi / n for n in shape[1:])
    grid = np.meshgrid(*space, indexing="ij", sparse=True)
    u = np.random.default_rng(STUDY).normal(0, NSR, shape)
    for frame, moment in zip(u, t, strict=True):
        frame += sum(np.sin(k * (x - moment)) / k for x in grid for k in (1, 2, 3))
    return Trajectory({"u": u}, t, space, (True,) * len(space))


def fitter(method: str) -> Callable[[Problem], object]:
    return partial(plugins.load("methods", method).fit, rng=np.random.default_rng(STUDY))


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def fit_seconds(fit: Callable[[Problem], object], data: list[Trajectory], dictionary: str) -> float:
    """The median, after one fit that fills the caches. A new Problem each time shares no work."""
    return median([seconds(partial(fit, one.pose(dictionary))) for one in (data[0], *data)][1:])


def peak_megabytes(load: Callable[[], Trajectory], dictionary: str) -> tuple[float, float]:
    """Of a process that loads the data and fits once, and the seconds of that fit."""
    fit, problem = fitter("s-ident"), load().pose(dictionary)
    with threadpool_limits(1):
        cost = seconds(partial(fit, problem))
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6, cost


def memory_row(label: str, load: Callable[[], Trajectory], dictionary: str, most: float) -> Row:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        peak, cost = pool.submit(peak_megabytes, load, dictionary).result()
    return Row(f"Peak memory, {label}", peak, "MB", most=most, note=f"{cost:.3g} s")


def memory() -> Iterator[Row]:
    yield memory_row("3,060 terms", partial(observed, "dsw"), "S(6,4)", 500)


def large() -> Iterator[Row]:
    yield memory_row("256 × 256 × 200, 816 terms", partial(waves, 200, 256, 256), "S(4,3)", 2000)


def stored() -> Iterator[Row]:
    plain = plugins.load_file(plugins.HOME / "tests" / "methods" / "stored_s_ident.py").identify
    data = [observed("burgers", trial) for trial in range(5)]
    theirs, ours = (fit_seconds(fit, data, "S(6,4)") for fit in (plain, fitter("s-ident")))
    note = f"{theirs:.3g} s / {ours:.3g} s"
    yield Row("Stored-matrix version / fit, 330 terms", theirs / ours, "×", least=15, note=note)


def blas() -> Iterator[Row]:
    for name, dictionary in [("advection-linear", "S(4,3)"), ("dsw", "S(6,4)")]:
        problem = observed(name).pose(dictionary)
        rows = prod(Differentiator(problem, problem.dictionary.order, Scheme()).shape)
        terms = problem.dictionary.size
        # BLAS takes as long on any values. NumPy hands a product with the transpose to dsyrk.
        block = np.random.default_rng(STUDY).standard_normal((BLAS_ROWS, terms))
        product = partial(np.matmul, block.T, block, out=np.ones((terms, terms)))
        theirs = median(seconds(product) for _ in range(3)) * rows / BLAS_ROWS
        ours = fit_seconds(fitter("s-ident"), [problem] * 3, dictionary)
        note = f"{theirs:.3g} s / {ours:.3g} s"
        yield Row(f"FᵀF by BLAS / fit, {terms:,} terms", theirs / ours, "×", least=1.5, note=note)


def scaling() -> Iterator[Row]:
    usual, tenfold = (
        fit_seconds(fitter("s-ident"), [waves(*shape)] * 5, "S(6,4)")
        for shape in [(200, 256), (640, 800)]
    )
    note = f"{tenfold:.3g} s / {usual:.3g} s"
    yield Row("Fit of ten times the points / fit", tenfold / usual, "×", most=12, note=note)


def methods() -> Iterator[Row]:
    data = [observed("burgers", trial) for trial in range(5)]
    for name, adapter in adapters().items():
        for kind in () if adapter.costly else adapter.dictionaries:
            measure, budget = f"`{name}`, {kind}(6,4)", BUDGETS.get((name, kind), inf)
            try:
                cost = fit_seconds(fitter(name), data, f"{kind}(6,4)")
                yield Row(measure, cost, "s", most=budget)
            except Unsupported as reason:
                yield Row(measure, inf, "s", most=budget, note=f"declined: {reason}")
            except Exception as error:
                yield Row(measure, np.nan, "s", most=budget, note=describe(error))


# Memory comes first: a child process starts with its parent's peak.
PARTS = {part.__name__: part for part in (memory, large, stored, blas, scaling, methods)}


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="*", metavar="PART")
    wanted = parser.parse_args().parts or list(PARTS)
    if unknown := sorted(set(wanted) - set(PARTS)):
        parser.error(f"there is no part {unknown[0]!r}; choose from {', '.join(PARTS)}")
    print("| Measure | Result | Target | Verdict | CPU time or note |\n|---|---|---|---|---|")
    missed = False
    with threadpool_limits(1):
        for row in (row for name, part in PARTS.items() if name in wanted for row in part()):
            print(row, flush=True)
            missed |= not row.met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
