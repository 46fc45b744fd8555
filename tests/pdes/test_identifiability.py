"""A trajectory must rule out other sparse models, or a method is blamed for a right answer."""

import numpy as np

from identbench.equations import load_pde

ROWS = 2000
SPARE_TERMS = 2  # a rival may be this much longer than the truth
MARGIN = 0.01


def unit_columns(data, dictionary, derivative):
    rows = np.random.default_rng(1).choice(np.prod(data.shape), ROWS, replace=False)
    values = {factor: derivative(data, *factor).ravel()[rows] for factor in dictionary.factors}
    columns = np.ones((dictionary.size, ROWS))
    for column, term in zip(columns, dictionary.terms, strict=True):
        for factor in term.factors:
            column *= values[factor]
    norms = np.linalg.norm(columns, axis=1)
    return columns / norms[:, None], norms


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


def best_rival(data, pde, derivative):
    """The least misfit found among short models that lack a true term."""
    dictionary = data.pose(pde.dictionary("S")).dictionary
    columns, norms = unit_columns(data, dictionary, derivative)
    misfits = []
    for equation in pde.truth.values():
        true = [dictionary.names.index(term) for term in equation]
        target = (norms[true] * list(equation.values())) @ columns[true]
        for banned in true:
            allowed = columns.copy()
            allowed[banned] = 0
            for support in ([], [k for k in true if k != banned]):
                misfits.append(greedy_misfit(allowed, target, support, len(true) + SPARE_TERMS))
    return min(misfits)


def test_no_short_model_does_without_a_true_term(name, solved, derivative):
    assert best_rival(solved(name), load_pde(name), derivative) > MARGIN


def test_the_search_exposes_a_single_travelling_wave(solver, derivative):
    soliton = solver("kdv", span=(-10, 10)).run(lambda x: {"u": 1.2 / np.cosh(x) ** 2})
    assert best_rival(soliton, load_pde("kdv"), derivative) < MARGIN / 100


def test_the_search_exposes_fields_bound_by_an_algebraic_relation(solver, derivative):
    def on_a_circle(x, y):
        return {"u": np.cos(np.pi * (x + y) / 4), "v": np.sin(np.pi * (x + y) / 4)}

    wave = solver("lambda-omega", points=32, frames=12, duration=1.0).run(on_a_circle)
    assert best_rival(wave, load_pde("lambda-omega"), derivative) < MARGIN / 100
