"""Expands the experiments of the configuration into cells: who meets which data, how often."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Any, Self

from identbench.adapters import Adapter, adapters
from identbench.equations import Pde, load_pde
from identbench.errors import InputError
from identbench.noise import WHITE, Noise, load_noises
from identbench.plugins import discover, shown_if_local
from identbench.sampling import WHOLE, parse_sampling
from identbench.study.choices import DRAWN, TUNED, Choice, Occasion, read_choices
from identbench.study.config import Config, require_known
from identbench.study.jobs import ELSEWHERE, Cell, Condition, Submission

_Plugins = Mapping[str, Adapter | Pde | Noise]


@dataclass
class Demand:
    """What the experiments ask of one cell. Each takes the first of its trials."""

    experiments: dict[str, int] = field(default_factory=dict)  # the number that each takes
    paper_trials: int = 0
    forecasts: int = 0  # the answers of so many trials are solved from another start

    @property
    def trials(self) -> int:
        return max(self.experiments.values(), default=0)

    def of(self, part: str) -> range:
        if part == "paper":
            return range(self.paper_trials)
        return range(self.paper_trials, self.trials)


def asking_for(trial: int, experiments: Mapping[str, int]) -> str:
    """The column `experiments` of this trial, given those of its cell's Demand."""
    return " ".join(name for name, trials in experiments.items() if trial < trials)


@dataclass(frozen=True)
class Study:
    config: Config
    adapters: Mapping[str, Adapter]  # the submissions too
    pdes: Mapping[str, Pde]

    @classmethod
    def of(cls, config: Config, submissions: Iterable[Submission] = ()) -> Self:
        entered = adapters() | {submission.name: submission for submission in submissions}
        return cls(config, entered, {name: load_pde(name) for name in discover("pdes")})

    @cached_property
    def submissions(self) -> Mapping[str, Submission]:
        return {name: own for name, own in self.adapters.items() if isinstance(own, Submission)}

    @cached_property
    def noises(self) -> Mapping[str, Noise]:
        return load_noises()

    @cached_property
    def choices(self) -> Mapping[str, Mapping[Occasion, Choice]]:
        """By method. A user's file does not inherit those of a bundled method of its name."""
        return {
            name: read_choices(name, local_only=bool(shown_if_local(adapter.path)))
            for name, adapter in self.adapters.items()
            if adapter.grid
        }

    def cells(self) -> dict[Cell, Demand]:
        self._check_names()
        demands: dict[Cell, Demand] = {}
        for name, experiment in self._experiments().items():
            for cell in filter(self._in_subset, self._cells_of(experiment)):
                if trials := self._trials(experiment, cell):
                    demand = demands.setdefault(cell, Demand())
                    demand.experiments[name] = trials
                    if experiment.get("paper"):
                        demand.paper_trials = max(demand.paper_trials, trials)
                    if self._draws_starts(cell.pde, cell.paper_start):
                        demand.forecasts = max(demand.forecasts, experiment.get("forecasts", 0))
        if not demands:
            raise InputError("configuration: no experiment has a fit in this subset; widen it")
        return dict(sorted(demands.items()))

    def observations(
        self, pde: str, paper_start: bool, convention: str, part: str
    ) -> list[tuple[Condition, int]]:
        """The conditions and their trial counts, whatever methods are present."""
        wanted: dict[Condition, int] = {}
        for experiment in self._meeting(pde, paper_start):
            in_part = experiment.get("paper") or part != "paper"
            if in_part and convention in experiment.get("conventions", ["std"]):
                for condition in self._conditions(experiment, pde):
                    trials = self._distinct(pde, condition, experiment)
                    wanted[condition] = max(wanted.get(condition, 0), trials)
        return sorted(wanted.items())

    def starts(self, pde: str, paper_start: bool) -> int:
        """How many different starts the experiments need. A forecast takes the next trial's."""
        if not self._draws_starts(pde, paper_start):
            return 1
        experiments = self._meeting(pde, paper_start)
        return max(max(self._most_trials(e), e.get("forecasts", 0) + 1) for e in experiments)

    def parameters(self, cell: Cell) -> dict[str, Any]:
        variants = self.config.get("variants", {}).get(cell.method, {})
        return {**self.tuned(cell), **variants.get(cell.variant, {})}

    def tuned(self, cell: Cell) -> dict[str, Any]:
        """The parameters that were set for this cell's equation alone."""
        given = self.config.get("tuned", {}).get(cell.method, {}).get(cell.pde, {})
        return given | choice.setting if (choice := self._choice(cell)) else given

    def is_tuned(self, cell: Cell) -> bool:
        """Whether its parameters were chosen for it, even if the defaults then won."""
        return self._choice(cell) is not None or bool(self.tuned(cell))

    def _choice(self, cell: Cell) -> Choice | None:
        choices = self.choices.get(cell.method, {}) if cell.variant == TUNED else {}
        return choices.get(self.occasion(cell))

    def occasion(self, cell: Cell) -> Occasion:
        pde = DRAWN if self.pdes[cell.pde].drawn else cell.pde
        return Occasion(cell.dictionary[0], pde, cell.noise, cell.sampling, cell.nsr)

    def _experiments(self) -> dict[str, Config]:
        experiments = self.config["experiments"]
        chosen = self.config.get("only") or experiments
        return {name: experiment for name, experiment in experiments.items() if name in chosen}

    def _meeting(self, pde: str, paper_start: bool) -> list[Config]:
        """The experiments that use this equation with this kind of start."""
        return [
            experiment
            for experiment in self.config["experiments"].values()
            if pde in self._equations(experiment)
            and self._takes_paper_start(experiment, pde) == paper_start
        ]

    def _takes_paper_start(self, experiment: Config, pde: str) -> bool:
        wished = experiment.get("paper_start", experiment.get("paper", False))
        return bool(wished) and self.pdes[pde].solve_as_in_paper is not None

    def _draws_starts(self, pde: str, paper_start: bool) -> bool:
        return self.pdes[pde].new_start_each_trial and not paper_start

    def _cells_of(self, experiment: Config) -> Iterator[Cell]:
        for entry, kind, pde, convention in product(
            self._entries(experiment),
            dict.fromkeys(experiment.get("dictionaries", ["S"])),
            self._equations(experiment),
            dict.fromkeys(experiment.get("conventions", ["std"])),
        ):
            method, _, variant = entry.partition("/")
            at_its_best = "track" in experiment and self.choices.get(method)
            variant = variant or (TUNED if at_its_best else "default")
            if kind in self.adapters[method].dictionaries:
                entered = (method, variant, self.pdes[pde].dictionary(kind))
                start = self._takes_paper_start(experiment, pde)
                for noise, sampling, nsr in self._conditions(experiment, pde):
                    yield Cell(*entered, pde, convention, nsr, noise, sampling, start)

    def _entries(self, experiment: Config) -> list[str]:
        entries = self._expanded(experiment, "methods", self.adapters)
        if "track" in experiment and "only" in self.config:  # then a variant may take part
            named = self.config.get("methods", [])
            entries += [entry for entry in named if entry.partition("/")[0] in entries]
        left_out = {*experiment.get("except", []), *self.submissions}
        return [entry for entry in entries if entry.partition("/")[0] not in left_out] + [
            f"{name}/{ELSEWHERE}"
            for name, submission in self.submissions.items()
            if experiment.get("track") in submission.tracks
            and submission.seed == self.config["seed"]
        ]

    def _equations(self, experiment: Config) -> list[str]:
        return self._expanded(experiment, "equations", self.pdes)

    def _expanded(self, experiment: Config, key: str, known: _Plugins) -> list[str]:
        """The experiment's list under this key, with `all` written out.

        A user's own file is part of `all` even if it has the name of one that is on request.
        """
        left_out = self.config.get("on_request", {}).get(key, [])
        everything = [n for n in known if n not in left_out or shown_if_local(known[n].path)]
        names = (n for name in experiment[key] for n in (everything if name == "all" else [name]))
        return list(dict.fromkeys(names))

    def _conditions(self, experiment: Config, pde: str) -> list[Condition]:
        """Those within the subset."""
        return [
            Condition(noise, sampling, nsr)
            for noise, nsr in self._noises(experiment, pde)
            for sampling in dict.fromkeys(experiment.get("samplings", [WHOLE]))
            if nsr in self.config.get("levels", [nsr])
        ]

    def _noises(self, experiment: Config, pde: str) -> list[tuple[str, float]]:
        kinds, levels = [WHITE], experiment["levels"]
        if "noises" in experiment:
            kinds = self._expanded(experiment, "noises", self.noises)
        if levels == "usual":
            return [(kind, self.noises[kind].usual_level) for kind in kinds]
        levels = levels[pde] if isinstance(levels, dict) else levels
        return list(product(kinds, sorted(set(map(float, levels)))))

    def _in_subset(self, cell: Cell) -> bool:
        return _selects(self.config, cell)

    def _trials(self, experiment: Config, cell: Cell) -> int:
        caps = [cap["trials"] for cap in experiment.get("caps", []) if _selects(cap, cell)]
        if cell.method in self.submissions:
            caps.append(self.submissions[cell.method].trials(cell))
        condition = Condition(cell.noise, cell.sampling, cell.nsr)
        return min([self._distinct(cell.pde, condition, experiment), *caps])

    def _distinct(self, pde: str, condition: Condition, experiment: Config) -> int:
        """Whole and without noise, the trials of an equation with a fixed start are the same."""
        is_clean = condition.nsr == 0 and condition.sampling == WHOLE
        if is_clean and not self._draws_starts(pde, self._takes_paper_start(experiment, pde)):
            return 1
        return self._most_trials(experiment)

    def _most_trials(self, experiment: Config) -> int:
        most = self.config["trials"]
        return int(min(most, experiment.get("trials") or most))

    def _check_names(self) -> None:
        config, experiments = self.config, self.config["experiments"].values()
        variants, tuned = config.get("variants", {}), config.get("tuned", {})
        require_known("method", [*variants, *tuned], self.adapters)
        require_known("equation", [pde for by_pde in tuned.values() for pde in by_pde], self.pdes)
        require_known("experiment", config.get("only", []), config["experiments"])
        caps = [cap for experiment in experiments for cap in experiment.get("caps", [])]
        for section in (config, config.get("on_request", {}), *experiments, *caps):
            require_known("noise", section.get("noises", []), ["all", *self.noises])
            require_known("equation", section.get("equations", []), ["all", *self.pdes])
            for entry in (*section.get("methods", []), *section.get("except", [])):
                method, slash, variant = entry.partition("/")
                require_known("method", [method], ["all", *self.adapters])
                if slash:
                    known = ["default", TUNED, *variants.get(method, {})]
                    require_known(f"variant of {method}", [variant], known)
        levels = set()
        for experiment in experiments:
            equations = self._equations(experiment)
            for sampling in set(experiment.get("samplings", [])) - {WHOLE}:
                parse_sampling(sampling)
            if isinstance(experiment["levels"], dict):
                require_known("equation", experiment["levels"], self.pdes)
                require_known("equation among the levels", equations, experiment["levels"])
            levels |= {nsr for pde in equations for _, nsr in self._noises(experiment, pde)}
        require_known("noise level", config.get("levels", []), sorted(levels))


def _selects(section: Config, cell: Cell) -> bool:
    """Whether the section's lists of names, where it has them, take in the cell."""
    names = {
        "methods": {"all", cell.method, f"{cell.method}/{cell.variant}"},
        "equations": {"all", cell.pde},
        "dictionaries": {"all", cell.dictionary[0]},
    }
    return all(names[key].intersection(section.get(key, ["all"])) for key in names)
