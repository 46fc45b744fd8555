"""The authors' own packages on their usual example: viscous Burgers from a Gaussian start.

./run python benchmarks/packages.py spider deepmod dlga
"""

import argparse

import numpy as np
from scipy.integrate import solve_ivp

from identbench import Trajectory
from identbench.adapters import adapters
from identbench.problem import Array
from identbench.runner.limits import Limits
from identbench.runner.method import MethodRunner

T, X = np.linspace(0, 10, 101), np.linspace(-8, 8, 256, endpoint=False)


def burgers() -> Array:
    """u_t = 0.1 u_xx − u u_x."""
    k = 2 * np.pi * np.fft.rfftfreq(len(X), X[1] - X[0])

    def rate(_: float, u: Array) -> Array:
        return np.fft.irfft(-0.1 * k**2 * np.fft.rfft(u) - 0.5j * k * np.fft.rfft(u**2))

    return solve_ivp(rate, T[[0, -1]], np.exp(-((X + 2) ** 2)), t_eval=T, rtol=1e-9, atol=1e-11).y.T


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("methods", nargs="+")
    parser.add_argument("--levels", nargs="+", type=float, default=[0, 0.1])
    parser.add_argument("--seeds", nargs="+", type=int, default=[1])
    args, u = parser.parse_args(), burgers()
    for method in args.methods:
        with MethodRunner(adapters()[method], Limits(cpu_seconds=120, memory_mb=4000)) as runner:
            for level in args.levels:
                for seed in args.seeds:
                    noise = level * u.std() * np.random.default_rng(seed).standard_normal(u.shape)
                    problem = Trajectory({"u": u + noise}, T, (X,), (True,)).pose("S(6,4)")
                    outcome = runner.fit(problem, {}, seed)
                    answer = outcome.reason or outcome.equations
                    print(f"{method}, {level:.0%}: {answer} in {outcome.cpu_seconds:.1f} s")


if __name__ == "__main__":
    main()
