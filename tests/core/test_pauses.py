"""A pause splits a record into runs, and no frame is invented."""

import numpy as np
import pytest

import identbench
from identbench import Trajectory, plugins
from identbench.pauses import between_pauses

X = np.linspace(0, 1, 24)
CLOCKS = {
    "pause": np.r_[0:150, 72200:72400] * 0.05,
    "lost stamp": np.r_[0, 1.7e9 + 0.05 * np.arange(1, 300)],
}


def rod(t, x=X):
    """u_t = 0.2 u_xx, driven from both ends, with 1% noise."""
    rng = np.random.default_rng(1)
    u = sum(
        np.exp(1j * (w * t[:, None] + 6 * rng.random()) - np.sqrt(1j * w / 0.2) * s).real
        for w in (0.4, 0.9, 1.7, 2.9)
        for s in (x, 1 - x)
    )
    return Trajectory({"u": u + 0.01 * rng.normal(size=u.shape)}, t, (x,), (False,))


@pytest.mark.parametrize(
    ("t", "lengths"),
    [
        (CLOCKS["pause"], [200, 150]),
        (CLOCKS["lost stamp"], [299]),
        (np.r_[0:8, 100:106, 200:203, 300:307].astype(float), [8, 7, 6]),
        (np.r_[0:30, 36:60].astype(float), [54]),
        (np.geomspace(1e-3, 1e3, 50), [50]),
        (np.r_[0:40, 40:4000:100].astype(float), [80]),
    ],
)
def test_runs_lie_between_the_jumps_of_the_clock(t, lengths):
    assert [len(run.t) for run in between_pauses(rod(t))] == lengths


def test_empty_frames_are_a_pause():
    record = rod(np.arange(100.0))
    record.fields["u"][30:60] = np.nan
    assert [(run.t[0], run.t[-1]) for run in between_pauses(record)] == [(60, 99), (0, 29)]


def test_scattered_samples_pause_only_where_whole_frames_would_be_missing():
    t, x = np.random.default_rng(1).random((2, 20000))
    steady, paused = (Trajectory({"u": x}, own, (x,), (False,)) for own in (t, t + 5 * (t > 0.3)))
    assert between_pauses(steady) == [steady]
    assert [len(run.space[0]) for run in between_pauses(paused)] == [sum(t > 0.3), sum(t <= 0.3)]


@pytest.mark.parametrize("clock", CLOCKS)
def test_the_equation_is_found_across_a_pause(clock):
    record = rod(CLOCKS[clock])
    found = identbench.identify(record.fields["u"], t=record.t, x=X)
    assert found.equations["u"] == pytest.approx({"u_xx": 0.2}, rel=0.02)
    assert any("pauses" in note for note in found.details["inferred"])
    direct = plugins.load("methods", "projected-ident").fit(record.pose("S(2,2)"), None)
    assert direct.equations["u"] == pytest.approx({"u_xx": 0.2}, rel=0.02)


def test_a_method_that_takes_one_run_gets_the_longest_and_the_user_is_told():
    record = rod(CLOCKS["pause"])
    u, t, options = record.fields["u"], record.t, {"x": X, "method": "weak-sindy"}
    found = identbench.identify(u, t=t, **options)
    alone = identbench.identify(u[150:], t=t[150:], **options)
    assert found.equations["u"] == pytest.approx(alone.equations["u"])
    assert "only the longest, from t = 3610" in found.warnings[0]


@pytest.mark.parametrize(("clock", "lost"), [("pause", 0), ("lost stamp", 1)])
def test_a_solution_starts_anew_after_a_pause(clock, lost):
    record = rod(CLOCKS[clock])
    solved = identbench.simulate("u_t = 0.2*u_xx", record.fields["u"], t=record.t, x=X)["u"]
    assert np.isnan(solved[:lost]).all()
    assert np.std((solved - record.fields["u"])[lost:]) < 0.02
