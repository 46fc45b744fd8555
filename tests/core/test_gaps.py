from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from identbench import Trajectory, Unsupported
from identbench.adapters import HANDLES, Adapter
from identbench.capabilities import FILLED, within_capabilities
from identbench.gaps import filled
from identbench.progress import announce, listening

T, X = np.linspace(0, 2, 41), np.linspace(0, 2 * np.pi, 64, endpoint=False)


def wave(t, x, y=0):
    return np.exp(-0.1 * t) * np.sin(x - t + y) + 0.5 * np.cos(2 * (x - t))


def sampled(t=T, space=(X,), periodic=True):
    u = wave(*np.meshgrid(t, *space, indexing="ij"))
    return Trajectory({"u": u}, t, space, (periodic,) * len(space))


def error(whole):
    assert not whole.has_gaps
    return np.std(whole.fields["u"] - sampled(whole.t, whole.space).fields["u"])


def adapter(*handles):
    return Adapter("mine", Path("mine.py"), "Mine", handles=handles)


@pytest.mark.parametrize("space", [(X,), (X[::2], X[::4])])
def test_holes_are_filled_and_samples_kept(space):
    data = sampled(space=space)
    u = data.fields["u"]
    u[np.random.default_rng(1).random(u.shape) < 0.3] = np.nan
    whole = filled(data)
    assert error(whole) < 2e-3
    assert np.array_equal(whole.fields["u"][~np.isnan(u)], u[~np.isnan(u)])
    assert all(whole.periodic)


def test_dropped_frames_are_put_back_and_inputs_too():
    data = sampled(np.delete(T, [3, 4, 17, 30]))
    whole = filled(replace(data, inputs={"f": 2 * data.fields["u"]}))
    assert np.allclose(whole.t, T)
    assert error(whole) < 1e-6
    assert np.allclose(whole.inputs["f"], 2 * whole.fields["u"])


def test_noise_at_close_sensors_is_not_amplified():
    rng = np.random.default_rng(2)
    data = sampled(space=(np.sort(rng.uniform(0, 6, 80)),), periodic=False)
    data.fields["u"] += 0.05 * rng.standard_normal(data.shape)
    assert error(filled(data)) < 0.05


@pytest.mark.parametrize(("sigma", "bound"), [(0, 2e-3), (0.1, 0.06)])
def test_scattered_samples_get_a_grid(sigma, bound):
    rng = np.random.default_rng(3)
    t, x = rng.uniform(0, 2, 1600), rng.uniform(0, 6, 1600)
    u = wave(t, x) + sigma * rng.standard_normal(1600)
    whole = filled(Trajectory({"u": u}, t, (x,), (False,)))
    assert whole.shape == (40, 40)
    assert error(whole) < bound


def test_moving_points_keep_their_frames():
    t, x = np.meshgrid(T[::2], X, indexing="ij")
    t, x = t.ravel(), (x + 0.037 * t).ravel()
    whole = filled(Trajectory({"u": wave(t, x)}, t, (x,), (False,)))
    assert np.allclose(whole.t, T[::2])
    assert error(whole) < 2e-3


def test_gaps_are_filled_only_for_a_method_that_needs_it():
    whole, gappy = sampled().pose("S(2,2)"), sampled(np.delete(T, 5)).pose("S(2,2)")
    assert within_capabilities(adapter(), whole) == (whole, [])
    assert within_capabilities(adapter("gaps"), gappy) == (gappy, [])
    problem, said = within_capabilities(adapter("runs"), replace(whole, further_runs=(gappy,)))
    assert said == [FILLED]
    assert not any(run.has_gaps for run in problem.runs)


def test_what_a_method_does_not_handle_is_named():
    data = sampled()
    problem = data.pose(
        "S(2,2)", functions=["sin(u)"], further_runs=[data], forms={"varying": True}
    )
    assert within_capabilities(adapter(*HANDLES), problem) == (problem, [])
    with pytest.raises(Unsupported, match="it does not take further factors or varying coeff"):
        within_capabilities(adapter("runs"), problem)
    forbidden = data.pose("S(2,2)", forms={"varying": False})
    assert within_capabilities(adapter(), forbidden)[0].forms == {}


def test_announcements_reach_a_listener_only_while_it_listens():
    heard = []
    with listening(heard.append):
        announce("wider")
    announce("unheard")
    assert heard == ["wider"]


def test_many_scattered_samples_all_count():
    rng = np.random.default_rng(4)
    t, x = rng.uniform(0, 2, 20000), rng.uniform(0, 6, 20000)
    u = wave(t, x) + 0.1 * rng.standard_normal(20000)
    whole = filled(Trajectory({"u": u}, t, (x,), (False,)))
    assert whole.shape == (141, 142)
    assert error(whole) < 0.05


def test_stations_are_mapped_frame_by_frame():
    x, y = np.random.default_rng(5).uniform(0, 3, (2, 100))
    t, x, y = (own.ravel() for own in np.broadcast_arrays(T[:, None], x, y))
    whole = filled(Trajectory({"u": wave(t, x, y)}, t, (x, y), (False, False)))
    assert whole.shape == (41, 10, 10)
    assert error(whole) < 2e-3
