"""From the supports of a sparse solver to one model: trimming, then Reduction in Residual (RR).

Both are as in section 2.3 of He and Kang, who take them from Weak-IDENT and GP-IDENT.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from identbench.errors import InputError
from identbench.regression.gram import Gram
from identbench.regression.model import Model
from identbench.regression.pursuit import group_sizes

TRIM_BY = ("coefficient", "contribution")


@dataclass(frozen=True)
class Trimming:
    """Drops the smallest term and refits, until none is under `threshold` times the largest.

    A term's size is |c| (by coefficient), or |c| times its column's norm (by contribution). A term
    of `width` adjacent columns has the norm of their sizes.
    """

    threshold: float
    by: str
    width: int = 1

    def __post_init__(self) -> None:
        if self.by not in TRIM_BY:
            raise InputError(f"trim_by must be one of {', '.join(TRIM_BY)}, not {self.by!r}")
        if not isinstance(self.threshold, int | float) or not 0 <= self.threshold <= 1:
            raise InputError(f"trim must be a number from 0 to 1, not {self.threshold!r}")

    def __call__(self, gram: Gram, model: Model) -> Model:
        while True:
            sizes = np.abs(model.coefficients)
            if self.by == "contribution":
                sizes *= gram.norms.take(model.support)
            sizes = group_sizes(sizes, self.width)
            least = sizes.argmin()
            if sizes[least] >= self.threshold * sizes.max():
                return model
            first = least * self.width
            model = Model.on(gram, model.support[:first] + model.support[first + self.width :])


def distinct(models: Sequence[Model]) -> list[Model]:
    """The first model of each support."""
    first: dict[tuple[int, ...], Model] = {}
    for model in models:
        first.setdefault(model.support, model)
    return list(first.values())


def reduction_in_residual(
    residuals: Sequence[float], lag: int, threshold: float
) -> tuple[int, list[float]]:
    """The index chosen, and the scores (Rₘ − Rₘ₊ₗ) / (l R₁) of all but the last `lag` models.

    The choice is the first score under the threshold or, if there is none, the least residual.
    """
    scale = lag * (residuals[0] or 1)
    scores = [(a - b) / scale for a, b in zip(residuals, residuals[lag:], strict=False)]
    under = (index for index, score in enumerate(scores) if score < threshold)
    return next(under, int(np.argmin(residuals))), scores
