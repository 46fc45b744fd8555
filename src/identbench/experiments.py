"""Simulated experiments: a medium that is driven from its ends, read by a few imperfect sensors.

    experiment = simulated_experiment("heat-loss", seed=1, sensors=6)
    experiment.data, experiment.truth    # a Trajectory, and its equation

Every equation is linear, so the field is an exact sum of waves exp(iωt + κx), and holds no error
of a solver. The constants, the drive, the units and the faults are drawn from the seed.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter

from identbench.problem import Array, Trajectory
from identbench.terms import Equation, Equations

# The order in time, and the range of each coefficient, leading one first. The sensors span a
# length of 1, and the drive's main angular frequency is 1.
KINDS: dict[str, tuple[int, dict[str, tuple[float, float]]]] = {
    "heat": (1, {"u_xx": (0.08, 0.4)}),
    "heat-loss": (1, {"u_xx": (0.1, 0.4), "u": (-0.4, -1.2)}),
    "heat-flow": (1, {"u_xx": (0.06, 0.2), "u_x": (-0.2, -0.5)}),
    "transport": (1, {"u_x": (-0.4, -1.0)}),
    "transport-decay": (1, {"u_x": (-0.4, -1.0), "u": (-0.2, -0.6)}),
    "wave": (2, {"u_xx": (0.2, 0.8)}),
    "damped-wave": (2, {"u_xx": (0.2, 0.8), "u_t": (-0.3, -0.8)}),
    "beam": (2, {"u_xxxx": (-0.002, -0.008)}),
}
DRIVES = ("cycles", "weather", "pulses")


@dataclass(frozen=True)
class Faults:
    """Standard deviations. Those of the readings are shares of the field's change in time."""

    noise: float = 0.02
    lag: float = 0.6  # the correlation of the noise from one reading to the next
    offset: float = 0.05
    gain: float = 0.015
    position: float = 0.02  # a share of the mean distance between sensors
    drift: float = 0.02  # of a sensor's offset, over the whole record


USUAL_FAULTS = Faults()
NO_FAULTS = Faults(0, 0, 0, 0, 0, 0)


@dataclass(frozen=True, eq=False)
class Experiment:
    data: Trajectory
    clean: Array  # the field at the stated positions
    truth: Equations  # at second order {"u": {"u_t": 1.0}, "u_t": {...}}
    drive: str

    @property
    def right_side(self) -> Equation:
        """The coefficients of u_t or u_tt, leading term first."""
        return self.truth.get("u_t", self.truth["u"])


def simulated_experiment(
    kind: str,
    seed: int,
    sensors: int = 6,
    frames: int = 400,
    faults: Faults = USUAL_FAULTS,
    drive: str | None = None,
) -> Experiment:
    """One experiment of a kind in KINDS. The drive is one of DRIVES, and is drawn if not given."""
    rng = np.random.default_rng([seed, list(KINDS).index(kind), sensors])
    order, ranges = KINDS[kind]
    side = {term: rng.uniform(min(ends), max(ends)) for term, ends in ranges.items()}
    drive = drive or DRIVES[rng.integers(len(DRIVES))]
    t = np.linspace(0, 2 * np.pi * rng.uniform(3, 6), frames)
    gap = 1 / (sensors - 1)
    x = gap * (np.arange(sensors) + rng.integers(2) * rng.uniform(-0.25, 0.25, sensors))
    moved = x + faults.position * gap * rng.normal(size=sensors)
    clean, felt = np.split(_field(order, side, drive, t, np.r_[x, moved], rng), 2, axis=1)
    readings = _read(felt, faults, rng)

    second, metre, degree = 10 ** rng.uniform(-2, 2, 3)
    ambient = degree * rng.choice([0, 3, 30])
    side = {
        term: float(value * metre ** term.count("x") / second ** (order - term.count("t")))
        for term, value in side.items()
    }
    if ambient and "u" in side:
        side["1"] = float(-side["u"] * ambient)
    data = Trajectory({"u": ambient + degree * readings}, second * t, (metre * x,), (False,))
    truth = {"u": side} if order == 1 else {"u": {"u_t": 1.0}, "u_t": side}
    return Experiment(data, ambient + degree * clean, truth, drive)


def _field(order: int, side: Equation, drive: str, t: Array, x: Array, rng: Generator) -> Array:
    """Waves enter at x = 0, and weaker ones at x = 1 if the equation lets any travel back."""
    u = np.zeros((len(t), len(x)))
    far_end = rng.uniform(0, 0.7)
    for from_far_end in (False, True):
        for frequency, amplitude in zip(*_spectrum(drive, t[-1], rng), strict=True):
            for rate in _rates_in_space(order, side, frequency):
                # A wave that does not decay is told by the direction in which it travels.
                if (rate.real + 1e-6 * rate.imag > 0) == from_far_end:
                    phases = 1j * frequency * t[:, None] + rate * (x - from_far_end)
                    u += (far_end if from_far_end else 1) * (amplitude * np.exp(phases)).real
    return u / np.std(u - u.mean(axis=0))


def _rates_in_space(order: int, side: Equation, frequency: float) -> np.ndarray:
    """Each κ for which exp(iωt + κx) solves the equation."""
    polynomial = np.zeros(max(term.count("x") for term in side) + 1, complex)
    polynomial[0] = -((1j * frequency) ** order)
    for term, value in side.items():
        polynomial[term.count("x")] += value * (1j * frequency) ** term.count("t")
    return np.polynomial.polynomial.polyroots(polynomial)


def _spectrum(drive: str, duration: float, rng: Generator) -> tuple[Array, np.ndarray]:
    """The angular frequencies at one end, and their complex amplitudes."""
    if drive == "cycles":  # a heater that is switched on and off, behind some thermal mass
        frequencies = np.arange(1.0, 5)
        on = np.sin(np.pi * rng.uniform(0.25, 0.45) * frequencies) / frequencies
        return frequencies, on / (1 + 1j * frequencies) * np.exp(7j * rng.random() * frequencies)
    frequencies = np.pi / duration * np.arange(1, 4 * duration / np.pi)
    if drive == "weather":
        amplitudes = np.array([1, 1j]) @ rng.normal(size=(2, len(frequencies)))
    else:
        times = duration * rng.uniform(0.05, 0.9, 4)
        amplitudes = rng.uniform(0.5, 1, 4) @ np.exp(-1j * np.outer(times, frequencies))
    return frequencies, amplitudes * np.exp(-((frequencies / 1.8) ** 2))


def _read(u: Array, faults: Faults, rng: Generator) -> Array:
    frames, sensors = u.shape
    gains, offsets, drifts = rng.normal(size=(3, sensors))
    noise = lfilter([np.sqrt(1 - faults.lag**2)], [1, -faults.lag], rng.normal(size=u.shape), 0)
    slow = faults.offset * offsets + faults.drift * np.outer(np.linspace(0, 1, frames), drifts)
    return u * (1 + faults.gain * gains) + slow + faults.noise * noise
