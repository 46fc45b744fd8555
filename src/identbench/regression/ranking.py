"""From the models that a search has scored to the answer of a method."""

from collections.abc import Iterable, Sequence
from math import isfinite, nan
from typing import Any, NamedTuple

import numpy as np

from identbench.dictionary import Dictionary
from identbench.found import Candidate, Found
from identbench.problem import Array
from identbench.regression.gram import Gram
from identbench.regression.model import Model

RUNNERS_UP = 3


class Sides(NamedTuple):
    """The rows and columns of an answer whose equations are not simply a dictionary's."""

    fields: tuple[str, ...]  # those whose rates stand on the left
    names: tuple[str, ...]  # of the terms on the right


def ranked(models: Iterable[Model]) -> list[Model]:
    """The best model of each support, best first. Ties keep their order."""
    best: dict[tuple[int, ...], Model] = {}
    for model in sorted(models, key=lambda model: model.score):
        best.setdefault(tuple(model.used()), model)
    return list(best.values())


def r_squared(gram: Gram, coefficients: Array) -> float:
    """R² of a system whose first column is the constant term; NaN if the target never varies."""
    variance = 1 - gram.target_cosines[0] ** 2
    if gram.target_norm == 0 or variance <= 0:
        return nan
    used = np.flatnonzero(coefficients)
    unit = coefficients[used] * gram.norms[used] / gram.target_norm
    explained = unit @ (2 * gram.target_cosines[used] - gram.cosines[np.ix_(used, used)] @ unit)
    return float(1 - max(1 - explained, 0) / variance)


def answer(
    dictionary: Dictionary | Sides,
    rankings: Sequence[list[Model]],
    r2: Sequence[float],
    warnings: Sequence[str] = (),
    **details: Any,
) -> Found:
    """`rankings` and `r2` have one entry per field."""
    names = dictionary.names
    by_field = dict(zip(dictionary.fields, rankings, strict=True))
    return Found(
        equations={field: models[0].equation(names) for field, models in by_field.items()},
        r2={field: value for field, value in zip(by_field, r2, strict=True) if isfinite(value)},
        scores={field: models[0].score for field, models in by_field.items()},
        runners_up={
            field: [Candidate(m.equation(names), m.score) for m in models[1 : 1 + RUNNERS_UP]]
            for field, models in by_field.items()
        },
        warnings=list(warnings),
        details=details,
    )
