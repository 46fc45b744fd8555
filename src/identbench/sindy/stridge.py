"""SINDy-PDE's search: thresholded ridge regression over a moving threshold (Rudy et al., 2017)."""

from functools import cache

import numpy as np

from identbench.errors import InputError
from identbench.problem import Array
from identbench.regression.gram import Gram
from identbench.regression.limits import require_number
from identbench.regression.ranking import Model, ranked
from identbench.sindy.compression import condition_number
from identbench.sindy.model import Search
from identbench.sindy.ridge import Ridge

THRESHOLDS = 25
PASSES = 10  # of ridge regression at one threshold
PENALTIES = {"condition": 0.001, "residual": 0.03}  # per term, times cond(F) or ‖b‖


class TrainSTRidge(Search):
    """Fits on the first `training_rows` rows, and scores by the residual norm on the others.

    Each term adds a penalty to the score. The threshold acts on the coefficients of unit columns,
    and climbs by `threshold_step` for as long as the score does not rise.
    """

    def __init__(
        self, training_rows: int, threshold_step: float, penalty: str, ridge: float
    ) -> None:
        if penalty not in PENALTIES:
            raise InputError(f"penalty must be {' or '.join(PENALTIES)}, not {penalty!r}")
        require_number("threshold_step", threshold_step, 1e-100, 1e100)
        require_number("ridge", ridge, 1e-8, 1)
        super().__init__()
        self.training_rows, self.threshold_step = training_rows, threshold_step
        self.penalty, self.ridge = penalty, ridge

    def rank(self, matrix: Array, targets: Array) -> list[list[Model]]:
        training, test = np.split(matrix, [self.training_rows])
        known, held_out = np.split(targets, [self.training_rows])
        if self.penalty == "condition":
            scales = np.full(targets.shape[1], condition_number(matrix))
        else:
            scales = np.linalg.norm(held_out, axis=0)
        grams = Gram.each(training.T @ training, known.T @ training, np.sum(known**2, axis=0))
        return [
            self._search(gram, test, target, PENALTIES[self.penalty] * scale)
            for gram, target, scale in zip(grams, held_out.T, scales, strict=True)
        ]

    def _search(self, gram: Gram, test: Array, target: Array, per_term: float) -> list[Model]:
        ridge = Ridge(gram, self.ridge)
        everything = tuple(np.flatnonzero(gram.norms).tolist())

        @cache
        def sizes(support: tuple[int, ...]) -> Array:
            return np.abs(ridge.solve(support)) * gram.target_norm

        @cache
        def scored(support: tuple[int, ...], system: Gram | Ridge) -> Model:
            coefficients = np.zeros(len(gram.norms))
            coefficients[list(support)] = gram.coefficients(support, system.solve(support))
            misfit = np.linalg.norm(target - test @ coefficients)
            return Model(coefficients, float(misfit + per_term * np.count_nonzero(coefficients)))

        def stridge(threshold: float) -> Model:
            if sizes(everything).max() < threshold:
                return scored(everything, ridge)
            support = everything
            for _ in range(PASSES):
                large = tuple(np.compress(sizes(support) >= threshold, support).tolist())
                if len(large) in (0, len(support)):  # the model is never empty
                    break
                support = large
            return scored(support, gram)

        best = scored(everything, gram)
        tried, threshold, step = [best], self.threshold_step, self.threshold_step
        for done in range(THRESHOLDS):
            tried.append(stridge(threshold))
            if tried[-1].score <= best.score:
                best = tried[-1]
            else:
                threshold = max(0, threshold - 2 * step)
                step *= 2 / (THRESHOLDS - done)
            threshold += step
        return ranked([best, *tried])
