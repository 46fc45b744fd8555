"""What must hold for every file in pdes/, including one added tomorrow."""

import os
from dataclasses import replace

import numpy as np
import pytest
import sympy

from identbench.algebra.systems import read_system
from identbench.equations import load_pde
from identbench.plugins import load
from identbench.stepping.exponential import Etdrk4
from identbench.stepping.truth import examine_truth
from identbench.terms import Term

# By dimension. The splines set these bounds: 2D grids have a quarter of the points on each axis.
RESIDUAL = {1: 1e-4, 2: 1e-3}


def test_fields_are_finite_and_lie_on_an_even_grid(name, runs):
    for data in runs(name):
        assert data.fields.keys() == load_pde(name).fields
        for u in (data.fields | data.inputs).values():
            assert u.shape == data.shape
            assert u.dtype == np.float64
            assert np.isfinite(u).all()
        for axis, step in zip((data.t, *data.space), data.steps, strict=True):
            assert step > 0
            np.testing.assert_allclose(np.diff(axis), step)


def test_the_declared_truth_fits_the_data(name, runs, residual):
    for data in runs(name):
        assert residual(data, load_pde(name)) < RESIDUAL[len(data.space)]
    assert all(test.passed for test in examine_truth(load_pde(name), runs(name)))


def test_any_coefficient_off_by_one_percent_would_not_fit(name, solved, residual):
    data, pde = solved(name), load_pde(name)
    for field in read_system(pde.truth):
        equation = pde.truth[field]
        for term, value in equation.items():
            wrong = replace(pde, truth=pde.truth | {field: equation | {term: 1.01 * value}})
            assert residual(data, wrong) > RESIDUAL[len(data.space)], (field, term)


def test_the_truth_is_in_its_type_s_dictionary(name, posed):
    trial = posed(name)
    assert trial.problem.dictionary.express(trial.pde.truth) == trial.pde.truth


def test_a_finer_solver_gives_the_same_trajectory(name, solved, monkeypatch):
    data, module = solved(name), load("pdes", name)
    if not hasattr(module, "SOLVER"):
        pytest.skip("the equation has a solver of its own")
    own = module.SOLVER
    frames = len(data.t) if os.environ.get("IDENTBENCH_WHOLE_RUNS") else len(data.t) // 5
    grid = replace(own.grid, frames=frames, duration=data.t[frames - 1])
    if isinstance(own, Etdrk4):
        # Without a stiff part, the stable step shrinks with the square of the spacing.
        finer = {"substeps": own.substeps * (2 if own.stiff else 4)}
    else:
        finer = {"tolerance": own.tolerance / 4}
    refined = replace(own, grid=grid, oversampling=own.oversampling + 1, **finer)
    monkeypatch.setattr(module, "SOLVER", refined)
    for field, u in module.solve(np.random.default_rng(0)).fields.items():
        assert abs(u - data.fields[field][:frames]).max() < 1e-7 * abs(u).max()


def symbolic(equation):
    space = sympy.symbols("x y")

    def differentiated(expression, axes):
        return sympy.diff(expression, *map(sympy.Symbol, axes)) if axes else expression

    def expression(term):
        factors = [differentiated(sympy.Function(f)(*space), axes) for f, axes in term.factors]
        return differentiated(sympy.Mul(*factors), term.outer)

    return sum(sympy.nsimplify(c) * expression(Term.parse(t)) for t, c in equation.items())


def test_type_w_truth_expands_to_type_s_truth(name, solved):
    pde = load_pde(name)
    weak = solved(name).pose(pde.dictionary("W")).dictionary.express(pde.truth)
    # Which equations Type-W can express is asserted against the table in docs/equations.md.
    if weak is None:
        pytest.skip("no Type-W dictionary holds this equation")
    for field, equation in weak.items():
        assert sympy.expand(symbolic(equation) - symbolic(pde.truth[field])) == 0


def test_a_declared_new_start_follows_from_the_trial(name, shorten):
    if load_pde(name).new_start_each_trial:
        shorten(name, 2)
        first, again, other = (load_pde(name).clean(1, trial).fields for trial in (0, 0, 1))
        assert all(np.array_equal(first[field], again[field]) for field in first)
        assert not any(np.allclose(first[field][0], other[field][0]) for field in first)
