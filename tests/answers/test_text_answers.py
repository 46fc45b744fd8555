"""`identify` with a method that answers in text, with terms outside the dictionary."""

import numpy as np

import identbench

BODY = 'return "u_t + u_x = 1e-5*u/(1.5 + u) + 1e-5*x*u_xx"'


def test_every_output_takes_it(folder, run):
    folder.add("wordy", BODY)
    given = ("wave.npz", "--method", "wordy")
    assert "u_t = -1 u_x + 1e-05 u_xx*x + 1e-05 u/(u + 1.5)" in run(*given).out
    assert r"\frac{u}{u + 1.5}" in run(*given, "--latex").out
    assert "u/(u + 1.5)" in str(run(*given, "--json").json)


def test_it_can_be_solved(folder):
    folder.add("wordy", BODY)
    data = {"u": folder.u, "t": folder.t, "x": folder.x}
    solved = identbench.simulate(identbench.identify(**data, method="wordy"), **data)
    np.testing.assert_allclose(solved["u"], folder.u, atol=1e-3)
