"""One field in 1D as its values at nodes, with derivatives as matrices."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from identbench.errors import InputError
from identbench.problem import Array
from identbench.stepping.grids import Grid


@dataclass(frozen=True)
class Collocation:
    nodes: Array
    free: Array  # 1 at the nodes that evolve, 0 at those that keep their start
    matrices: Array  # (derivative, node, node)
    derivatives: Callable[[Array], Array]  # (node,) to (derivative, node)
    sample: Callable[[Array], Array]  # (time, node) to (time, grid point)


def periodic(grid: Grid, derivatives: list[str], oversampling: int) -> Collocation:
    fine = grid.refined(oversampling)
    symbols = np.array([fine.symbol(derivative) for derivative in derivatives])
    return Collocation(
        nodes=fine.x,
        free=np.ones(fine.points),
        matrices=fine.invert(symbols[:, None] * fine.transform(np.eye(fine.points))).mT,
        derivatives=lambda u: fine.invert(symbols * fine.transform(u)),  # less round-off
        sample=grid.sample,
    )


def between_walls(grid: Grid, derivatives: list[str], oversampling: int) -> Collocation:
    """Chebyshev nodes, half as many as the grid has points, with the field held at both walls."""
    if max(map(len, derivatives)) != 2:
        raise InputError("between walls, the highest derivative in the rate must be the second")
    count = grid.points * oversampling // 2
    centre, radius = np.mean(grid.span), (grid.span[1] - grid.span[0]) / 2
    unit = chebyshev.chebpts2(count)
    basis = np.linalg.inv(chebyshev.chebvander(unit, count - 1))  # a polynomial for each node
    slopes = (chebyshev.chebder(basis, len(d), scl=1 / radius) for d in derivatives)
    matrices = np.array([chebyshev.chebval(unit, slope).T for slope in slopes], dtype=float)
    return Collocation(
        nodes=centre + radius * unit,
        free=np.pad(np.ones(count - 2), 1),
        matrices=matrices,
        derivatives=lambda u: matrices @ u,
        sample=lambda u: u @ chebyshev.chebval((grid.x - centre) / radius, basis),
    )
