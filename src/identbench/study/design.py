"""Expands the experiments of the configuration into cells: who meets which data, how often."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple, Self

from identbench.adapters import Adapter, adapters
from identbench.equations import Pde, load_pde
from identbench.errors import InputError
from identbench.noise import WHITE, Noise, load_noises
from identbench.plugins import discover, shown_if_local
from identbench.study.config import Config, require_known

_Plugins = Mapping[str, Adapter | Pde | Noise]


class Cell(NamedTuple):
    method: str
    variant: str
    dictionary: str
    pde: str
    convention: str
    nsr: float
    noise: str = WHITE


@dataclass
class Demand:
    """What the experiments ask of one cell. The paper's trials are the first ones."""

    experiments: list[str] = field(default_factory=list)
    trials: int = 0
    paper_trials: int = 0

    def of(self, part: str) -> range:
        if part == "paper":
            return range(self.paper_trials)
        return range(self.paper_trials, self.trials)


@dataclass(frozen=True)
class Design:
    config: Config
    adapters: Mapping[str, Adapter]
    pdes: Mapping[str, Pde]

    @classmethod
    def of(cls, config: Config) -> Self:
        return cls(config, adapters(), {name: load_pde(name) for name in discover("pdes")})

    @cached_property
    def noises(self) -> Mapping[str, Noise]:
        return load_noises()

    def cells(self) -> dict[Cell, Demand]:
        self._check_names()
        demands: dict[Cell, Demand] = {}
        for name, experiment in self._experiments().items():
            for cell in filter(self._in_subset, self._cells_of(experiment)):
                demand = demands.setdefault(cell, Demand())
                trials = self._trials(experiment, cell)
                demand.experiments.append(name)
                demand.trials = max(demand.trials, trials)
                if experiment.get("paper"):
                    demand.paper_trials = max(demand.paper_trials, trials)
        if not any(demand.trials for demand in demands.values()):
            raise InputError("configuration: no experiment has a fit in this subset; widen it")
        return {cell: demand for cell, demand in sorted(demands.items()) if demand.trials}

    def observations(self, pde: str, convention: str, part: str) -> list[tuple[str, float, int]]:
        """Kinds and levels of noise, and their trial counts, whatever methods are present."""
        wanted: dict[tuple[str, float], int] = {}
        for experiment in self.config["experiments"].values():
            if (
                (experiment.get("paper") or part != "paper")
                and pde in self._equations(experiment)
                and convention in experiment.get("conventions", ["std"])
            ):
                for noise, nsr in self._noises(experiment, pde):
                    trials = self._distinct(pde, nsr, experiment)
                    wanted[noise, nsr] = max(wanted.get((noise, nsr), 0), trials)
        return [(*key, trials) for key, trials in sorted(wanted.items())]

    def starts(self, pde: str) -> int:
        """How many different starts of this equation the experiments need."""
        if not self.pdes[pde].new_start_each_trial:
            return 1
        experiments = self.config["experiments"].values()
        return max(self._most_trials(e) for e in experiments if pde in self._equations(e))

    def parameters(self, cell: Cell) -> dict[str, Any]:
        variants = self.config.get("variants", {}).get(cell.method, {})
        return {**self.tuned(cell), **variants.get(cell.variant, {})}

    def tuned(self, cell: Cell) -> dict[str, Any]:
        return self.config.get("tuned", {}).get(cell.method, {}).get(cell.pde, {})

    def _experiments(self) -> dict[str, Config]:
        experiments = self.config["experiments"]
        chosen = self.config.get("only") or experiments
        return {name: experiment for name, experiment in experiments.items() if name in chosen}

    def _cells_of(self, experiment: Config) -> Iterator[Cell]:
        for entry, kind, pde, convention in product(
            self._entries(experiment),
            dict.fromkeys(experiment.get("dictionaries", ["S"])),
            self._equations(experiment),
            dict.fromkeys(experiment.get("conventions", ["std"])),
        ):
            method, _, variant = entry.partition("/")
            if kind in self.adapters[method].dictionaries:
                dictionary = self.pdes[pde].dictionary(kind)
                entered = (method, variant or "default", dictionary)
                for noise, nsr in self._noises(experiment, pde):
                    yield Cell(*entered, pde, convention, nsr, noise)

    def _entries(self, experiment: Config) -> list[str]:
        entries = self._expanded(experiment, "methods", self.adapters)
        return [e for e in entries if e.partition("/")[0] not in experiment.get("except", [])]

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

    def _noises(self, experiment: Config, pde: str) -> list[tuple[str, float]]:
        """Kinds and levels, within the subset."""
        return [
            (noise, nsr)
            for noise, nsr in self._all_noises(experiment, pde)
            if nsr in self.config.get("levels", [nsr])
        ]

    def _all_noises(self, experiment: Config, pde: str) -> list[tuple[str, float]]:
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
        return min([self._distinct(cell.pde, cell.nsr, experiment), *caps])

    def _distinct(self, pde: str, nsr: float, experiment: Config) -> int:
        """Without noise, the trials of an equation with a fixed start are all the same."""
        if nsr == 0 and not self.pdes[pde].new_start_each_trial:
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
                    known = ["default", *variants.get(method, {})]
                    require_known(f"variant of {method}", [variant], known)
        levels = set()
        for experiment in experiments:
            equations = self._equations(experiment)
            if isinstance(experiment["levels"], dict):
                require_known("equation", experiment["levels"], self.pdes)
                require_known("equation among the levels", equations, experiment["levels"])
            levels |= {nsr for pde in equations for _, nsr in self._all_noises(experiment, pde)}
        require_known("noise level", config.get("levels", []), sorted(levels))


def _selects(section: Config, cell: Cell) -> bool:
    """Whether the section's lists of names, where it has them, take in the cell."""
    names = {
        "methods": {"all", cell.method, f"{cell.method}/{cell.variant}"},
        "equations": {"all", cell.pde},
        "dictionaries": {"all", cell.dictionary[0]},
    }
    return all(names[key].intersection(section.get(key, ["all"])) for key in names)
