import time

import numpy as np

from identbench import Trajectory
from identbench.reuse import cpu_clock, reusable


def test_work_is_shared_within_one_problem_and_charged_each_time(monkeypatch):
    spent = []
    monkeypatch.setattr(time, "process_time", lambda: 5.0 * len(spent))
    step = reusable(lambda problem, degree: spent.append(degree))
    axis = np.arange(3.0)
    trajectory = Trajectory({"u": np.eye(3)}, axis, (axis,), (True,))
    problem, start = trajectory.pose("S(1,1)"), cpu_clock()
    for posed, degree in [(problem, 7), (problem, 7), (problem, 8), (trajectory.pose("S(1,1)"), 7)]:
        step(posed, degree)
    assert spent == [7, 8, 7]
    assert round(cpu_clock() - start) == 20
