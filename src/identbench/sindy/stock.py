"""pysindy's own PDE libraries, with each of their columns named as a term.

pysindy orders an array's axes (x[, y], t, channel). Its libraries list the constant, the monomials
of the channels, the derivatives of the channels, and then each derivative times each monomial.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import combinations_with_replacement
from math import ceil, prod
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from pysindy import FiniteDifference, PDELibrary, PolynomialLibrary, WeakPDELibrary

from identbench.problem import Array, Problem
from identbench.regression.limits import require_memory, require_no_overflow, require_points
from identbench.terms import SPACE_AXES, Factor, Term

Monomial = tuple[Factor, ...]


class System(NamedTuple):
    terms: list[Term]
    columns: Array  # (rows, terms)
    rates: Array  # (rows, fields)


def strong_system(problem: Problem) -> System:
    """From `PDELibrary`, with a row for each point."""
    _require_room(problem, least_points=0, copies=5 * len(problem.fields))
    library = PDELibrary(spatial_grid=_grid(*problem.space), **_shared_settings(problem))
    rates = FiniteDifference(axis=-2, is_uniform=True)(_channels(problem, 1), problem.t)
    return _system(problem, library, rates)


def weak_system(problem: Problem, rng: Generator, domains: int, half_width: float) -> System:
    """From `WeakPDELibrary`, with a row for each random box. `half_width` is a share of an axis."""
    axes = (*problem.space, problem.t)
    # With fewer than two points across a box, pysindy draws new boxes for ever.
    least_points = int(1.5 / half_width) + 1
    cover = domains * (2 * half_width) ** len(axes)  # pysindy copies the data of every box
    _require_room(problem, least_points, copies=1 + ceil(cover))
    with global_seed(rng):
        library = WeakPDELibrary(
            spatiotemporal_grid=_grid(*axes),
            K=domains,
            H_xt=np.array([half_width * np.ptp(axis) for axis in axes]),
            **_shared_settings(problem),
        )
    return _system(problem, library, library.convert_u_dot_integral(_channels(problem, 1)))


def _shared_settings(problem: Problem) -> dict[str, object]:
    """A library differentiates only its channels, so Type-W takes each monomial as a channel."""
    dictionary = problem.dictionary
    products = dictionary.kind == "S"
    return {
        "function_library": PolynomialLibrary(
            dictionary.degree if products else 1, include_bias=False
        ),
        "derivative_order": max(dictionary.order, 1),  # PDELibrary refuses 0
        "include_bias": True,
        "include_interaction": products,
        "diff_kwargs": {"is_uniform": True, "periodic": all(problem.periodic)},
    }


def _system(problem: Problem, library: PDELibrary | WeakPDELibrary, rates: Array) -> System:
    """The library's columns that belong to the dictionary."""
    dictionary = problem.dictionary
    monomials = _monomials(problem, dictionary.degree)
    channel_degree = 1 if dictionary.kind == "S" else dictionary.degree
    derivatives = [
        Term.of(*channel, outer="".join(a * n for a, n in zip(SPACE_AXES, orders, strict=False)))
        for orders in library.multiindices
        for channel in _monomials(problem, channel_degree)
    ]
    terms = [Term(), *(Term.of(*monomial) for monomial in monomials), *derivatives]
    if library.include_interaction:
        terms += [Term.of(*d.factors, *monomial) for d in derivatives for monomial in monomials]
    kept = [i for i, term in enumerate(terms) if dictionary.holds(term)]
    with np.errstate(over="ignore", invalid="ignore"):
        require_no_overflow(np.abs(_channels(problem, 1)).max() ** (dictionary.degree + 1))
        columns = np.asarray(library.fit_transform(_channels(problem, channel_degree)))
        columns = columns.reshape(-1, len(terms))[:, kept]
        require_no_overflow(np.linalg.norm(columns, axis=0))
    return System([terms[i] for i in kept], columns, np.reshape(rates, (len(columns), -1)))


def _monomials(problem: Problem, degree: int) -> list[Monomial]:
    fields = [Factor(name) for name in problem.dictionary.fields]
    return [m for n in range(1, degree + 1) for m in combinations_with_replacement(fields, n)]


def _channels(problem: Problem, degree: int) -> Array:
    values = [prod(problem.fields[f.field] for f in m) for m in _monomials(problem, degree)]
    return np.moveaxis(np.stack(values, axis=-1), 0, -2)


def _grid(*axes: Array) -> Array:
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)


def _require_room(problem: Problem, least_points: int, copies: int) -> None:
    """`copies` counts the arrays that hold every derivative of every monomial on the grid."""
    dictionary = problem.dictionary
    stencils = [3] + [dictionary.order + 3] * dictionary.dimension
    require_points(problem, [max(least_points, stencil) for stencil in stencils])
    terms = (len(_monomials(problem, dictionary.degree)) + 1) * len(dictionary.derivatives)
    require_memory(problem, prod(problem.shape), copies=copies, terms=terms)


@contextmanager
def global_seed(rng: Generator) -> Iterator[None]:
    """pysindy draws from NumPy's global generator."""
    state = np.random.get_state()  # noqa: NPY002
    np.random.seed(rng.integers(2**32))  # noqa: NPY002
    try:
        yield
    finally:
        np.random.set_state(state)  # noqa: NPY002
