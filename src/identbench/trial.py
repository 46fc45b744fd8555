"""One trial of the benchmark: the problem that a method sees, and the scores of its answer.

trial = Trial.draw("wave", nsr=0.05, noise="white", seed=1, number=0)
scores = trial.scores(fit(trial.problem, trial.rng))
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, Self

import numpy as np

from identbench.capabilities import not_handled
from identbench.checking import in_terms_of
from identbench.equations import Pde, load_pde
from identbench.found import Found, Profiles
from identbench.gaps import without_gaps
from identbench.noise import WHITE, add_noise_to_runs
from identbench.problem import Drawn, Problem, Trajectory
from identbench.sampling import WHOLE, sample_runs
from identbench.scoring import Comparison, compare, load_metrics
from identbench.seeds import method_seed, noise_seed

_runs = lru_cache(maxsize=128)(Pde.runs)  # ten starts of a dozen equations


def measured(
    clean: Sequence[Trajectory], convention: str, nsr: float, seed: int, noise: str, sampling: str
) -> list[Trajectory]:
    """The runs with their noise, of which the sampling then keeps a part."""
    return sample_runs(add_noise_to_runs(clean, convention, nsr, seed, noise), sampling, seed)


@dataclass(frozen=True, eq=False)
class Trial:
    """A method may be handed `problem` and `rng`, and nothing else of this.

    Attributes:
        pde: The equation. If its file draws equations, it has the truth of this trial.
        clean: Its runs without noise.
        problem: The noisy runs with a dictionary. It neither forces nor forbids a form.
        method_seed: The seed of `rng`.
    """

    pde: Pde
    clean: Sequence[Trajectory]
    problem: Problem
    method_seed: int

    @classmethod
    def draw(
        cls,
        equation: str,
        nsr: float,
        noise: str = WHITE,
        *,
        seed: int,
        number: int = 0,
        dictionary: str = "S",
        convention: str = "std",
        sampling: str = WHOLE,
        paper_start: bool = False,
    ) -> Self:
        """The trial of this `number` in the study with this `seed`, as the workflow poses it.

        Args:
            equation: A name in pdes/.
            nsr: The noise-to-signal ratio, as a fraction.
            noise: A kind in noises/, such as "lagged" or "lagged/long".
            dictionary: "S" or "W" for the equation's own orders, or a text such as "S(2,2)".
            convention: "std", "rms" or "centered".
            sampling: The part of the data that is kept, such as "10-frames" or "5000-points".
            paper_start: Whether to take the start that the paper's trials share, if they do.
        """
        pde = load_pde(equation).as_in_paper() if paper_start else load_pde(equation)
        clean = _runs(pde, seed, number if pde.new_start_each_trial else 0)
        draw = noise_seed(seed, pde.name, nsr, number)
        noisy = measured(clean, convention, nsr, draw, noise, sampling)
        named = pde.dictionary(dictionary) if dictionary in ("S", "W") else dictionary
        return cls.of(pde, clean, noisy, named, method_seed(seed, number))

    @classmethod
    def of(
        cls,
        pde: Pde,
        clean: Sequence[Trajectory],
        noisy: Sequence[Trajectory],
        dictionary: str,
        method_seed: int,
    ) -> Self:
        """The trial on runs that are at hand, with a dictionary such as "S(6,4)"."""
        if isinstance(clean[0], Drawn):
            pde = replace(pde, truth=clean[0].truth)
        # Few methods take further factors in Type-W, so there they come only if they are needed.
        plain = noisy[0].pose(dictionary).dictionary
        functions = pde.functions if plain.kind == "S" or not plain.express(pde.truth) else ()
        problem = noisy[0].pose(dictionary, functions=functions, further_runs=noisy[1:])
        return cls(pde, clean, problem, method_seed)

    @property
    def rng(self) -> np.random.Generator:
        """The method's generator, in its first state."""
        return np.random.default_rng(self.method_seed)

    def problem_for(self, handles: Collection[str]) -> Problem:
        """The problem for a method with these HANDLES: filled, unless it takes gaps."""
        return self.problem if "gaps" in handles else self._filled

    @cached_property
    def _filled(self) -> Problem:
        return without_gaps(self.problem)

    @cached_property
    def truth(self) -> Found | None:
        """The right answer in the problem's dictionary, or None if that cannot express it."""
        dictionary = self.problem.dictionary
        weak = dictionary.kind == "W" and self.pde.weak_truth
        if (equations := dictionary.express(weak or self.pde.truth)) is None:
            return None
        profiles: Profiles = {}
        for key, terms in self.pde.profiles(self.clean[0]).items():
            for term, profile in terms.items():
                # Type-W must hold a varying term by itself, as it holds u u_x = (u²)_x / 2.
                if (alone := dictionary.express({key: {term: 1.0}})) is None:
                    return None
                [(name, scale)] = alone[key].items()
                profiles.setdefault(key, {})[name] = scale * profile
                equations[key][name] = float(np.mean(scale * profile))
        return Found(equations, profiles=profiles)

    def obstacle(self, handles: Collection[str]) -> str:
        """Why a method with these HANDLES cannot express the equation. Empty if it can."""
        if self.truth is None:
            return f"{self.problem.dictionary} cannot express the equation"
        forms = {
            "second-order": self.pde.fields != self.pde.truth.keys(),
            "varying": bool(self.pde.variation),
        }
        lacking = not_handled(handles, self.problem, forms)
        return lacking and f"the method does not take {lacking}"

    def compare(self, found: Any) -> dict[str, Comparison]:
        """Each true equation beside the one found. Profiles are judged on the first run's grid.

        If the data were only a part of that grid, they are judged by their means. `found` is
        anything that a method may return.
        """
        truth = self.truth or Found(self.pde.truth, profiles=self.pde.profiles(self.clean[0]))
        found = in_terms_of(self.problem.dictionary, found)
        on_its_grid = self.problem.shape == self.clean[0].shape
        return compare(found, truth, self.clean[0] if on_its_grid else None)

    def scores(self, found: Any) -> dict[str, float | bool]:
        """The value of each metric in metrics/, by the name of its column."""
        comparisons = self.compare(found).values()
        return {name: metric.over(comparisons) for name, metric in load_metrics().items()}
