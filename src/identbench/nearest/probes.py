"""Questions about a model's form, answered on random values that obey no equation."""

import numpy as np

from identbench.nearest.model import NamedModel
from identbench.nearest.observations import Observations
from identbench.problem import Array

_COUNT = 60
_ROUND_OFF = 1e-8


class RandomValues:
    """The model with these constants, at values that are drawn one by one from the data's."""

    def __init__(self, model: NamedModel, constants: Array, data: Observations) -> None:
        self.model, self.constants = model, constants
        random, patch = np.random.default_rng(0), data.patches[0]
        names = dict.fromkeys(name for law in model.laws for name in law.reads)
        drawn: dict[bytes, Array] = {}  # u_xxt and u_t_xx are one quantity
        self.values = {}
        for name in names:
            given = patch.given(name)
            self.values[name] = drawn.setdefault(
                given.tobytes(), random.choice(given.ravel(), _COUNT)
            )

    @np.errstate(all="ignore")
    def right_sides(self, constants: Array) -> Array:
        return self._joined([law.right(self.values, list(constants)) for law in self.model.laws])

    @np.errstate(all="ignore")
    def sensitivity(self, k: int) -> Array:
        laws = self.model.laws
        return self._joined([law.sensitivity(self.values, self.constants, k) for law in laws])

    def is_imitated(self, k: int) -> bool:
        """Whether the other constants can undo a change of this one, as b can for a in a*b."""
        columns = np.transpose([self.sensitivity(j) for j in range(len(self.constants))])
        columns /= np.maximum(np.linalg.norm(columns, axis=0), 1e-300)
        own, others = columns[:, k], np.delete(columns, k, axis=1)
        return bool(np.linalg.norm(own - others @ np.linalg.lstsq(others, own)[0]) < _ROUND_OFF)

    def interchangeable(self) -> list[int]:
        return list(filter(self.is_imitated, range(len(self.constants))))

    def only_shifts(self, k: int) -> bool:
        """Whether the constant only adds a number to a right side, as a does in k*(u - a)."""
        return not np.ptp(self.sensitivity(k).reshape(-1, _COUNT), axis=1).any()

    def has_no_sign(self, k: int) -> bool:
        """Whether the constant's sign is without effect, as in c**2."""
        flipped = self.constants * np.where(np.arange(len(self.constants)) == k, -1, 1)
        return np.array_equal(self.right_sides(flipped), self.right_sides(self.constants))

    def _joined(self, parts: list[Array]) -> Array:
        joined = np.concatenate([np.broadcast_to(part, _COUNT) for part in parts])
        return np.nan_to_num(joined, posinf=0, neginf=0)
