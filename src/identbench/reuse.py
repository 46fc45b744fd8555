"""Work that is done once: for all variants of a method on one problem, or for all problems.

Each fit has a process of its own, so a plain cache is empty in every fit. What is remembered here
is passed on to the next one.
"""

import pickle
import time
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import suppress
from functools import wraps
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, TypeVar
from weakref import WeakKeyDictionary

if TYPE_CHECKING:
    from identbench.problem import Problem

P = ParamSpec("P")
R = TypeVar("R")

_tables: dict[Hashable, Any] = {}
_steps: "WeakKeyDictionary[Problem, dict[Hashable, tuple[Any, float]]]" = WeakKeyDictionary()
_saved_seconds = 0.0


def cpu_clock() -> float:
    """CPU seconds so far, counting a reused step as if it had been done again."""
    return time.process_time() + _saved_seconds


def remembered(table: Callable[P, R]) -> Callable[P, R]:
    """Like functools.cache, for a costly table that depends on no data, such as a filter."""

    @wraps(table)
    def looked_up(*args: P.args, **kwargs: P.kwargs) -> R:
        key = (looked_up, args, *sorted(kwargs.items()))
        if key not in _tables:
            _tables[key] = table(*args, **kwargs)
        return _tables[key]

    return looked_up


def reusable(
    step: Callable[Concatenate["Problem", P], R],
) -> Callable[Concatenate["Problem", P], R]:
    """Remember `step(problem, *hashable_arguments)` for as long as the problem lives.

    The result must not refer to the problem, and callers must leave it unchanged. One that cannot
    be pickled is computed again in the next fit.
    """

    @wraps(step)
    def reused(problem: "Problem", /, *args: P.args, **kwargs: P.kwargs) -> R:
        global _saved_seconds
        results, key = _steps.setdefault(problem, {}), (reused, args, *sorted(kwargs.items()))
        if key in results:
            _saved_seconds += results[key][1]
        else:
            start = cpu_clock()
            results[key] = step(problem, *args, **kwargs), cpu_clock() - start
        return results[key][0]

    return reused


class Memory:
    """The tables, and the steps on one problem. It tells which are newer than itself."""

    def __init__(self, problem: "Problem") -> None:
        self._parts = {"tables": _tables, "steps": _steps.setdefault(problem, {})}
        self._old = {key for part in self._parts.values() for key in part}

    def news(self, *, steps: bool) -> Iterator[bytes]:
        for name in ("tables", "steps") if steps else ("tables",):
            for key, value in self._parts[name].items():
                if key not in self._old:
                    with suppress(Exception):  # pickling runs the method's own code
                        yield pickle.dumps((name, key, value), pickle.HIGHEST_PROTOCOL)

    def learn(self, news: Iterable[bytes]) -> None:
        for entry in news:
            with suppress(Exception):
                name, key, value = pickle.loads(entry)
                self._parts[name][key] = value
