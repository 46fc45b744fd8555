"""Savitzky–Golay derivatives, then forward selection by least squares."""

import math

import numpy as np
from scipy.signal import savgol_filter

from identbench import Found, Problem, Unsupported

LABEL = "My method"
DICTIONARIES = ["S"]  # "S", "W" or both
TRAITS = {"approximation": "SG", "sparsity": "Greedy", "selection": "Gain in R²"}  # for Table 2


def fit(problem: Problem, rng: np.random.Generator, window: int = 25, gain: float = 0.01) -> Found:
    if len(problem.space) > 1 or min(problem.shape) < 3 * window or problem.dictionary.order > 7:
        raise Unsupported(f"needs 1D space, {3 * window} points per axis and derivatives up to 7")
    (dt, dx), terms = problem.steps, problem.dictionary.terms

    def derivative(field: str, in_t: int, in_x: int) -> np.ndarray:
        u = savgol_filter(problem.fields[field], window, 5, in_t, dt, axis=0)
        u = savgol_filter(u, window, 7, in_x, dx, axis=1)
        return u[window:-window:3, window:-window:3].ravel()

    values = {f: derivative(f.field, 0, len(f.derivative)) for f in problem.dictionary.factors}
    equations = {}
    for field in problem.fields:
        b = derivative(field, 1, 0)
        ones = np.ones_like(b)
        F = np.array([math.prod((values[f] for f in t.factors), start=ones) for t in terms])
        rest, chosen = F / np.linalg.norm(F, axis=1, keepdims=True), []
        while (gains := (rest @ b) ** 2 / (np.sum(rest**2, axis=1) + 1e-12)).max() > gain * (b @ b):
            chosen.append(best := gains.argmax())
            rest -= np.outer(rest @ rest[best], rest[best]) / (rest[best] @ rest[best])
        coefficients = np.linalg.lstsq(F[chosen].T, b)[0]
        equations[field] = {str(terms[k]): c for k, c in zip(chosen, coefficients, strict=True)}
    return Found(equations)
