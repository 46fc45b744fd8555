"""Small problems in closed form, with 1% noise, on which the contract is tried.

They ask whether a method takes a kind of problem, not whether it finds the right equation.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from identbench.found import Found
from identbench.noise import add_noise
from identbench.problem import Array, Problem, Trajectory

_T, _X = np.linspace(0, 2, 100), np.linspace(0, 2 * np.pi, 128, endpoint=False)


class Probe(NamedTuple):
    subject: str
    problem: Problem
    breach: Callable[[Found], str] = lambda found: ""  # what is wrong with the answer's form


def probes(kinds: tuple[str, ...], claim: str | None) -> Iterator[Probe]:
    """For dictionaries of these types: the plain problems, or those for an entry of HANDLES."""
    for kind in kinds:
        dictionary = f"{kind}(2,2)"
        for probe in _BY_CLAIM[claim](dictionary):
            yield probe._replace(subject=f"{probe.subject}, {dictionary}")


def _plain(dictionary: str) -> Iterator[Probe]:
    coarse = np.linspace(0, 2 * np.pi, 48, endpoint=False)
    plane = _waves(0, *np.meshgrid(_T[::2], coarse, coarse, indexing="ij"))
    pair = {"u": _run(0).fields["u"], "v": _run(1).fields["u"]}
    trajectories = {
        "1D": _run(0),
        "1D, not periodic": _run(0, x=0.8 * _X, periodic=False),
        "two fields": Trajectory(pair, _T, (_X,), (True,)),
        "2D": Trajectory({"u": plane}, _T[::2], (coarse, coarse), (True, True)),
    }
    for name, clean in trajectories.items():
        yield Probe(name, _noisy(clean).pose(dictionary))


def _gaps(dictionary: str) -> Iterator[Probe]:
    rng, whole = np.random.default_rng(2), _noisy(_run(0))
    holes = np.where(rng.random(whole.shape) < 0.2, np.nan, whole.fields["u"])
    yield Probe("missing points", replace(whole, fields={"u": holes}).pose(dictionary))
    uneven = _run(0, t=_T[rng.random(len(_T)) < 0.8], x=_X + 0.3 * np.sin(_X), periodic=False)
    yield Probe("uneven axes", _noisy(uneven).pose(dictionary))
    t, x = rng.uniform(0, _T[-1], 3000), rng.uniform(0, _X[-1], 3000)
    u = _waves(0, t, x)
    u += 0.01 * u.std() * rng.standard_normal(len(u))
    yield Probe("scattered samples", Trajectory({"u": u}, t, (x,), (False,)).pose(dictionary))


def _inputs(dictionary: str) -> Iterator[Probe]:
    t, x = np.meshgrid(_T, _X, indexing="ij")
    forced = _on_line(_waves(0, t, x) + np.sin(3 * t) * np.cos(x))
    f = (3 * np.cos(3 * t) + 0.1 * np.sin(3 * t)) * np.cos(x) - np.sin(3 * t) * np.sin(x)
    yield Probe("an input", replace(forced, inputs={"f": f}).pose(dictionary))
    if dictionary.startswith("S"):
        yield from _functions(dictionary)


def _functions(dictionary: str) -> Iterator[Probe]:
    yield Probe("a further factor", _noisy(_run(0)).pose(dictionary, functions=["sin(u)"]))


def _runs(dictionary: str) -> Iterator[Probe]:
    other = _noisy(_run(1, t=_T[:80], x=_X[::2]))
    yield Probe("two runs", _noisy(_run(0)).pose(dictionary, further_runs=[other]))


def _varying(dictionary: str) -> Iterator[Probe]:
    """u_t = (1 + t)(−u_x + 0.1 u_xx)."""

    def breach(found: Found) -> str:
        varies = any(found.profiles.values()) or not any(found.equations.values())
        return "" if varies else "returned no profile, though problem.forms forces them"

    t, x = np.meshgrid(_T, _X, indexing="ij")
    problem = _on_line(_waves(0, t + t**2 / 2, x)).pose(dictionary, forms={"varying": True})
    yield Probe("varying coefficients", problem, breach)


def _second_order(dictionary: str) -> Iterator[Probe]:
    """u_tt = u_xx."""

    def breach(found: Found) -> str:
        forced = "returned no equation for u_t, though problem.forms forces second order"
        return "" if "u_t" in found.equations else forced

    t, x = np.meshgrid(_T, _X, indexing="ij")
    u = _waves(0, 0 * t, x - t) + _waves(1, 0 * t, x + t)
    problem = _on_line(u).pose(dictionary, forms={"second-order": True})
    yield Probe("second order in time", problem, breach)


_BY_CLAIM = {
    None: _plain,
    "gaps": _gaps,
    "inputs": _inputs,
    "functions": _functions,
    "runs": _runs,
    "varying": _varying,
    "second-order": _second_order,
}


def _noisy(clean: Trajectory) -> Trajectory:
    return add_noise(clean, "std", 0.01, seed=1)


def _on_line(u: Array) -> Trajectory:
    return _noisy(Trajectory({"u": u}, _T, (_X,), (True,)))


def _run(seed: int, t: Array = _T, x: Array = _X, *, periodic: bool = True) -> Trajectory:
    return Trajectory({"u": _waves(seed, *np.meshgrid(t, x, indexing="ij"))}, t, (x,), (periodic,))


def _waves(seed: int, t: Array, x: Array, *others: Array) -> Array:
    """A solution of u_t = −u_x + 0.1 Δu, at points whose coordinates have one shape."""
    rng = np.random.default_rng(seed)
    u = np.zeros_like(t)
    for k in range(1, 5):
        across = rng.integers(-3, 4, len(others))
        phase = k * (x - t) + sum(m * y for m, y in zip(across, others, strict=True))
        u += np.exp(-0.1 * (k**2 + across @ across) * t) * np.sin(phase + rng.uniform(0, 6))
    return u
