"""Finds a method's best setting for each occasion of the tracks, on a development seed."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass, field
from functools import cache
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

from identbench.errors import InputError
from identbench.plugins import discover
from identbench.runner.environments import environment_of
from identbench.runner.harness import become_harness, end_with_harness
from identbench.study import store, tracks
from identbench.study.choices import Choice, Occasion, Setting
from identbench.study.design import Study
from identbench.study.digests import Sources, digest
from identbench.study.jobs import Cell
from identbench.study.refit import Refitter

ROUNDS = (range(2), range(2, 4), range(4, 6))  # the trials of each; the better half goes on
HOPELESS = 2  # levels in a row with nothing recovered, after which the higher ones are not tried

_SOURCES = Sources()
_UNANSWERED = "no answer"  # beside the metrics, for a fit that declined or failed

Scores = dict[str, float | bool]
Fit = Callable[[Cell, int, Setting], Scores | None]  # None if the method cannot be asked


class Sweep(NamedTuple):
    """One method's occasions that differ in the level alone, with their cells' trial counts."""

    method: str
    occasions: dict[Occasion, dict[Cell, int]]

    @property
    def equations(self) -> set[str]:
        return {cell.pde for cells in self.occasions.values() for cell in cells}


class Tuned(NamedTuple):
    """If every fit of a sweep failed, it has no choices, and the first reason as its failure."""

    method: str
    choices: dict[Occasion, Choice]
    failure: str = ""


@dataclass
class _Entrant:
    setting: Setting
    scores: list[Scores] = field(default_factory=list)

    @property
    def recovered(self) -> int:
        return sum(bool(s["exact"]) for s in self.scores)

    @property
    def merit(self) -> tuple[int, float, float, float]:
        """Recoveries decide, then how many answers there are, how near, and their coefficients."""
        unanswered = sum(s.get(_UNANSWERED, 0) for s in self.scores)
        nearness = sum(s["tpr"] * s["ppv"] for s in self.scores)
        return self.recovered, -unanswered, round(nearness, 9), -sum(s["e_in"] for s in self.scores)


def sweeps_of(study: Study, methods: Collection[str], chosen: Collection[str]) -> list[Sweep]:
    """What these methods meet on the `chosen` tracks, in the order of the equations."""
    groups: dict[tuple, dict[Occasion, dict[Cell, int]]] = defaultdict(dict)
    for track in chosen:
        for cell, trials in tracks.trials_of(study, tracks.declared(study.config)[track]).items():
            if cell.method in methods:
                at = study.occasion(cell)
                group = groups[at.pde, at.noise, at.sampling, cell.method, at.dictionary]
                cells, plain = group.setdefault(at, {}), cell._replace(variant="default")
                cells[plain] = max(cells.get(plain, 0), trials)
    return [Sweep(key[3], dict(sorted(groups[key].items()))) for key in sorted(groups)]


def tune_all(sweeps: list[Sweep], seed: int, cores: int) -> Iterator[Tuned]:
    """As they become ready.

    Raises:
        InputError: An adapter cannot be imported, or a process was killed.
    """
    become_harness()
    with ProcessPoolExecutor(cores, get_context("spawn"), end_with_harness) as pool:
        try:
            for ready in as_completed([pool.submit(_tune_here, one, seed) for one in sweeps]):
                yield ready.result()
        except BrokenProcessPool:
            raise InputError("a tuning process was killed; the same command goes on") from None
        finally:
            pool.shutdown(cancel_futures=True)


def tune(series: Sweep, settings: list[Setting], fit: Fit, seed: int) -> dict[Occasion, Choice]:
    """From the lowest level up. An occasion that the method cannot express gets no choice."""
    choices: dict[Occasion, Choice] = {}
    for occasion, cells in series.occasions.items():
        latest = list(choices.values())[-HOPELESS:]
        if len(latest) == HOPELESS and not any(choice.recovered for choice in latest):
            choices[occasion] = Choice(latest[-1].setting, 0, 0, seed)
        elif (best := _race(cells, settings, fit)).scores:
            choices[occasion] = Choice(best.setting, best.recovered, len(best.scores), seed)
    return choices


def _race(cells: dict[Cell, int], settings: list[Setting], fit: Fit) -> _Entrant:
    """No cell gets more trials than it has on its track. Of equals, the first setting wins."""
    entrants = [_Entrant(setting) for setting in settings]
    for trials in ROUNDS:
        for cell, trial in ((c, n) for c, most in cells.items() for n in trials if n < most):
            for entrant in entrants:
                if (scores := fit(cell, trial, entrant.setting)) is not None:
                    entrant.scores.append(scores)
        entrants.sort(key=lambda entrant: entrant.merit, reverse=True)
        entrants = entrants[: (len(entrants) + 1) // 2]
        if len(entrants) == 1 or not entrants[0].recovered:
            break
    return entrants[0]


def _tune_here(sweep: Sweep, seed: int) -> Tuned:
    journal = _Journal(sweep, seed, _refitter(seed))
    choices = tune(sweep, [{}, *journal.adapter.grid], journal.fit, seed)
    if journal.failures and all(journal.failures):
        return Tuned(sweep.method, {}, journal.failures[0])
    return Tuned(sweep.method, choices)


class _Journal:
    """Keeps each fit of a sweep in a work file, so that an interrupted `tune` goes on from it."""

    def __init__(self, sweep: Sweep, seed: int, refitter: Refitter) -> None:
        study, self._refitter = refitter.study, refitter
        self.adapter, self._runner = study.adapters[sweep.method], refitter.runner(sweep.method)
        cells = [cell for cells in sweep.occasions.values() for cell in cells]
        self._sources = _SOURCES.behind_adapter(self.adapter.path) | _SOURCES.behind(
            Path(__file__),
            *(study.pdes[cell.pde].path for cell in cells),
            *(study.noises[cell.noise].path for cell in cells),
            *discover("metrics").values(),
        )
        own = environment_of(self.adapter.path)
        name = digest(
            [(cell, study.parameters(cell)) for cell in cells],
            [seed, study.config["limits"], own and own.versions, _SOURCES.digest(self._sources)],
        )
        self._file = store.WORK / "tune" / sweep.method / f"{name}.gz"
        resumed = store.is_current(self._file)
        self._fits = store.read_json(self._file) if resumed else {}
        self._imported = store.listed_in(self._file) if resumed else set()
        self.failures: list[str] = []  # for each fit that was asked for; empty if it ended well

    def fit(self, cell: Cell, trial: int, setting: Setting) -> Scores | None:
        key = digest(cell, trial, setting)
        if key not in self._fits:
            if not self._refitter.expresses(cell, trial):
                return None
            outcome, scores = self._refitter.fit(cell, trial, setting)
            if not self._runner.importable:
                raise InputError(f"{self.adapter.path} {outcome.reason}; its choices are unchanged")
            scores["exact"] = scores["exact"] and self._refitter.recovers(cell, trial, outcome)
            failure = outcome.reason if outcome.status in ("error", "timeout") else ""
            scores[_UNANSWERED] = outcome.status != "ok"
            self._fits[key] = failure, {name: float(value) for name, value in scores.items()}
            self._imported |= store.beyond(self._sources, self._runner.files)
            store.write_json(self._file, self._fits, rests_on=self._imported)
        failure, scores = self._fits[key]
        self.failures.append(failure)
        return scores


@cache
def _refitter(seed: int) -> Refitter:
    """One for each process, whose methods stay loaded until it ends."""
    return Refitter(seed)
