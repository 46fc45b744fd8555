"""Integrals that the benchmark's trajectories must conserve, or change at a known rate."""

from inspect import signature

import numpy as np
import pytest
from scipy.interpolate import make_interp_spline

from identbench.terms import Term

CONSERVED = {
    "advection-linear/log": lambda u: np.log(u),
    "benney/mass": lambda u: u,
    "burgers/mass": lambda u: u,
    "dsw/mass": lambda u: u,
    "dsw/energy": lambda v: v**2,
    "harry-dym/reciprocal": lambda u: 1 / u,
    "harry-dym/reciprocal-squared": lambda u: 1 / u**2,
    "harry-dym/hamiltonian": lambda u, u_x: u_x**2 / u,
    "kawahara/energy": lambda u: u**2,
    "keller-segel/cells": lambda u: u,
    "kdv/mass": lambda u: u,
    "kdv/energy": lambda u: u**2,
    "kdv/hamiltonian": lambda u, u_x: u**3 - 0.3 * u_x**2,
    "kuramoto-sivashinsky/mass": lambda u: u,
    "modified-kdv/hamiltonian": lambda u, u_x: u**4 - u_x**2,
    "nls/mass": lambda u, v: u**2 + v**2,
    "nls/hamiltonian": lambda u, v, u_x, v_x: u_x**2 + v_x**2 - (u**2 + v**2) ** 2,
    "porous-medium/mass": lambda u: u,
    "shallow-water/mass": lambda h: h,
    "sine-gordon/energy": lambda u, u_t, u_x: (u_t**2 + u_x**2) / 2 + 1 - np.cos(u),
    "thin-film/mass": lambda u: u,
    "varying-advection/mass": lambda u: u,
    "varying-burgers/mass": lambda u: u,
    "wave/energy": lambda u_t, u_x: u_t**2 + 0.64 * u_x**2,
}

# (density, source) with d/dt ∫ density = ∫ source
BALANCED = {
    "advection-squared": (lambda u: np.log(u), lambda u, u_x, u_y: (3 * u_x**2 + 2 * u_y**2) / u),
    "allen-cahn": (
        lambda u, u_x: (u_x**2 + (1 - u**2) ** 2) / 4,
        lambda u, u_xx: -((u_xx / 2 + u - u**3) ** 2),
    ),
    "beam": (lambda u_t, u_xx: (u_t**2 + 0.04 * u_xx**2) / 2, lambda u_t: -0.3 * u_t**2),
    "brusselator": (lambda u, v: u + v, lambda u: 1 - u),
    "burgers": (lambda u: u**2, lambda u_x: -0.2 * u_x**2),
    "fisher-kpp": (lambda u: u, lambda u: u - u**2),
    "gray-scott": (lambda u, v: u + v, lambda u, v: 0.04 * (1 - u) - 0.1 * v),
    "kuramoto-sivashinsky": (lambda u: u**2 / 2, lambda u_x, u_xx: u_x**2 - u_xx**2),
    "navier-stokes": (lambda u, v: (u**2 + v**2) / 2, lambda w: -0.05 * w**2),
    "nonlinear-heat": (lambda u: u, lambda u: -0.5 * u),
    "porous-medium": (lambda u: u**2, lambda u, u_x: -4 * u * u_x**2),
    "swift-hohenberg": (
        lambda u, u_xx: (u + u_xx) ** 2 / 2 - u**2 / 4 + u**4 / 4,
        lambda u_t: -(u_t**2),
    ),
    "thin-film": (lambda u_x: u_x**2 / 2, lambda u, u_xxx: -((u * u_xxx) ** 2)),
}


def by_frame(density, data, derivative):
    factors = [Term.parse(name).factors[0] for name in signature(density).parameters]
    return density(*[derivative(data, *factor) for factor in factors]).reshape(len(data.t), -1)


@pytest.mark.parametrize("law", CONSERVED)
def test_conserved(law, solved, derivative):
    density = by_frame(CONSERVED[law], solved(law.split("/")[0]), derivative)
    assert np.ptp(density.mean(axis=1)) < 1e-7 * abs(density).mean()


@pytest.mark.parametrize("law", BALANCED)
def test_changes_by_its_source(law, solved, derivative):
    data = solved(law)
    # From the fourth frame: the first moments of a start can be faster than the frames.
    total, source = (by_frame(f, data, derivative).mean(axis=1)[3:] for f in BALANCED[law])
    supplied = make_interp_spline(data.t[3:], source, k=7).antiderivative()(data.t[3:])
    assert np.ptp(total - supplied) < 1e-4 * np.ptp(total)
