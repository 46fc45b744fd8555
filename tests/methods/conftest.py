from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from identbench import plugins
from identbench.checking import checked
from identbench.equations import load_pde
from identbench.problem import Trajectory


@pytest.fixture(scope="session")
def reference_trial():
    """The data on which the baselines' reference values were taken, with `rms` noise."""

    @cache
    def clean(name):
        return load_pde(name).as_in_paper().solve(np.random.default_rng(0))

    def noisy(name, nsr=0.0):
        u = clean(name).fields["u"]
        noise = np.random.default_rng(1000).standard_normal(u.shape[::-1]).T
        return replace(clean(name), fields={"u": u + nsr * np.sqrt(np.mean(u**2)) * noise})

    return noisy


@pytest.fixture(scope="session")
def fit_method():
    """fit_method("weak-ident", trajectory, "W(6,4)", **parameters) calls the adapter itself."""

    def fit(method, trajectory, dictionary, **parameters):
        problem, adapter = trajectory.pose(dictionary), plugins.load("methods", method)
        found = adapter.fit(problem, np.random.default_rng(1), **parameters)
        return checked(found, problem.dictionary)

    return fit


@pytest.fixture(scope="session")
def drifting_waves():
    """drifting_waves((nt, nx, ny), u=(a, b)) solves u_t = a u_x + b u_y exactly."""

    def waves(shape, periodic=True, **velocities):
        t = np.linspace(0, 0.5, shape[0])
        space = tuple(np.arange(n) * 2 * np.pi / n for n in shape[1:])
        time, *position = np.meshgrid(t, *space, indexing="ij", sparse=True)
        rng, fields = np.random.default_rng(2), {}
        for name, velocity in velocities.items():
            moved = [x + speed * time for x, speed in zip(position, velocity, strict=True)]
            fields[name] = sum(
                np.sin(sum(k * x for k, x in zip(wave, moved, strict=False)) + rng.uniform(0, 6))
                for wave in [(1, 0), (2, 1), (1, -2), (3, 1)]
            )
        return Trajectory(fields, t, space, (periodic,) * len(space))

    return waves
