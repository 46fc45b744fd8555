"""Lets the variants of a method share costly work on one problem, and still be charged for it."""

import time
from collections.abc import Callable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar
from weakref import WeakKeyDictionary

from identbench.problem import Problem

P = ParamSpec("P")
R = TypeVar("R")

_saved_seconds = 0.0


def cpu_clock() -> float:
    """CPU seconds so far, counting reused work as if it had been done again."""
    return time.process_time() + _saved_seconds


def reusable(step: Callable[Concatenate[Problem, P], R]) -> Callable[Concatenate[Problem, P], R]:
    """Remember `step(problem, *hashable_arguments)` for as long as the problem lives.

    The result must not refer to the problem, and callers must leave it unchanged.
    """
    memory: WeakKeyDictionary[Problem, dict[object, tuple[R, float]]] = WeakKeyDictionary()

    @wraps(step)
    def remembered(problem: Problem, /, *args: P.args, **kwargs: P.kwargs) -> R:
        global _saved_seconds
        results = memory.setdefault(problem, {})
        key = (args, tuple(sorted(kwargs.items())))
        if key in results:
            _saved_seconds += results[key][1]
        else:
            start = cpu_clock()
            results[key] = step(problem, *args, **kwargs), cpu_clock() - start
        return results[key][0]

    return remembered
