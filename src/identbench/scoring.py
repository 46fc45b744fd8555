"""Applies the files in metrics/ to the equations found.

    LABEL = "TPR"

    def score(fit: Comparison) -> float | bool: ...

A metric scores one equation. For a system, numbers are averaged and booleans must all hold.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import nan
from statistics import fmean

import numpy as np

from identbench.errors import InputError, describe
from identbench.plugins import discover, load_file
from identbench.terms import Equation, Equations


@dataclass(frozen=True)
class Comparison:
    """One equation as found and as it is. `r2` is what the method reported, or NaN."""

    found: Equation
    truth: Equation
    r2: float = nan


@dataclass(frozen=True)
class Metric:
    label: str
    score: Callable[[Comparison], float | bool]

    def __call__(self, found: Equations, truth: Equations, r2: dict[str, float]) -> float | bool:
        values = [self.score(Comparison(found.get(f, {}), truth[f], r2.get(f, nan))) for f in truth]
        return all(values) if isinstance(values[0], bool | np.bool_) else fmean(values)


def load_metrics() -> dict[str, Metric]:
    """Metrics by the name of their column in the table of trials."""
    metrics = {}
    for name, path in discover("metrics").items():
        try:
            module = load_file(path)
            metrics[name.replace("-", "_")] = Metric(getattr(module, "LABEL", name), module.score)
        except Exception as error:
            raise InputError(f"the metric file {path} is unusable: {describe(error)}") from error
    return metrics
