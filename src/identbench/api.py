"""`identbench.identify`: the equation behind arrays in memory."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from identbench import plugins
from identbench.found import Found, checked
from identbench.problem import Trajectory


def identify(
    u: Any,
    *,
    t: Any = None,
    x: Any = None,
    y: Any = None,
    method: str | None = None,
    dictionary: str | None = None,
    periodic: Any = None,
    seed: int = 0,
    parameters: Mapping[str, Any] | None = None,
) -> Found:
    """Find the equation of `u`, with axes (t, x) or (t, x, y), or of a dict of such arrays."""
    given = u if isinstance(u, Mapping) else {"u": u}
    fields = {name: np.array(given[name], dtype=float) for name in sorted(given)}
    for values in fields.values():
        values.flags.writeable = False
    space = tuple(np.array(axis, dtype=float) for axis in (x, y) if axis is not None)
    wraps = tuple(map(bool, np.broadcast_to(periodic, len(space))))
    trajectory = Trajectory(fields, np.array(t, dtype=float), space, wraps)
    problem = trajectory.pose(dictionary or ("S(6,4)" if len(space) == 1 else "S(4,3)"))
    fit = plugins.load("methods", method or "projected-ident").fit
    return checked(
        fit(problem, np.random.default_rng(seed), **(parameters or {})), problem.dictionary
    )
