# /// script
# requires-python = ">=3.11"
# dependencies = ["sail-kd==0.9.0", "torch==2.13.0"]
# ///
"""DLGA (Xu et al., 2020), by the package KD.

A network is fitted to the data, and a genetic search then combines products of its derivatives.
The package trains for 50,000 epochs. Here that is cut, so that a fit ends within the time limit.
"""

import math
import re

import numpy as np
import torch
from kd import Model, PDEDataset

from identbench import Problem, Unsupported
from identbench.reuse import reusable

LABEL = "DLGA"
DICTIONARIES = ["S"]
TRAITS = {
    "approximation": "Neural network",
    "parameters": "Manual",
    "sparsity": "Genetic algorithm",
    "trimming": "No",
    "selection": "Error and length",
}
COSTLY = True
HANDLES = ["second-order"]
GRID = [{"price": 1e-2}, {"price": 1e-4}, {"price": 1e-6}, {"price": 1e-4, "order": 4}]

POINTS = 3000  # at most


def fit(
    problem: Problem,
    rng: np.random.Generator,
    *,
    price: float = 1e-3,
    order: int = 3,
    epochs: int = 3000,
) -> str:
    """Each factor must lower the relative squared error by `price`. `order` limits derivatives."""
    if len(problem.fields) > 1:
        raise Unsupported("it fits one field")
    [name], seed = problem.fields, int(rng.integers(2**31))
    second, (_, *axes) = problem.forms.get("second-order"), problem.coordinates
    orders = range(1, min(order, problem.dictionary.order) + 1)
    search = Model(
        "dlga",
        seed=seed,
        verbose=False,
        surrogate_model=_network(problem, seed, epochs),
        library=["u", *(f"u_{axis * k}" for axis in axes for k in orders)],
        target_lhs_order=2 if second else 1,
        lhs_auto_select=second is None,
        epsilon=price,
        generations=10,
        pop_size=200,
    )
    best = search.fit(_dataset(problem, "u_tt" if second else "u_t")).result_.final_eval
    products = ("*".join(re.findall(r"\bu\w*", term)) for term in best.terms)
    weights = best.coefficients.tolist()
    right = " + ".join(f"{w:.17g}*{term}" for w, term in zip(weights, products, strict=True))
    return f"{best.lhs_name} = {right}".replace("u", name)


def _dataset(problem: Problem, left: str = "u_t") -> PDEDataset:
    """Every epoch passes over all samples, so the grid is thinned alike along each axis."""
    [u] = problem.fields.values()
    step = math.ceil((u.size / POINTS) ** (1 / u.ndim))
    axes = {name: axis.ravel()[::step].copy() for name, axis in problem.coordinates.items()}
    thinned = u[(slice(None, None, step),) * u.ndim].copy()
    return PDEDataset.from_arrays(axes, {"u": thinned}, lhs=left)


@reusable
def _network(problem: Problem, seed: int, epochs: int) -> torch.nn.Module:
    model = Model("dlga", seed=seed, surrogate_max_epochs=epochs, training_dtype="float32")
    return model.train_surrogate(_dataset(problem))[0]
