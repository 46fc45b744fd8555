"""Finds a method's best setting for each occasion of the tracks, on a development seed."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import dataclass, field
from functools import cache
from multiprocessing import get_context
from typing import NamedTuple

from identbench.study import tracks
from identbench.study.choices import Choice, Occasion, Setting
from identbench.study.design import Cell, Study
from identbench.study.refit import Refitter

ROUNDS = (range(2), range(2, 4), range(4, 6))  # the trials of each; the better half goes on
HOPELESS = 2  # levels in a row with nothing recovered, after which the higher ones are not tried

Scores = dict[str, float | bool]
Fit = Callable[[Cell, int, Setting], Scores | None]  # None if the method cannot be asked


class Sweep(NamedTuple):
    """One method's occasions that differ in the level alone, with their cells' trial counts."""

    method: str
    occasions: dict[Occasion, dict[Cell, int]]


@dataclass
class _Entrant:
    setting: Setting
    scores: list[Scores] = field(default_factory=list)

    @property
    def recovered(self) -> int:
        return sum(bool(s["exact"]) for s in self.scores)

    @property
    def merit(self) -> tuple[int, float, float]:
        """Recoveries decide, then how near the other answers came, then the coefficients."""
        nearness = sum(s["tpr"] * s["ppv"] for s in self.scores)
        return self.recovered, round(nearness, 9), -sum(s["e_in"] for s in self.scores)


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


def tune_all(
    series: list[Sweep], seed: int, cores: int
) -> Iterator[tuple[Sweep, dict[Occasion, Choice]]]:
    """Each series with its choices, as they become ready."""
    with ProcessPoolExecutor(cores, get_context("spawn")) as pool:
        try:
            waiting = {pool.submit(_tune_here, one, seed): one for one in series}
            for ready in as_completed(waiting):
                yield waiting[ready], ready.result()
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


def _tune_here(series: Sweep, seed: int) -> dict[Occasion, Choice]:
    refitter = _refitter(seed)

    def fit(cell: Cell, trial: int, setting: Setting) -> Scores | None:
        return refitter.fit(cell, trial, setting)[1] if refitter.expresses(cell, trial) else None

    return tune(series, [{}, *refitter.study.adapters[series.method].grid], fit, seed)


@cache
def _refitter(seed: int) -> Refitter:
    """One for each process, whose methods stay loaded until it ends."""
    return Refitter(seed)
