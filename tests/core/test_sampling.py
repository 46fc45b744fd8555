import numpy as np
import pytest

from identbench import InputError, Trajectory
from identbench.sampling import sample_runs

T, X, Y = np.linspace(0, 1, 41), np.arange(24.0), np.arange(12.0) / 3


def code(t, x, y):
    """A value from which its point can be told."""
    return 1e4 * t + x + y / 100


def sampled(sampling, seed=0):
    u = code(*np.meshgrid(T, X, Y, indexing="ij"))
    run = Trajectory({"u": u, "v": -u}, T, (X, Y), (True, True), inputs={"f": 2 * u})
    [kept] = sample_runs([run], sampling, seed)
    np.testing.assert_array_equal(kept.fields["v"], -kept.fields["u"])
    np.testing.assert_array_equal(kept.inputs["f"], 2 * kept.fields["u"])
    return kept


@pytest.mark.parametrize(
    ("sampling", "shape", "periodic"),
    [
        ("whole", (41, 24, 12), (True, True)),
        ("5-frames", (5, 24, 12), (True, True)),
        ("99-frames", (41, 24, 12), (True, True)),
        ("6-sensors", (41, 6, 6), (True, True)),
        ("8-sensors", (41, 8, 8), (True, False)),
    ],
)
def test_few_frames_or_sensors_are_an_even_grid(sampling, shape, periodic):
    run = sampled(sampling)
    assert (run.shape, run.periodic, run.has_gaps) == (shape, periodic, False)
    assert run.t[-1] == 1
    expected = code(*np.meshgrid(run.t, *run.space, indexing="ij"))
    np.testing.assert_array_equal(run.fields["u"], expected)


def test_the_stated_share_is_missing():
    assert np.isnan(sampled("70%-missing").fields["u"]).mean() == pytest.approx(0.7, abs=0.02)


def test_scattered_points_are_distinct_keep_their_places_and_follow_the_seed():
    run = sampled("500-points")
    assert run.scattered
    assert len(set(run.fields["u"])) == 500
    np.testing.assert_array_equal(run.fields["u"], code(run.t, *run.space))
    np.testing.assert_array_equal(run.t, sampled("500-points").t)
    assert not np.array_equal(run.t, sampled("500-points", seed=1).t)


@pytest.mark.parametrize("sampling", ["frames", "1-frames", "100%-missing", "5-rows", "0-points"])
def test_a_mistake_is_named(sampling):
    with pytest.raises(InputError, match=f"there is no sampling '{sampling}'"):
        sampled(sampling)
