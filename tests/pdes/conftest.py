from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.interpolate import make_interp_spline

from identbench.algebra.systems import read_system
from identbench.equations import load_pde
from identbench.functions import BY_NAME
from identbench.plugins import discover, load
from identbench.terms import Term, split_function
from identbench.trial import Trial

SPLINE_DEGREE = 11
WRAPPED = 40  # points repeated beyond each end of a periodic axis


@pytest.fixture(params=[n for n in discover("pdes", local=False) if not load_pde(n).drawn])
def name(request):
    """The name of each equation in pdes/ in turn, but for the drawn ones."""
    return request.param


@pytest.fixture(scope="session")
def runs():
    """runs("kdv") lists the clean runs from default_rng(0), as the check values need."""

    @cache
    def listed(name):
        solution = load_pde(name).solve(np.random.default_rng(0))
        return solution if isinstance(solution, list) else [solution]

    return listed


@pytest.fixture(scope="session")
def solved(runs):
    """solved("kdv") is the first of those runs."""
    return lambda name: runs(name)[0]


@pytest.fixture(scope="session")
def posed(runs):
    """posed("kdv", "W") is the trial on those runs, without noise."""

    def trial(name, kind="S"):
        pde = load_pde(name)
        return Trial.of(pde, runs(name), runs(name), pde.dictionary(kind), method_seed=0)

    return trial


@pytest.fixture(scope="session")
def solver():
    """solver("kdv", duration=0.1) is that equation's own solver, on a changed grid."""

    def on_grid(name, **changes):
        own = load("pdes", name).SOLVER
        return replace(own, grid=replace(own.grid, **changes))

    return on_grid


@pytest.fixture
def shorten(monkeypatch):
    """After shorten("kdv", 2), that equation stops at its second frame, if it has a SOLVER."""

    def cut(name, frames):
        module = load("pdes", name)
        if own := getattr(module, "SOLVER", None):
            grid = replace(own.grid, frames=frames, duration=own.grid.t[frames - 1])
            monkeypatch.setattr(module, "SOLVER", replace(own, grid=grid))

    return cut


@pytest.fixture(scope="session")
def derivative():
    """derivative(data, "u", "xxy") by splines, which share no code with the solvers."""

    @cache
    def by_splines(data, field, axes):
        if function := split_function(field):
            return BY_NAME[function[0]].value(data.fields[function[1]])
        if field.endswith("_t"):
            return by_splines(data, field.removesuffix("_t"), "t" + axes)
        if not axes:
            return (data.fields | data.inputs)[field]
        axis, order = "txy".index(axes[0]), axes.count(axes[0])
        values = np.moveaxis(by_splines(data, field, axes[order:]), axis, 0)
        margin = WRAPPED if data.wraps[axis] else 0
        index = np.arange(-margin, len(values) + margin)
        spline = make_interp_spline(index, values.take(index, 0, mode="wrap"), k=SPLINE_DEGREE)
        slopes = spline(np.arange(len(values)), order) / data.steps[axis] ** order
        return np.moveaxis(slopes, 0, axis)

    yield by_splines
    by_splines.cache_clear()


@pytest.fixture(scope="session")
def right_side(derivative):
    """right_side(data, equation), where each coefficient is a number or a profile."""

    def product(data, term):
        factors = [derivative(data, *factor) for factor in Term.parse(term).factors]
        return np.prod([np.ones(data.shape), *factors], axis=0)

    return lambda data, equation: sum(c * product(data, term) for term, c in equation.items())


@pytest.fixture(scope="session")
def residual(derivative, right_side):
    """The largest ‖left − right side‖ / ‖left side‖ among the equations, end frames aside."""

    def misfit(data, field, equation):
        left = derivative(data, field, "t")
        gap = left - right_side(data, equation)
        return np.linalg.norm(gap[3:-3]) / np.linalg.norm(left[3:-3])

    def largest(data, pde):
        profiles, sides = pde.profiles(data), {f: pde.truth[f] for f in read_system(pde.truth)}
        return max(misfit(data, f, e | profiles.get(f, {})) for f, e in sides.items())

    return largest
