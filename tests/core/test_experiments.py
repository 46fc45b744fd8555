import numpy as np
import pytest
from scipy.interpolate import RectBivariateSpline

from identbench.experiments import DRIVES, KINDS, NO_FAULTS, Faults, simulated_experiment


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("drive", DRIVES)
def test_the_field_solves_the_stated_equation(kind, drive):
    experiment = simulated_experiment(kind, 1, 60, 500, NO_FAULTS, drive)
    t, [x] = experiment.data.t, experiment.data.space
    spline = RectBivariateSpline(t, x, experiment.data.fields["u"], kx=5, ky=5)

    def value(term):
        orders = term.count("t"), term.count("x")
        return 1 if term == "1" else spline(t[9:-9], x[9:-9], *orders)

    left = value("u_tt" if "u_t" in experiment.truth else "u_t")
    right = sum(c * value(term) for term, c in experiment.right_side.items())
    assert np.linalg.norm(left - right) < 0.01 * np.linalg.norm(left)


def test_the_noise_has_its_size_and_lag():
    experiment = simulated_experiment("heat", 1, 7, 2000, Faults(0.1, 0.8, 0, 0, 0, 0))
    noise, clean = experiment.data.fields["u"] - experiment.clean, experiment.clean
    assert noise.std() / np.std(clean - clean.mean(axis=0)) == pytest.approx(0.1, rel=0.1)
    assert np.mean(noise[1:] * noise[:-1]) / noise.var() == pytest.approx(0.8, abs=0.03)
