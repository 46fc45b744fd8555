"""R² of the model on the method's own linear system, as the method reports it.

Each method builds another system, so R² compares fits within a method only. The empty model
predicts zero and has R² ≤ 0. A failed fit, or a method that reports none, has NaN.
"""

from identbench import Comparison

LABEL = "R²"


def score(fit: Comparison) -> float:
    return fit.r2
