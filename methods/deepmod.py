# /// script
# requires-python = ">=3.11"
# dependencies = ["deepymod==2.2.0", "torch==2.13.0", "setuptools==79.0.1"]
# ///
"""DeepMoD (arXiv:1904.09406), by its authors' package DeePyMoD.

A network is fitted to a sample of the data together with the regression on its own derivatives.
The package's library holds a power of u times one derivative, so it has no term such as u_x^2.
"""

from itertools import product
from tempfile import TemporaryDirectory

import numpy as np
import torch
from deepymod import DeepMoD
from deepymod.data import Dataset, get_train_test_loader
from deepymod.model.constraint import LeastSquares
from deepymod.model.func_approx import NN
from deepymod.model.library import Library1D, Library2D
from deepymod.model.sparse_estimators import Threshold
from deepymod.training import train
from deepymod.training.sparsity_scheduler import TrainTestPeriodic

from identbench import Problem, Unsupported

LABEL = "DeepMoD"
DICTIONARIES = ["S"]
TRAITS = {
    "approximation": "Neural network",
    "parameters": "Manual",
    "sparsity": "LASSO",
    "trimming": "Yes",
    "selection": "Threshold",
}
COSTLY = True
HANDLES = ["gaps"]
GRID = [{"degree": 3, "order": 2}, {"order": 4}]

POINTS = 1000


def fit(
    problem: Problem,
    rng: np.random.Generator,
    *,
    degree: int = 2,
    order: int = 3,
    threshold: float = 0.1,
    iterations: int = 5000,
) -> str:
    """The library goes up to u^`degree`, and in 1D up to the derivative of that `order`."""
    if len(problem.fields) > 1:
        raise Unsupported("this adapter takes one field")
    [(name, u)], seed = problem.fields.items(), int(rng.integers(2**32))
    np.random.seed(seed)  # noqa: NPY002 (the package shuffles there)
    torch.manual_seed(seed)
    table = np.stack(np.broadcast_arrays(*problem.coordinates.values(), u), axis=-1)[np.isfinite(u)]
    sample = rng.permutation(table)[:POINTS]
    low, half, size = sample[:, :-1].min(0), np.ptp(sample[:, :-1], axis=0) / 2, sample[:, -1].std()
    scaled = (sample[:, :-1] - low) / half - 1, sample[:, -1:] / size
    data = Dataset(lambda: [torch.tensor(part, dtype=torch.float32) for part in scaled])

    if len(problem.space) == 1:
        library, derivatives = Library1D(degree, order), ["x" * k for k in range(order + 1)]
    else:
        library, derivatives = Library2D(degree), ["", "x", "y", "xx", "yy", "xy"]
    model = DeepMoD(NN(len(half), [30] * 4, 1), library, Threshold(threshold), LeastSquares())
    adam = torch.optim.Adam(model.parameters(), lr=2e-3, betas=(0.99, 0.99), amsgrad=True)
    pruning = TrainTestPeriodic(delta=1e-3)  # with its default it would not prune within the budget
    with TemporaryDirectory() as logs:
        loaders = get_train_test_loader(data)
        train(model, *loaders, adam, pruning, log_dir=f"{logs}/", max_iterations=iterations)

    lengths, terms = dict(zip(problem.coordinates, half, strict=True)), []
    weights = model.constraint_coeffs(scaled=False, sparse=True)[0].ravel().tolist()
    for weight, (power, axes) in zip(weights, product(range(degree + 1), derivatives), strict=True):
        factors = [name] * power + [f"{name}_{axes}"] * bool(axes)
        unit = size ** (1 - len(factors)) * np.prod([lengths[a] for a in axes]) / lengths["t"]
        terms += ["*".join([f"{weight * unit:.17g}", *factors])] * bool(weight)
    return f"{name}_t = {' + '.join(terms) or 0}"
