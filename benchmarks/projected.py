"""Measures the figures in docs/projected-ident.md and prints them as Markdown tables.

    python benchmarks/projected.py {suite,held-out,warning,scale} ... [--trials N]

Noise is `std`, and the study seed is not the published one.
"""

import argparse
import resource
import sys
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache

import numpy as np
from threadpoolctl import threadpool_limits

from identbench import plugins
from identbench.equations import load_pde
from identbench.found import Found
from identbench.noise import add_noise
from identbench.problem import Trajectory
from identbench.seeds import derive
from identbench.study.config import resolve
from identbench.terms import Equations

STUDY = 100
LEVELS = (0.0, 0.1, 0.3, 0.5)

HELD_OUT = (
    *("modified-kdv", "kawahara", "swift-hohenberg", "kdv-burgers", "nagumo", "shallow-water"),
    *("brusselator", "keller-segel", "benney", "gray-scott", "nonlinear-heat", "burgers-2d"),
    "skew-diffusion",
)

# Each lacks a true term, through too low a derivative or too few factors.
TOO_SMALL = {
    "burgers": "S(1,4)",
    "kdv": "S(2,4)",
    "kuramoto-sivashinsky": "S(3,4)",
    "fisher-kpp": "S(6,1)",
    "allen-cahn": "S(6,2)",
    "harry-dym": "W(6,4)",
    "thin-film": "W(6,4)",
}


@dataclass(frozen=True)
class Trial:
    found: Found
    truth: Equations
    seconds: float

    @property
    def exact(self) -> bool:
        return all(self.found.equations[f].keys() == side.keys() for f, side in self.truth.items())

    @property
    def warned(self) -> bool:
        return any(warning.startswith("No model") for warning in self.found.warnings)

    @property
    def error(self) -> float:
        """E_in, in percent."""
        errors = [
            np.mean([abs(self.found.equations[f].get(term, 0) / c - 1) for term, c in side.items()])
            for f, side in self.truth.items()
        ]
        return 100 * float(np.mean(errors))

    @property
    def deviations(self) -> list[float]:
        """Of each coefficient from the truth, in its standard errors."""
        return [
            (self.found.equations[f][term] - c) / self.found.standard_errors[f][term]
            for f, side in self.truth.items()
            for term, c in side.items()
        ]


def attempt(data: Trajectory, dictionary: str, truth: Equations) -> Trial:
    fit, problem = plugins.load("methods", "projected-ident").fit, data.pose(dictionary)
    start = time.process_time()
    found = fit(problem, np.random.default_rng(0))
    return Trial(found, truth, time.process_time() - start)


@cache
def clean(name: str, trial: int | None = None) -> Trajectory:
    return load_pde(name).clean(STUDY, trial or 0)


def trials_of(name: str, nsr: float, count: int, dictionary: str = "") -> list[Trial]:
    pde = load_pde(name)
    truth, usual, varies = pde.truth, pde.dictionary("S"), pde.new_start_each_trial
    trials = []
    for trial in range(count if nsr or varies else 1):
        seed = derive(STUDY, name, nsr, trial)
        noisy = add_noise(clean(name, trial if varies else None), "std", nsr, seed)
        trials.append(attempt(noisy, dictionary or usual, truth))
    return trials


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def share(flags: Iterable[bool]) -> str:
    listed = list(flags)
    return f"{sum(listed)}/{len(listed)}"


def recovery(names: Iterable[str], count: int) -> None:
    """Exact recovery by equation; then, by noise level, coverage and false alarms."""
    header("Equation", *(f"{nsr:.0%}" for nsr in LEVELS), "Median E_in at 10%", "CPU s")
    pooled: dict[float, list[Trial]] = {nsr: [] for nsr in LEVELS}
    for name in names:
        cells = {nsr: trials_of(name, nsr, count) for nsr in LEVELS}
        error = np.median([trial.error for trial in cells[0.1]])
        seconds = max(np.mean([trial.seconds for trial in cell]) for cell in cells.values())
        recovered = (share(trial.exact for trial in cell) for cell in cells.values())
        row(name, *recovered, f"{error:.2f}%", f"{seconds:.2f}")
        for nsr, cell in cells.items():
            pooled[nsr] += cell
    header("Noise", "Coefficients", "Within 1 SE", "Within 1.96 SE", "False alarms")
    for nsr, trials in pooled.items():
        sizes = np.abs([z for trial in trials if trial.exact for z in trial.deviations])
        coverage = (f"{np.mean(sizes < bound):.1%}" for bound in (1, 1.96))
        row(f"{nsr:.0%}", len(sizes), *coverage, share(trial.warned for trial in trials))


def warning(count: int) -> None:
    """How often the warning is given when it should be."""
    header("Equation", "Dictionary", *(f"{nsr:.0%}" for nsr in LEVELS))
    for name, dictionary in TOO_SMALL.items():
        cells = (trials_of(name, nsr, count, dictionary) for nsr in LEVELS)
        row(name, dictionary, *(share(trial.warned for trial in cell) for cell in cells))
    header("Pure noise", "Empty, with the warning")
    rng, grid = np.random.default_rng(STUDY), (np.arange(100.0), (np.arange(128.0),), (True,))
    for mean in (0, 5):
        noises = (rng.normal(mean, 1, (100, 128)) for _ in range(25 * count))
        trials = (attempt(Trajectory({"u": u}, *grid), "S(6,4)", {"u": {}}) for u in noises)
        row(f"mean {mean}σ", share(trial.exact and trial.warned for trial in trials))


def scale(_: int) -> None:
    """Time and memory by the number of points. Run it alone: the peak is that of the process."""
    header("Grid", "Noise", "Exact", "CPU s", "Peak so far, MB")
    truth = {"u": {"u_x": -1.0, "u_xx": 0.02, "u_yy": 0.02}}
    for points, frames in ((64, 50), (128, 100), (256, 200)):
        t, x = np.linspace(0, 1, frames), np.arange(points) * 2 * np.pi / points
        k, m = np.meshgrid(*[np.fft.fftfreq(points, 1 / points)] * 2, indexing="ij")
        start = np.fft.fft2(np.random.default_rng(STUDY).normal(size=k.shape))
        start *= np.exp(-(k**2 + m**2) / (points / 8) ** 2)
        u = np.array(
            [np.fft.ifft2(start * np.exp(-(1j * k + 0.02 * (k**2 + m**2)) * s)).real for s in t]
        )
        for nsr in (0.1, 0.0):
            data = add_noise(Trajectory({"u": u}, t, (x, x), (True, True)), "std", nsr, STUDY)
            trial = attempt(data, "S(4,3)", truth)
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
            megabytes = peak // 2 ** (20 if sys.platform == "darwin" else 10)
            grid = f"{points} × {points} × {frames}"
            row(grid, f"{nsr:.0%}", trial.exact, f"{trial.seconds:.1f}", megabytes)


def classic_equations() -> list[str]:
    on_request = resolve({})[0]["on_request"]["equations"]
    return [name for name in plugins.discover("pdes", local=False) if name not in on_request]


PARTS: dict[str, Callable[[int], None]] = {
    "scale": scale,
    "suite": lambda count: recovery(classic_equations(), count),
    "held-out": lambda count: recovery(HELD_OUT, count),
    "warning": warning,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="+", choices=list(PARTS))
    parser.add_argument("--trials", type=int, default=20)
    arguments = parser.parse_args()
    with threadpool_limits(1):
        for part in arguments.parts:
            PARTS[part](arguments.trials)


if __name__ == "__main__":
    main()
