"""S-IDENT written plainly, on a stored F with `lstsq`. It shares no numerics with the library.

It is the oracle of the tests and the yardstick of benchmarks/speed.py.
"""

from math import factorial, prod

import numpy as np
from scipy.ndimage import correlate1d


def savitzky_golay(window, degree, order):
    reach = window // 2
    powers = np.vander(np.arange(-reach, reach + 1) / reach, degree + 1, increasing=True)
    return np.linalg.pinv(powers)[order] * factorial(order) / reach**order


def inside(values, axis, margin):
    return values.take(range(margin, values.shape[axis] - margin), axis)


def sure_window(u, axis, degree, wrap):
    def filtered(weights):
        values = correlate1d(u, weights, axis, mode="wrap")
        return values if wrap else inside(values, axis, len(weights) // 2)

    def risk(window):
        smoother = savitzky_golay(window, degree, 0)
        centre = np.arange(window) == window // 2
        return np.mean(filtered(centre - smoother) ** 2) + (2 * smoother @ centre - 1) * variance

    variance = filtered([1, -2, 1]).var() / 6
    first = degree + 1 + degree % 2
    return min(range(first, max(first, u.shape[axis] // 4) + 1, 2), key=risk)


def feature_system(problem):
    """F, and b by field."""
    degrees = [5] + [7] * len(problem.space)
    windows = {
        name: [sure_window(u, a, degrees[a], wrap) for a, wrap in enumerate(problem.wraps)]
        for name, u in problem.fields.items()
    }

    def derivative(fields, letters):
        values = prod(problem.fields[name] for name in fields)
        for axis, (letter, step) in enumerate(zip("txy", problem.steps, strict=False)):
            order, window = letters.count(letter), min(windows[name][axis] for name in fields)
            weights = savitzky_golay(window, degrees[axis], order) / step**order
            values = correlate1d(values, weights, axis, mode="wrap")
            if not problem.wraps[axis]:
                values = inside(values, axis, max(w[axis] for w in windows.values()) // 2)
        return values.ravel()

    targets = {name: derivative([name], "t") for name in problem.fields}
    terms = problem.dictionary.terms[1:]
    if problem.dictionary.kind == "S":
        factors = {f: derivative([f.field], f.derivative) for f in problem.dictionary.factors}
        columns = [prod(factors[f] for f in term.factors) for term in terms]
    else:
        columns = [derivative(*term.divergence_form()) for term in terms]
    return np.array([np.ones_like(columns[0]), *columns]).T, targets


def least_squares(matrix, support, target):
    columns = matrix[:, support]
    solution = np.linalg.lstsq(columns, target)[0]
    return solution, target - columns @ solution


def subspace_pursuit(matrix, target, size):
    def largest(values):
        return np.sort(np.argsort(-abs(values))[:size])

    support = largest(target @ matrix)
    residual = least_squares(matrix, support, target)[1]
    for _ in range(15):
        joined = np.union1d(support, largest(residual @ matrix))
        proposal = joined[largest(least_squares(matrix, joined, target)[0])]
        if np.array_equal(proposal, support):
            break
        support, before = proposal, residual @ residual
        residual = least_squares(matrix, support, target)[1]
        if residual @ residual >= before:
            break
    return support


def trim(matrix, target, support, weights):
    while True:
        solution, residual = least_squares(matrix, support, target)
        sizes = abs(solution) * weights[support]
        if sizes.min() >= 0.1 * sizes.max():
            return support, solution, residual @ residual
        support = np.delete(support, sizes.argmin())


def identify(problem, trim_by="coefficient"):
    """The equations, and R², by field."""
    matrix, targets = feature_system(problem)
    norms = np.linalg.norm(matrix, axis=0)
    matrix /= norms
    weights = 1 / norms if trim_by == "coefficient" else np.ones_like(norms)
    equations, r2 = {}, {}
    for field, target in targets.items():
        sizes = range(1, min(20, len(norms)) + 1)
        models = [trim(matrix, target, subspace_pursuit(matrix, target, k), weights) for k in sizes]
        residuals = np.array([model[2] for model in models])
        flat = (residuals[:-3] - residuals[3:]) / (3 * residuals[0]) < 0.005
        support, solution, residual = models[flat.argmax() if flat.any() else residuals.argmin()]
        names = [problem.dictionary.names[i] for i in support]
        equations[field] = dict(zip(names, solution / norms[support], strict=True))
        r2[field] = 1 - residual / (target.var() * target.size)
    return equations, r2
