"""Savitzky–Golay derivatives, then terms added one by one while they improve the fit."""

import numpy as np
from scipy.signal import savgol_filter

from identbench import Found, Problem, Term, Unsupported

LABEL = "My method"
DICTIONARIES = ["S"]  # "S", "W" or both
TRAITS = {"approximation": "SG", "sparsity": "Greedy", "selection": "Gain in R²"}  # for Table 2


def fit(problem: Problem, rng: np.random.Generator, window: int = 25, gain: float = 0.01) -> Found:
    """One equation for each field. `problem.fields` holds arrays of shape (t, x), by name."""
    if len(problem.space) > 1 or min(problem.shape) < 3 * window or problem.dictionary.order > 7:
        raise Unsupported(f"needs 1D space, {3 * window} points per axis and derivatives up to 7")
    dt, dx = problem.steps

    def derivative(field: str, order_in_t: int, order_in_x: int) -> np.ndarray:
        """Its values at every third point away from the edges, as a vector."""
        u = savgol_filter(problem.fields[field], window, 5, deriv=order_in_t, delta=dt, axis=0)
        u = savgol_filter(u, window, 7, deriv=order_in_x, delta=dx, axis=1)
        return u[window:-window:3, window:-window:3].ravel()

    factors = {}  # the values of u, u_x, u_xx, ...
    for factor in problem.dictionary.factors:
        factors[factor] = derivative(factor.field, 0, len(factor.derivative))

    equations = {}
    for field in problem.fields:
        rate = derivative(field, 1, 0)
        columns = {}  # the values of each term, such as u*u_x
        for term in problem.dictionary.terms:
            columns[term] = np.ones_like(rate)
            for factor in term.factors:
                columns[term] *= factors[factor]
        equations[field] = select(columns, rate, gain)
    return Found(equations)


def select(columns: dict[Term, np.ndarray], rate: np.ndarray, gain: float) -> dict[str, float]:
    """Adds the best term for as long as it explains a further share `gain` of the rate."""
    if not rate.any():
        return {}
    chosen: list[Term] = []
    equation: dict[str, float] = {}
    misfit = 1.0
    while True:
        fits = {term: least_squares(columns, [*chosen, term], rate) for term in columns}
        best = min(fits, key=lambda term: fits[term][1])
        if misfit - fits[best][1] <= gain:
            return equation
        chosen.append(best)
        equation, misfit = fits[best]


def least_squares(
    columns: dict[Term, np.ndarray], terms: list[Term], rate: np.ndarray
) -> tuple[dict[str, float], float]:
    """The coefficients by name of term, and the share of the rate that they leave unexplained."""
    matrix = np.column_stack([columns[term] for term in terms])
    coefficients = np.linalg.lstsq(matrix, rate)[0]
    misfit = np.sum((rate - matrix @ coefficients) ** 2) / np.sum(rate**2)
    return dict(zip(map(str, terms), coefficients, strict=True)), misfit
