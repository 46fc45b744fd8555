"""A sparse model: coefficients for some columns of a dictionary, and how good they are."""

from collections.abc import Iterator, Sequence
from typing import Any, Self

from identbench.problem import Array
from identbench.regression.gram import Gram
from identbench.terms import Equation


class Model:
    """It unpacks as `coefficients, score`.

    Attributes:
        coefficients: One for each column in `support`.
        score: Lower is better.
        support: The columns that were fitted; all of them unless given.
    """

    def __init__(
        self, coefficients: Array, score: float, support: tuple[int, ...] | None = None
    ) -> None:
        self.coefficients, self.score = coefficients, score
        self.support = tuple(range(len(coefficients))) if support is None else support

    @classmethod
    def on(cls, gram: Gram, support: tuple[int, ...]) -> Self:
        """Least squares on these columns, scored by ‖b − F c‖² / ‖b‖²."""
        solution = gram.solve(support)
        return cls(gram.coefficients(support, solution), gram.residual(support, solution), support)

    @property
    def residual(self) -> float:
        """The score of a model made by `on`."""
        return self.score

    def __iter__(self) -> Iterator[Any]:
        return iter((self.coefficients, self.score))

    def used(self) -> dict[int, float]:
        """The coefficients other than zero, by column."""
        return {
            self.support[i]: float(self.coefficients[i]) for i in self.coefficients.nonzero()[0]
        }

    def equation(self, names: Sequence[str]) -> Equation:
        """The same by term, given the name of every column."""
        return {names[column]: value for column, value in self.used().items()}
