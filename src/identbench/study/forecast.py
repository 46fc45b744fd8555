"""How well a found equation predicts a trajectory that its method never saw."""

import numpy as np

from identbench.errors import InputError
from identbench.problem import Trajectory
from identbench.stepping.forward import Effort, Evolution
from identbench.terms import Equations

USELESS = 100.0  # percent: the error of predicting no change, and the most that counts

# By dimension; in 2D an implicit step takes seconds. The limits are in steps and not in time, so
# that every machine gives up at the same point.
_EFFORTS = {
    1: Effort(tolerance=1e-5, explicit_steps=4000, implicit_steps=300),
    2: Effort(tolerance=1e-4, explicit_steps=1000, implicit_steps=0),
}
_MOST_TERMS = 50  # in a field's equation; a denser one takes minutes to solve


def forecast_error(equations: Equations, unseen: Trajectory) -> float:
    """‖solution − unseen‖ / ‖unseen − its first frame‖ in percent, as a mean over the fields."""
    if not equations or max(map(len, equations.values())) > _MOST_TERMS:
        return USELESS
    try:
        evolution = Evolution(equations, unseen, _EFFORTS[len(unseen.space)])
        solution = dict(zip(equations, evolution.solution(), strict=True))
    except InputError:  # ill posed, blown up, or too stiff
        return USELESS
    errors = [
        np.linalg.norm(solution[name] - u) / np.linalg.norm(u - u[0])
        for name, u in unseen.fields.items()
    ]
    return float(np.mean(np.fmin(100 * np.array(errors), USELESS)))
