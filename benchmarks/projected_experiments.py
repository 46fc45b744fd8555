"""How often `identify` finds the law of a simulated experiment with a few imperfect sensors.

    python benchmarks/projected_experiments.py [KIND ...] [--sensors 5 6 7 12] [--seeds 200 201]

An answer is right if it has the true terms with constant coefficients, the leading one within 20%,
and at most a constant and one small term more.
"""

import argparse
import time
import warnings
from collections import Counter
from itertools import product

import numpy as np

import identbench
from identbench.experiments import KINDS, Experiment, simulated_experiment
from identbench.found import Found
from identbench.terms import Term

SMALL = 0.2  # of the leading term's root mean square


def size(term: str, experiment: Experiment) -> float:
    """The root mean square of a term's change, roughly, by differences between the sensors."""
    values, data = np.ones(()), experiment.data
    for factor in Term.parse(term).factors:
        own = experiment.clean
        for axis in "t" * factor.field.endswith("_t") + factor.derivative:
            own = np.gradient(own, data.t if axis == "t" else data.space[0], axis=int(axis == "x"))
        values = values * own
    return float(values.std())


def is_right(found: Found, experiment: Experiment) -> bool:
    if found.equations.keys() != experiment.truth.keys() or found.profiles:
        return False
    side, truth = found.equations.get("u_t", found.equations["u"]), experiment.right_side
    leading, extra = next(iter(truth)), side.keys() - truth.keys() - {"1"}
    most = SMALL * abs(truth[leading]) * size(leading, experiment)
    return (
        truth.keys() - {"1"} <= side.keys()
        and abs(side[leading] / truth[leading] - 1) < 0.2
        and len(extra) <= 1
        and all(abs(side[term]) * size(term, experiment) < most for term in extra)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("kinds", nargs="*", default=list(KINDS))
    parser.add_argument("--sensors", type=int, nargs="+", default=[5, 6, 7, 12])
    parser.add_argument("--seeds", type=int, nargs="+", default=[200, 201])
    arguments, tally = parser.parse_args(), Counter[tuple[bool, str]]()
    warnings.simplefilter("ignore")
    for kind, sensors, seed in product(arguments.kinds, arguments.sensors, arguments.seeds):
        experiment, start = simulated_experiment(kind, seed, sensors), time.process_time()
        data = experiment.data
        found = identbench.identify(data.fields["u"], t=data.t, x=data.space[0], time_limit=np.inf)
        right, seconds = is_right(found, experiment), time.process_time() - start
        tally[right, found.verdict] += 1
        print(
            f"{'right' if right else 'WRONG'} {kind}, {sensors} sensors, seed {seed}, "
            f"{seconds:.1f} s, {found.verdict}: {found}",
            flush=True,
        )
    for (right, verdict), count in sorted(tally.items()):
        print(f"{'right' if right else 'wrong'} and {verdict}: {count}")


if __name__ == "__main__":
    main()
