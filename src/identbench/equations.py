"""The benchmark's equations, as declared by the files in pdes/.

LABEL = "Viscous Burgers"
TRUTH = {"u": {"u*u_x": -1.0, "u_xx": 0.1}}    # in Type-S terms
ORDERS = (6, 4)                                # (p, q) of its dictionaries
NEW_START_EACH_TRIAL = True                    # optional

def solve(rng: Generator) -> Trajectory: ...
"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from identbench.errors import InputError, describe
from identbench.noise import WHITE, add_noise
from identbench.plugins import load_file, locate
from identbench.problem import Trajectory
from identbench.seeds import noise_seed, start_generator
from identbench.terms import Equations, Term


@dataclass(frozen=True)
class Pde:
    name: str
    path: Path
    label: str
    truth: Equations
    orders: tuple[int, int]
    new_start_each_trial: bool
    solve: Callable[[np.random.Generator], Trajectory]

    def dictionary(self, kind: str) -> str:
        return f"{kind}({self.orders[0]},{self.orders[1]})"

    def clean(self, study: int, trial: int = 0) -> Trajectory:
        own_start = trial if self.new_start_each_trial else None
        return self.solve(start_generator(study, self.name, own_start))

    def observe(
        self,
        clean: Trajectory,
        study: int,
        convention: str,
        nsr: float,
        trial: int,
        kind: str = WHITE,
    ) -> Trajectory:
        return add_noise(clean, convention, nsr, noise_seed(study, self.name, nsr, trial), kind)


def load_pde(name: str) -> Pde:
    path = locate("pdes", name)
    try:
        module = load_file(path)
        truth = {
            field: {str(Term.parse(term)): float(value) for term, value in equation.items()}
            for field, equation in module.TRUTH.items()
        }
        p, q = module.ORDERS
        varies = getattr(module, "NEW_START_EACH_TRIAL", False)
        return Pde(name, path, str(module.LABEL), truth, (p, q), varies, module.solve)
    except Exception as error:
        raise InputError(f"the equation file {path} is unusable: {describe(error)}") from error
