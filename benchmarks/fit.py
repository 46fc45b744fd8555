"""The calibration, the verdicts and the speed of `identbench.fit`.

    python benchmarks/fit.py [--seeds N] [simulated] [measured]

Prints the tables of docs/fit.md, and exits with 1 if a target is missed. The measured files are
read from the folder that IDENTBENCH_PUBLIC_DATA names.
"""

import argparse
import os
import sys
import time
import warnings
from pathlib import Path

import numpy as np

import identbench
from identbench.experiments import KINDS, simulated_experiment

FIRST_SEED = 201  # the settings were chosen on seeds below 200
SENSORS = (5, 6, 7, 10)
LEAST_COVERAGE, MOST_ERROR = 0.88, 0.2
MOST_SECONDS = {1: 10, 2: 60}

WRONG = {
    "heat": "u_t = a*u_x + b*(u - c)",
    "heat-loss": "u_t = a*u_xx",
    "heat-flow": "u_t = a*u_xx + b*(u - c)",
    "transport": "u_t = a*u_xx",
    "transport-decay": "u_t = a*u_x + b*u_xx",
    "wave": "u_tt = a*u_xxxx",
    "damped-wave": "u_tt = a*u_xx",
    "beam": "u_tt = a*u_xx",
}
HEAT, CABLE, WAVE = "u_t = D*u_xx", "u_t = D*u_xx - k*u", "u_tt = a*u_xx"
# The accepted model, and its leading constant by an independent fit.
MEASURED = {
    "rod_20s": (HEAT, 61),
    "rod_60s": (HEAT, 64),
    "sea_ice": (HEAT, 0.059),
    "borehole": (HEAT, 0.131),
    "cable": (CABLE, 5.6),
    "cable_2": (CABLE, 5.6),
    "radar": ("u_t = -v*u_x - k*u", 0.308),
    "string": (WAVE, 16_500),
    "flume": (WAVE, 3460),
    "beam": ("u_tt = -a*u_xxxx", 3.9),
    "gel": ("u_t = v*u_x + D*(u_xx + u_yy)", 2.8),
    "frap_flat": ("u_t = D*(u_xx + u_yy) - k*u", 2.0),
}


def timed(model: str, u: np.ndarray, **axes: np.ndarray) -> tuple[identbench.Found, float]:
    start = time.process_time()
    found = identbench.fit(model, u, **axes)  # type: ignore[arg-type]
    return found, time.process_time() - start


def simulated(seeds: int) -> bool:
    print("| Kind | Median error | Intervals that hold | Right model `explained` ", end="")
    print("| Wrong model `explained` | Most CPU s |\n|---|--:|--:|--:|--:|--:|")
    every: list[bool] = []
    false = 0
    for kind, (order, _) in KINDS.items():
        errors, held, right, wrong, seconds = [], [], 0, 0, []
        for seed in range(FIRST_SEED, FIRST_SEED + seeds):
            experiment = simulated_experiment(kind, seed, SENSORS[seed % len(SENSORS)])
            run, truth = experiment.data, np.array(list(experiment.right_side.values()))
            data = {"u": run.fields["u"], "t": run.t, "x": run.space[0]}
            terms = (f"c{k}*{term}" for k, term in enumerate(experiment.right_side))
            found, taken = timed(f"u_{'t' * order} = {' + '.join(terms)}", **data)
            misses = abs(np.array(list(found.estimates.values())) - truth)
            errors.append(misses[0] / abs(truth[0]))
            held += list(misses <= 1.96 * np.array(list(found.estimate_errors.values())))
            other, taken_by_other = timed(WRONG[kind], **data)
            right += found.verdict == "explained"
            wrong += other.verdict == "explained"
            seconds += [taken, taken_by_other]
        every, false = every + held, false + wrong
        print(
            f"| {kind} | {np.median(errors):.1%} | {sum(held)} of {len(held)} | {right} of {seeds} "
            f"| {wrong} of {seeds} | {max(seconds):.1f} |",
            flush=True,
        )
    print(f"\nOf {len(every)} intervals, {np.mean(every):.1%} hold.\n")
    return bool(np.mean(every) >= LEAST_COVERAGE) and not false


def measured(folder: Path) -> bool:
    print("| File | Model | First constant | Accepted | Prediction error | Verdict | CPU s |")
    print("|---|---|--:|--:|--:|---|--:|")
    met = True
    for name, (model, accepted) in MEASURED.items():
        with np.load(folder / "measured" / f"{name}.npz") as file:
            arrays = dict(file)
        found, seconds = timed(model, **arrays)
        first, value = next(iter(found.estimates.items()))
        met &= abs(value / accepted - 1) <= MOST_ERROR and seconds <= MOST_SECONDS[len(arrays) - 2]
        print(
            f"| {name} | `{model}` | {value:.4g} ± {found.estimate_errors[first]:.2g} | {accepted} "
            f"| {found.prediction_error:.3f} | {found.verdict} | {seconds:.1f} |",
            flush=True,
        )
    return met


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", default=["simulated", "measured"])
    parser.add_argument("--seeds", type=int, default=8, help="experiments of each kind")
    args = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    met = "simulated" not in args.tables or simulated(args.seeds)
    if "measured" in args.tables:
        folder = os.environ.get("IDENTBENCH_PUBLIC_DATA") or sys.exit("set IDENTBENCH_PUBLIC_DATA")
        met &= measured(Path(folder))
    sys.exit(not met)


if __name__ == "__main__":
    main()
