"""Measures Projected-IDENT by kind of noise, gaps and form, and prints Markdown tables.

    python benchmarks/projected.py {white,noises,lacking,gaps,wider,scale} ... [--trials N]

Noise is `std`. The study's seed is neither the published one nor the one used in development.
"""

import argparse
import resource
import sys
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from identbench import plugins
from identbench.found import Found, proper
from identbench.noise import add_noise
from identbench.problem import Array, Problem, Trajectory
from identbench.trial import Trial

Sampling = Callable[[Problem, np.random.Generator], Problem]

STUDY = 200
SUITE_1D = (
    "burgers kdv allen-cahn kuramoto-sivashinsky fisher-kpp advection-diffusion porous-medium "
    "thin-film harry-dym nls dsw"
)
TWO_IN_2D = "advection-linear lambda-omega"
FURTHER = (
    "modified-kdv kawahara swift-hohenberg kdv-burgers nagumo shallow-water brusselator "
    "keller-segel benney nonlinear-heat gray-scott burgers-2d skew-diffusion"
)
WIDER = (
    "wave sine-gordon beam varying-burgers varying-advection varying-kuramoto-sivashinsky "
    "radial-diffusion heat-source navier-stokes two-solitons"
)
NOISES = [
    ("white", 0.1),
    ("multiplicative", 0.2),
    ("photon-counts", 0.1),
    ("spikes", 0.3),
    ("blurred", 0.02),
    ("blurred", 0.1),
    ("blurred/wide", 0.1),
    ("lagged", 0.1),
    ("lagged/long", 0.1),
    ("rounded", 0.04),
    ("sensor-offset", 0.03),
    ("sensor-gain", 0.03),
    ("frame-offset", 0.03),
    ("smoothed", 0.1),
]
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
class Outcome:
    exact: bool  # the true terms, of which the true ones vary
    verdict: str
    wider: bool
    covered: list[bool]  # for each constant coefficient of an exact answer, by its 95% interval
    profile_error: float  # the largest
    seconds: float


def timed_fit(problem: Problem) -> tuple[Found, float]:
    fit, start = plugins.load("methods", "projected-ident").fit, time.process_time()
    return fit(problem, np.random.default_rng(0)), time.process_time() - start


def form(found: Found) -> set[tuple[str, str, bool]]:
    sides = proper(found.equations).items()
    return {(key, t, t in found.profiles.get(key, {})) for key, side in sides for t in side}


def outcome(trial: Trial, sampling: Sampling | None) -> Outcome:
    found, seconds = timed_fit(sampling(trial.problem, trial.rng) if sampling else trial.problem)
    wider = bool(found.profiles) or found.equations != proper(found.equations)
    if trial.truth is None or form(found) != form(trial.truth):
        return Outcome(False, found.verdict, wider, [], np.nan, seconds)
    covered, errors = [], [0.0]
    for key, term, varies in form(found):
        if varies:
            errors.append(trial.compare(found)[key].error(term))
        else:
            miss = found.equations[key][term] - trial.truth.equations[key][term]
            covered.append(abs(miss) < 1.96 * found.standard_errors[key][term])
    return Outcome(True, found.verdict, wider, covered, max(errors), seconds)


def outcomes(
    names: str,
    nsr: float,
    count: int,
    noise: str = "white",
    dictionary: str = "S",
    sampling: Sampling | None = None,
) -> list[Outcome]:
    """An equation in 2D gets a third of the trials."""
    results = []
    for name in names.split():
        for number in range(count):
            trial = Trial.draw(name, nsr, noise, seed=STUDY, number=number, dictionary=dictionary)
            results.append(outcome(trial, sampling))
            if len(trial.problem.space) > 1 and number + 1 >= count // 3:
                break
    return results


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def share(flags: Iterable[bool]) -> str:
    listed = list(flags)
    return f"{sum(listed)}/{len(listed)}"


COLUMNS = ("Exact", "Exact and explained", "Wrong and explained", "Disowned", "Wider", "Covered")


def summary(results: list[Outcome]) -> list[str]:
    """The cells under COLUMNS, and the median CPU seconds."""
    covered = [flag for result in results for flag in result.covered]
    return [
        share(r.exact for r in results),
        str(sum(r.exact and r.verdict == "explained" for r in results)),
        str(sum(not r.exact and r.verdict == "explained" for r in results)),
        str(sum(r.exact and r.verdict == "nothing" for r in results)),
        str(sum(r.wider for r in results)),
        f"{np.mean(covered):.0%}" if covered else "",
        f"{np.median([r.seconds for r in results]):.2f}",
    ]


def white(count: int) -> None:
    header("Equations", "Noise", *COLUMNS, "CPU s")
    for label, names, levels in (
        ("Suite, 1D", SUITE_1D, (0, 0.1, 0.5, 1, 2)),
        ("Further", FURTHER, (0, 0.1, 0.3, 0.5)),
    ):
        for nsr in levels:
            row(label, f"{nsr:.0%}", *summary(outcomes(names, nsr, count)))


def noises(count: int) -> None:
    header("Noise", "Level", *COLUMNS, "CPU s")
    for noise, nsr in NOISES:
        results = outcomes(f"{SUITE_1D} {TWO_IN_2D}", nsr, count, noise)
        row(f"`{noise}`", f"{nsr:.0%}", *summary(results))


def lacking(count: int) -> None:
    """No answer is right here."""
    verdicts = ("explained", "ambiguous", "approximate", "nothing")
    header("Noise", *verdicts)
    for nsr in (0, 0.1, 0.5, 1):
        cells = (outcomes(name, nsr, count // 3, dictionary=d) for name, d in TOO_SMALL.items())
        given = [result.verdict for cell in cells for result in cell]
        row(f"{nsr:.0%}", *map(given.count, verdicts))


def with_holes(problem: Problem, rng: np.random.Generator) -> Problem:
    lost = rng.random(problem.shape) < 0.3
    fields = {name: np.where(lost, np.nan, u) for name, u in problem.fields.items()}
    return replace(problem, fields=fields)


def thinned(axis: int) -> Sampling:
    def sampling(problem: Problem, rng: np.random.Generator) -> Problem:
        axes, points = [problem.t, *problem.space], problem.shape[axis]
        kept = np.sort(rng.choice(points, int(0.7 * points), replace=False))
        axes[axis] = axes[axis][kept]
        fields = {name: u.take(kept, axis) for name, u in problem.fields.items()}
        periodic = (False,) if axis else problem.periodic
        return replace(problem, fields=fields, t=axes[0], space=(axes[1],), periodic=periodic)

    return sampling


def scattered(problem: Problem, rng: np.random.Generator) -> Problem:
    u = problem.fields["u"]
    i, j = np.unravel_index(rng.choice(u.size, 5000, replace=False), u.shape)
    t, x = problem.t[i], problem.space[0][j]
    return replace(problem, fields={"u": u[i, j]}, t=t, space=(x,), periodic=(False,))


def gaps(count: int) -> None:
    header("Data", "Noise", *COLUMNS, "CPU s")
    for label, names, nsr, sampling, trials in (
        ("30% of the points missing", SUITE_1D, 0.05, with_holes, count // 2),
        ("30% of the frames missing", SUITE_1D, 0.05, thinned(0), count // 2),
        ("30% of the sensors missing", SUITE_1D, 0.05, thinned(1), count // 2),
        ("5,000 samples of Burgers", "burgers", 0.2, scattered, 3 * count),
    ):
        row(label, f"{nsr:.0%}", *summary(outcomes(names, nsr, trials, sampling=sampling)))


def wider(count: int) -> None:
    levels = (0, 0.02, 0.05)
    header("Equation", *(f"{nsr:.0%}" for nsr in levels), "Worst profile", "Most CPU s")
    for name in WIDER.split():
        cells = [outcomes(name, nsr, count) for nsr in levels]
        results = [result for cell in cells for result in cell]
        worst = np.nanmax([0, *(result.profile_error for result in results)])
        row(
            f"`{name}`",
            *(share(result.exact for result in cell) for cell in cells),
            f"{worst:.1%}" if worst else "",
            f"{max(result.seconds for result in results):.1f}",
        )


def drifting_field(points: int, frames: int) -> Trajectory:
    """A solution of u_t = −u_x + 0.02 (u_xx + u_yy)."""
    t, x = np.linspace(0, 1, frames), np.arange(points) * 2 * np.pi / points
    k, m = np.meshgrid(*[np.fft.fftfreq(points, 1 / points)] * 2, indexing="ij")
    start = np.fft.fft2(np.random.default_rng(STUDY).normal(size=k.shape))
    start *= np.exp(-(k**2 + m**2) / (points / 8) ** 2)
    rates = -1j * k - 0.02 * (k**2 + m**2)
    u: Array = np.array([np.fft.ifft2(start * np.exp(rates * s)).real for s in t])
    return Trajectory({"u": u}, t, (x, x), (True, True))


def scale(_: int) -> None:
    """Time and memory by the number of points. Run it alone: the peak is that of the process."""
    header("Grid", "Noise", "Exact", "CPU s", "Peak so far, MB")
    for points, frames in ((64, 50), (128, 100), (256, 200)):
        clean = drifting_field(points, frames)
        for nsr in (0.1, 0.0):
            found, seconds = timed_fit(add_noise(clean, "std", nsr, STUDY).pose("S(4,3)"))
            exact = set(found.equations["u"]) == {"u_x", "u_xx", "u_yy"}
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
            megabytes = peak // 2 ** (20 if sys.platform == "darwin" else 10)
            row(f"{points} × {points} × {frames}", f"{nsr:.0%}", exact, f"{seconds:.1f}", megabytes)


PARTS = {part.__name__: part for part in (white, noises, lacking, gaps, wider, scale)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="+", choices=list(PARTS))
    parser.add_argument("--trials", type=int, default=10)
    arguments = parser.parse_args()
    for part in arguments.parts:
        PARTS[part](arguments.trials)


if __name__ == "__main__":
    main()
