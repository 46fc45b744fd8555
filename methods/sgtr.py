"""SGTR (Rudy, Alla, Brunton and Kutz, 2019), for coefficients that vary along one axis.

One regression for each time or position. A term is kept in all of them, or in none.
"""

from math import prod

import numpy as np
from numpy.random import Generator

from identbench.errors import InputError, Unsupported
from identbench.found import Candidate, Found
from identbench.problem import Array, Problem
from identbench.regression.limits import (
    require_memory,
    require_no_overflow,
    require_number,
    require_points,
)
from identbench.regression.ranking import RUNNERS_UP
from identbench.sindy.coverage import partial_search
from identbench.sindy.grouped import Varying, grouped_search
from identbench.sindy.stencils import MARGIN, by_differences, by_fourier, by_polynomial
from identbench.terms import AXES, Equation, Term

LABEL = "SGTR"
DICTIONARIES = ["S"]
HANDLES = ["varying"]
TRAITS = {
    "approximation": "SG",
    "parameters": "Manual",
    "sparsity": "Group STRidge",
    "trimming": "No",
    "selection": "AIC",
}
GRID = [
    {"derivatives": "differences"},
    {"derivatives": "fourier"},
    {"ridge": 0.01},
    {"axis": "t"},
    {"axis": "x"},
]

SCHEMES = ("polynomial", "differences", "fourier")
TIME_DEGREE, SPACE_DEGREE = 4, 6
UNTESTED = "this method lets every coefficient vary, and does not test whether it truly does"


def fit(
    problem: Problem,
    rng: Generator,
    *,
    axis: str | None = None,
    derivatives: str = "polynomial",
    power: int | None = None,
    ridge: float = 1e-5,
) -> Found:
    """The coefficients vary along `axis`: "t", "x" or "y". By default the least loss decides.

    `power` limits the degree of the product of fields, which may stand beside one derivative.
    """
    letters = list(AXES)[: len(problem.shape)]
    if axis not in (None, *letters):
        raise InputError(f"axis must be one of {', '.join(letters)}, not {axis!r}")
    if derivatives not in SCHEMES:
        raise InputError(f"derivatives must be one of {', '.join(SCHEMES)}, not {derivatives!r}")
    require_number("ridge", ridge, 1e-12, 1)
    if problem.forms.get("varying") is False:
        raise Unsupported("its coefficients always vary")
    terms = _library(problem, power)
    columns, rates = _on_grid(problem, terms, derivatives)
    searches = {
        along: grouped_search(_systems(columns, along), _systems(rates, along), ridge)
        for along in ([letters.index(axis)] if axis else range(len(letters)))
        if rates[..., 0].size > (len(terms) + 1) * rates.shape[along]
    }
    if not searches:
        raise Unsupported(f"one time or position has too few points to fit {len(terms)} terms")
    warnings = [*partial_search(problem.dictionary, len(terms)), UNTESTED]
    found = Found({}, warnings=warnings, details={"axis": {}})
    for i, field in enumerate(problem.dictionary.fields):
        along = min(searches, key=lambda along: searches[along][i][0].loss)
        best, *others = searches[along][i]
        found.equations[field] = _means(best, terms)
        found.profiles[field] = {
            str(term): _profile(problem, along, values)
            for term, values in zip(terms, best.coefficients.T, strict=True)
            if values.mean()
        }
        found.scores[field], found.details["axis"][field] = best.loss, letters[along]
        found.runners_up[field] = [Candidate(_means(m, terms), m.loss) for m in others[:RUNNERS_UP]]
        if spread := rates[..., i].var() * rates[..., i].size:
            found.r2[field] = 1 - best.residual / spread
    return found


def _library(problem: Problem, power: int | None) -> list[Term]:
    """The dictionary's terms with at most one differentiated factor."""
    power = problem.dictionary.degree if power is None else power
    require_number("power", power, 0, 100, whole=True)
    plain = {term: sum(not f.derivative for f in term.factors) for term in problem.dictionary.terms}
    return [term for term, count in plain.items() if term.degree - 1 <= count <= power]


@np.errstate(over="ignore", invalid="ignore")
def _on_grid(problem: Problem, terms: list[Term], scheme: str) -> tuple[Array, Array]:
    """The terms and the rates, each along a last axis after those of the grid."""
    dictionary = problem.dictionary
    if scheme == "fourier" and not all(problem.periodic):
        raise Unsupported("Fourier derivatives need periodic space axes")
    reach = MARGIN if scheme == "polynomial" else max(dictionary.order, 1)
    require_points(problem, [2 * reach + 2] * len(problem.shape))
    require_memory(problem, prod(problem.shape), copies=4, terms=len(terms))

    def differentiated(field: str, letters: str) -> Array:
        values = problem.fields[field]
        if "t" in letters:  # so that a steady field has the rate 0, and not round-off
            values = values - values[0]
        for axis, (letter, step) in enumerate(zip(AXES, problem.steps, strict=False)):
            order = letters.count(letter)
            if scheme == "polynomial":
                degree = max(SPACE_DEGREE, dictionary.order) if axis else TIME_DEGREE
                values = by_polynomial(values, axis, order, degree)
            elif scheme == "fourier" and axis:
                values = by_fourier(values, axis, order)
            else:
                values = by_differences(values, axis, order)
            values = values / step**order
        return values

    factors = {factor: differentiated(*factor) for factor in dictionary.factors}
    rates = np.stack([differentiated(field, "t") for field in dictionary.fields], axis=-1)
    one = np.ones(rates.shape[:-1])
    columns = np.array([prod((factors[f] for f in term.factors), start=one) for term in terms])
    require_no_overflow([np.linalg.norm(values) for values in (*columns, rates)])
    return np.moveaxis(columns, 0, -1), rates


def _systems(values: Array, axis: int) -> Array:
    return np.moveaxis(values, axis, 0).reshape(values.shape[axis], -1, values.shape[-1])


def _means(model: Varying, terms: list[Term]) -> Equation:
    means = zip(terms, model.coefficients.mean(axis=0), strict=True)
    return {str(term): float(mean) for term, mean in means if mean}


def _profile(problem: Problem, axis: int, values: Array) -> Array:
    """On the whole axis: points without a derivative repeat the nearest value."""
    whole = np.pad(values, (problem.shape[axis] - len(values)) // 2, mode="edge")
    return whole.reshape([-1 if other == axis else 1 for other in range(len(problem.shape))])
