"""A trajectory must rule out other sparse models, or a method is blamed for a right answer."""

import numpy as np

from identbench.algebra.systems import read_system
from identbench.equations import load_pde

ROWS = 2000
SPARE_TERMS = 2  # a rival may be this much longer than the truth
MARGIN = 0.01


def sampled(runs, on_grid):
    """on_grid(run) at the same random points on each call, for one run after the other."""

    def points(run):
        return np.random.default_rng(1).choice(np.prod(run.shape), ROWS, replace=False)

    return np.concatenate([on_grid(run).ravel()[points(run)] for run in runs])


def unit_columns(runs, dictionary, derivative):
    """Those with a redundant factor are zero."""
    values = {f: sampled(runs, lambda run, f=f: derivative(run, *f)) for f in dictionary.factors}
    redundant = redundant_inputs(values, dictionary.inputs)
    columns = np.ones((dictionary.size, ROWS * len(runs)))
    for column, term in zip(columns, dictionary.terms, strict=True):
        for factor in term.factors:
            column *= 0 if factor in redundant else values[factor]
    return columns / np.maximum(np.linalg.norm(columns, axis=1, keepdims=True), 1e-300)


def redundant_inputs(values, inputs):
    """Factors of inputs that earlier factors determine, as v_y = −u_x in an incompressible flow.

    A model that uses them is the same equation, written another way.
    """
    basis, redundant = [], set()
    for factor, column in values.items():
        if factor.field in inputs:
            fitted = np.linalg.lstsq(np.transpose(basis), column)[0] @ basis
            if np.linalg.norm(column - fitted) < MARGIN * np.linalg.norm(column):
                redundant.add(factor)
                continue
        basis.append(column)
    return redundant


def greedy_misfit(columns, target, support, size):
    """The relative residual after growing a support to `size`, then offering each term a swap."""
    support = list(support)
    for _ in range(2 * size - len(support)):
        support = support[1:] if len(support) == size else support
        basis = np.linalg.qr(columns[support].T).Q
        left = target - basis @ (basis.T @ target)
        novelty = 1 - ((columns @ basis) ** 2).sum(axis=1)
        support.append(np.argmax((columns @ left) ** 2 / np.maximum(novelty, 1e-10)))
    fitted = np.linalg.lstsq(columns[support].T, target)[0] @ columns[support]
    return np.linalg.norm(target - fitted) / np.linalg.norm(target)


def best_rival(runs, pde, derivative, right_side):
    """The least misfit found among short, constant-coefficient models that lack a true term."""
    dictionary = runs[0].pose(pde.dictionary("S"), functions=pde.functions).dictionary
    if pde.fields != pde.truth.keys():
        dictionary = dictionary.with_rates()
    columns, misfits = unit_columns(runs, dictionary, derivative), []
    for field in read_system(pde.truth):
        equation = pde.truth[field]

        def rate(run, field=field, equation=equation):
            return right_side(run, equation | pde.profiles(run).get(field, {}))

        true, target = [dictionary.names.index(term) for term in equation], sampled(runs, rate)
        for banned in true:
            allowed = columns.copy()
            allowed[banned] = 0
            for support in ([], [k for k in true if k != banned]):
                misfits.append(greedy_misfit(allowed, target, support, len(true) + SPARE_TERMS))
    return min(misfits)


def test_no_short_model_does_without_a_true_term(name, runs, derivative, right_side):
    assert best_rival(runs(name), load_pde(name), derivative, right_side) > MARGIN


def test_the_search_exposes_a_single_travelling_wave(solver, derivative, right_side):
    soliton = solver("kdv", span=(-10, 10)).run(lambda x: {"u": 1.2 / np.cosh(x) ** 2})
    assert best_rival([soliton], load_pde("kdv"), derivative, right_side) < MARGIN / 100


def test_the_search_exposes_fields_bound_by_an_algebraic_relation(solver, derivative, right_side):
    def on_a_circle(x, y):
        return {"u": np.cos(np.pi * (x + y) / 4), "v": np.sin(np.pi * (x + y) / 4)}

    wave = solver("lambda-omega", points=32, frames=12, duration=1.0).run(on_a_circle)
    assert best_rival([wave], load_pde("lambda-omega"), derivative, right_side) < MARGIN / 100


def test_either_soliton_alone_has_a_rival(runs, derivative, right_side):
    for run in runs("two-solitons"):
        assert best_rival([run], load_pde("two-solitons"), derivative, right_side) < MARGIN / 100
