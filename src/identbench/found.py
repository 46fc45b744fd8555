"""What a method returns."""

from dataclasses import dataclass, field
from math import nan
from typing import Any

from identbench.algebra.equation import sum_of
from identbench.algebra.systems import System, read_system
from identbench.problem import Fields
from identbench.terms import Equation, Equations, rate_of

VERDICTS = ("explained", "ambiguous", "approximate", "nothing", "unjudged")

Profiles = dict[str, Fields]  # by field and term: an array that broadcasts to (t, x[, y])


@dataclass(frozen=True)
class Candidate:
    """A model that was considered for one field.

    Attributes:
        equation: The coefficients by term.
        score: The method's own; lower is better.
        misfit: What the model leaves unexplained, as a multiple of what noise would leave.
    """

    equation: Equation
    score: float
    misfit: float = nan


@dataclass(frozen=True)
class Found:
    """The equations found: the rate of each key, as coefficients by term.

    A field of second order in time has two: {"u": {"u_t": 1.0}, "u_t": {"u_xx": 1.0}}.
    A coefficient that varies is given by its mean, and in full in `profiles`. All else is optional,
    and keyed like `equations`, or by field if it describes the data.

    A method may also give `equations`, or one field's, as text or as a SymPy expression.
    """

    equations: Equations
    r2: dict[str, float] = field(default_factory=dict)  # on the method's own linear system
    standard_errors: Equations = field(default_factory=dict)
    noise: dict[str, float] = field(default_factory=dict)  # estimated σ, in the field's units
    runners_up: dict[str, list[Candidate]] = field(default_factory=dict)  # best first
    scores: dict[str, float] = field(default_factory=dict)  # of the chosen model, as a Candidate's
    denoised: Fields = field(default_factory=dict, repr=False, compare=False)
    warnings: list[str] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)
    verdict: str = "unjudged"  # one of VERDICTS
    cause: str = ""  # in words, the likeliest reason for a verdict other than "explained"
    ladder: dict[str, list[Candidate]] = field(default_factory=dict)  # best by size, smallest first
    # By field and axis ("t", "x", "y"): the noise's correlation between neighbouring samples.
    noise_correlation: dict[str, dict[str, float]] = field(default_factory=dict)
    profiles: Profiles = field(default_factory=dict, repr=False, compare=False)
    profile_errors: Profiles = field(default_factory=dict, repr=False, compare=False)  # standard
    estimates: dict[str, float] = field(default_factory=dict)  # the constants of a named model
    estimate_errors: dict[str, float] = field(default_factory=dict)  # standard; inf: undetermined
    # On hidden blocks, as a share of the data's change: 0 is perfect, 1 is useless.
    prediction_error: float = field(default=nan, compare=False)

    def __post_init__(self) -> None:
        if isinstance(self.warnings, str):
            object.__setattr__(self, "warnings", [self.warnings] if self.warnings else [])

    @property
    def system(self) -> System:
        """The equations as objects, which print as text, LaTeX and SymPy. u_tt has the key u_t."""
        return read_system(self.equations, self.profiles)

    def __str__(self) -> str:
        return "\n".join(map(str, self.system.values()))


def proper(equations: Equations) -> Equations:
    """Without the equations that only say that u_t is the rate of u."""
    return {key: equations[key] for key in read_system(equations)}


def left_side(name: str, equations: Equations) -> str:
    """u_t for the key u, and u_tt for the key u_t of a second-order equation."""
    system = read_system(equations)
    return system[name].left if name in system else rate_of(name)


right_side = sum_of
