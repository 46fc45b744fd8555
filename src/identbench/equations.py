"""The benchmark's equations, as declared by the files in pdes/.

LABEL = "Viscous Burgers"
TRUTH = {"u": {"u*u_x": -1.0, "u_xx": 0.1}}    # in Type-S terms
ORDERS = (6, 4)                                # (p, q) of its dictionaries
NEW_START_EACH_TRIAL = True                    # optional, like the next three
VARIATION = {"u": {"u_xx": lambda t, x: ...}}  # multiplies that coefficient of TRUTH
FUNCTIONS = ["sin(u)", "exp(u)"]               # further factors of its dictionary
WEAK_TRUTH = {"w": {"(u*w)_x": -1.0, ...}}     # in Type-W terms, if Leibniz's rule is not enough

def solve(rng: Generator) -> Trajectory | list[Trajectory]: ...    # one run, or several

A file that draws a new equation in each trial has TRUTH = {"u": {}}, and returns a `Drawn`. One
whose trials share a start in the S-IDENT paper also has `solve_as_in_paper(rng)`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

import numpy as np

from identbench.errors import InputError, describe
from identbench.found import Profiles
from identbench.noise import WHITE, add_noise
from identbench.plugins import load_file, locate, plugin_name
from identbench.problem import Array, Trajectory
from identbench.seeds import noise_seed, start_generator
from identbench.terms import Equations, Term, rate_of

Variation = dict[str, dict[str, Callable[..., Array]]]  # by field and term: (t, x[, y]) ↦ factor
Solve = Callable[[np.random.Generator], Trajectory | Sequence[Trajectory]]


@dataclass(frozen=True)
class Pde:
    """One file of pdes/. A coefficient that varies is its value in `truth` times its variation."""

    name: str
    path: Path
    label: str
    truth: Equations
    orders: tuple[int, int]
    new_start_each_trial: bool
    solve: Solve
    variation: Variation = field(default_factory=dict)
    functions: tuple[str, ...] = ()
    solve_as_in_paper: Solve | None = None
    weak_truth: Equations = field(default_factory=dict)

    def __hash__(self) -> int:
        return hash(self.path)

    @property
    def fields(self) -> set[str]:
        """The fields that are measured. The u_t of a second-order equation is not."""
        return self.truth.keys() - set(map(rate_of, self.truth))

    @property
    def drawn(self) -> bool:
        """Whether each trial has an equation of its own, which its run carries."""
        return not any(self.truth.values())

    def as_in_paper(self) -> Self:
        """With the one start that the paper's trials share, if the file has such a start."""
        if self.solve_as_in_paper is None:
            return self
        return replace(self, solve=self.solve_as_in_paper, new_start_each_trial=False)

    def dictionary(self, kind: str) -> str:
        """Its dictionary of the kind "S" or "W", as a text such as "S(6,4)"."""
        return f"{kind}({self.orders[0]},{self.orders[1]})"

    def runs(self, study: int, trial: int = 0) -> tuple[Trajectory, ...]:
        """The clean runs of a trial in the study with this seed. Most equations have one."""
        own_start = trial if self.new_start_each_trial else None
        solved = self.solve(start_generator(study, self.name, own_start))
        return tuple(solved) if isinstance(solved, Sequence) else (solved,)

    def clean(self, study: int, trial: int = 0) -> Trajectory:
        """The first of `runs`."""
        return self.runs(study, trial)[0]

    def observe(
        self,
        clean: Trajectory,
        study: int,
        convention: str,
        nsr: float,
        trial: int,
        kind: str = WHITE,
    ) -> Trajectory:
        """`clean` with the noise that the study adds to a trial's first run."""
        return add_noise(clean, convention, nsr, noise_seed(study, self.name, nsr, trial), kind)

    def profiles(self, run: Trajectory) -> Profiles:
        """The coefficients that vary, by field and term: arrays that broadcast to the run's."""
        mesh = np.meshgrid(run.t, *run.space, indexing="ij", sparse=True)
        return {
            name: {term: self.truth[name][term] * factor(*mesh) for term, factor in terms.items()}
            for name, terms in self.variation.items()
        }


def load_pde(name: str) -> Pde:
    """The equation of this name in pdes/, or an InputError."""
    return read_pde(plugin_name(name), locate("pdes", name))


def read_pde(name: str, path: Path) -> Pde:
    """The equation in a file, or an InputError."""
    try:
        module = load_file(path)
        truth, weak = _canonical(module.TRUTH), _canonical(getattr(module, "WEAK_TRUTH", {}))
        variation = {
            key: {str(Term.parse(term)): factor for term, factor in terms.items()}
            for key, terms in getattr(module, "VARIATION", {}).items()
        }
        for key, terms in variation.items():
            if strays := sorted(terms.keys() - truth.get(key, {}).keys()):
                raise ValueError(f"VARIATION names {strays[0]}, which TRUTH lacks for {key}")
        p, q = module.ORDERS
        anew = getattr(module, "NEW_START_EACH_TRIAL", False)
        functions = tuple(getattr(module, "FUNCTIONS", ()))
        label, papers = str(module.LABEL), getattr(module, "solve_as_in_paper", None)
        return Pde(
            name, path, label, truth, (p, q), anew, module.solve, variation, functions, papers, weak
        )
    except Exception as error:
        raise InputError(f"the equation file {path} is unusable: {describe(error)}") from error


def _canonical(equations: Equations) -> Equations:
    return {
        key: {str(Term.parse(term)): float(value) for term, value in equation.items()}
        for key, equation in equations.items()
    }
