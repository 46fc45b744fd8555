import numpy as np
import pytest

from identbench.reading.files import read
from identbench.reading.hints import Hints
from identbench.reading.inference.periodicity import examine

T = np.linspace(0, 2, 60)[:, None]
OPEN, CLOSED = np.linspace(0, 2 * np.pi, 64, endpoint=False), np.linspace(0, 2 * np.pi, 65)


def waves(x):
    return np.sin(x - T) + 0.6 * np.cos(3 * x + 2 * T + 1)


CASES = {
    "periodic": (waves(OPEN), (True, False)),
    "repeated end": (waves(CLOSED), (True, True)),
    "part of a period": (waves(0.8 * OPEN), (False, False)),
    "walls with equal values": (np.sin(CLOSED / 2) * np.exp(-T), (False, False)),
    "insulated walls": (np.cos(CLOSED / 2) * np.exp(-T), (False, False)),
    "even about cell faces": (np.cos(2 * OPEN + OPEN[1]) * np.exp(-T), (True, False)),
    "front in the middle": (np.tanh(3 * (OPEN - 2 - T)), (False, False)),
}


@pytest.mark.parametrize("nsr", [0, 0.01, 0.05])
@pytest.mark.parametrize("case", CASES)
def test_the_seam_is_judged_in_any_units(case, nsr):
    u, expected = CASES[case]
    noisy = u + nsr * u.std() * np.random.default_rng(1).standard_normal(u.shape)
    assert examine([noisy], 1, None, None) == expected
    assert examine([300 + 1e-5 * noisy], 1, None, None) == expected


def test_a_copied_end_point_is_seen_in_any_noise():
    noisy = waves(OPEN) + 0.5 * np.random.default_rng(1).standard_normal((60, 64))
    assert examine([noisy], 1, None, None) == (True, False)
    assert examine([np.c_[noisy, noisy[:, 0]]], 1, None, None) == (True, True)


def test_all_fields_of_a_system_must_be_periodic():
    assert examine([waves(OPEN), waves(0.8 * OPEN)], 1, None, None) == (False, False)


@pytest.mark.parametrize(
    ("hints", "shape", "periodic"),
    [
        ({}, (60, 64, 20), (True, False)),
        ({"periodic": "none"}, (60, 65, 20), (False, False)),
        ({"periodic": "xy"}, (60, 64, 20), (True, True)),
        ({"periodic": "x", "endpoint": "none"}, (60, 65, 20), (True, False)),
        ({"endpoint": "xy"}, (60, 64, 19), (True, True)),
    ],
)
def test_each_axis_is_detected_and_can_be_overridden(npz, hints, shape, periodic):
    y = np.linspace(0, 1, 20)
    path = npz(u=waves(CLOSED)[..., None] * np.exp(y), t=T, x=CLOSED, y=y)
    trajectory = read(path, Hints(**hints)).trajectory
    assert (trajectory.shape, trajectory.periodic) == (shape, periodic)
    assert trajectory.fields["u"].shape == shape
    assert trajectory.steps[1] == pytest.approx(OPEN[1])


def test_contradictory_options(npz, refused):
    path = npz(u=waves(OPEN), t=T, x=OPEN)
    refused(path, "--periodic y does not suit", periodic="y")
    refused(path, "unless periodic", periodic="none", endpoint="x")
