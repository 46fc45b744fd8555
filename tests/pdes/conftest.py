from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.interpolate import make_interp_spline

from identbench.equations import load_pde
from identbench.plugins import discover, load
from identbench.terms import Term

SPLINE_DEGREE = 11
WRAPPED = 40  # points repeated beyond each end of a periodic axis


@pytest.fixture(params=discover("pdes", local=False))
def name(request):
    """The name of each equation in pdes/ in turn."""
    return request.param


@pytest.fixture(scope="session")
def solved():
    """solved("kdv") is the clean trajectory from default_rng(0), as the check values need."""
    return cache(lambda name: load_pde(name).solve(np.random.default_rng(0)))


@pytest.fixture(scope="session")
def solver():
    """solver("kdv", duration=0.1) is that equation's own solver, on a changed grid."""

    def on_grid(name, **changes):
        own = load("pdes", name).SOLVER
        return replace(own, grid=replace(own.grid, **changes))

    return on_grid


@pytest.fixture(scope="session")
def derivative():
    """derivative(data, "u", "xxy") by splines, which share no code with the solvers."""

    @cache
    def by_splines(data, field, axes):
        if not axes:
            return data.fields[field]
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
def residual(derivative):
    """The largest ‖u_t − right-hand side‖ / ‖u_t‖ among the fields, end frames aside."""

    def misfit(data, field, equation):
        right = sum(
            value * np.prod([derivative(data, *f) for f in Term.parse(term).factors], axis=0)
            for term, value in equation.items()
        )
        left = derivative(data, field, "t")
        return np.linalg.norm((left - right)[3:-3]) / np.linalg.norm(left[3:-3])

    return lambda data, truth: max(misfit(data, field, truth[field]) for field in data.fields)
