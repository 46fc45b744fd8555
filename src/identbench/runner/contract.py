"""What the benchmark asks of every adapter, tried on small problems.

The worker enforces on every fit that the input stays as it is, and that the answer has finite
coefficients on terms of the dictionary. This adds that a seed determines the answer, and that
the method takes what its HANDLES lists.
"""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from identbench.adapters import Adapter
from identbench.errors import InputError
from identbench.runner.environments import environment_of
from identbench.runner.limits import Limits
from identbench.runner.method import MethodRunner
from identbench.runner.probes import Probe, probes
from identbench.text import one_line

_MEMORY_MB = 4000


class Check(NamedTuple):
    result: Literal["ok", "declined", "FAILED"]
    subject: str
    detail: str


def examine(adapter: Adapter, *, cpu_seconds: float = 60) -> Iterator[Check]:
    if adapter.fault:
        yield Check("FAILED", adapter.path.name, one_line(adapter.fault))
        return
    if adapter.own_environment:
        yield (installed := _installed(adapter))
        if installed.result == "FAILED":
            return
    limits = Limits(cpu_seconds, _MEMORY_MB)
    with (
        MethodRunner(adapter, limits, quiet=False) as first,
        MethodRunner(adapter, limits) as second,
    ):
        for claim in (None, *adapter.handles):
            results = set()
            for probe in probes(adapter.dictionaries, claim):
                yield (finding := _tried(probe, first, second))
                if finding.result == "FAILED":
                    return
                results.add(finding.result)
            if "ok" not in results:
                which = f" with {claim}, which HANDLES lists" if claim else ""
                yield Check("FAILED", adapter.path.name, f"it declined every problem{which}")
                return


def _installed(adapter: Adapter) -> Check:
    try:
        own = environment_of(adapter.path)
    except InputError as error:
        return Check("FAILED", "environment", str(error))
    assert own is not None
    return Check("ok", "environment", ", ".join(f"{n} {v}" for n, v in own.versions.items()))


def _tried(probe: Probe, first: MethodRunner, second: MethodRunner) -> Check:
    outcome = first.fit(probe.problem, {}, seed=1)
    if outcome.status != "ok":
        declined = outcome.status == "unsupported"
        return Check("declined" if declined else "FAILED", probe.subject, outcome.reason)
    if second.fit(probe.problem, {}, seed=1).equations != outcome.equations:
        advice = "not deterministic: one seed gave two answers; draw only from `rng`"
        return Check("FAILED", probe.subject, advice)
    if breach := probe.breach(outcome):
        return Check("FAILED", probe.subject, breach)
    return Check("ok", probe.subject, one_line(outcome))
