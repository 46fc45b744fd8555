"""Ill-posed equations are told from well-posed ones, by cases whose theory is known."""

import numpy as np
import pytest

from identbench.problem import Trajectory
from identbench.stepping.posedness import ill_posedness

T, X = np.linspace(0, 1, 30), np.linspace(0, 2 * np.pi, 64, endpoint=False)
WAVE = np.sin(X - T[:, None])
LINE = Trajectory({"u": WAVE, "h": 2 + WAVE}, T, (X,), (True,), inputs={"f": -2 + WAVE})
PLANE = Trajectory({"u": WAVE[..., None] * np.cos(X)}, T, (X, X), (True, True))


def second_order(equation):
    return {"u": {"u_t": 1.0}, "u_t": equation}


@pytest.mark.parametrize(
    "equations",
    [
        {"u": {}},
        {"u": {"u": 50.0, "u_x": 3.0}},
        {"u": {"u*u_x": -1.0, "u_xx": -1.0, "u_xxxx": -1.0}},
        {"u": {"(u^3)_xx": 1.0, "u_xx": -1.0, "u_xxxx": -0.01}},
        {"u": {"u^2*u_xx": 1.0}},
        {"h": {"(h^2)_x": -1.0, "(h^2)_xxx": -1.0}},
        {"h": {"h_xx*log(h)": 1.0, "f_xx": -1.0}},
        {"u": {"h_xx": -0.5, "h^3": -1.0}, "h": {"u_xx": 0.52, "h^2*u": 1.0}},
        {"h": {"(h*u)_x": -1.0}, "u": {"u*u_x": -1.03, "h_x": -9.8}},
        second_order({"u_xx": 1.0, "sin(u)": -1.0, "u_t": 0.3}),
        second_order({"u_xxxx": -1.0, "u_xx": -1.0, "u_t_xx": 0.1}),
    ],
    ids=str,
)
def test_well_posed_equations_pass(equations):
    assert ill_posedness(equations, LINE) == ""


@pytest.mark.parametrize(
    ("equations", "reason"),
    [
        ({"u": {"u_xx": -0.01}}, "backward diffusion"),
        ({"u": {"u*u_xx": 1.0}}, "backward diffusion"),
        ({"u": {"f*u_xx": 1.0}}, "backward diffusion"),
        ({"u": {"u_xxx": 1.0, "u_xx": -0.01}}, "backward diffusion"),
        ({"u": {"u_xx": 1.0, "u_xxxx": 1e-4}}, "highest derivatives"),
        ({"u": {"u_xx": 1.0}, "h": {"h_xx": -0.001}}, "backward diffusion"),
        ({"u": {"h_xx": 0.5}, "h": {"u_xx": 0.5}}, "backward diffusion"),
        ({"u": {"h_x": 1.0}, "h": {"u_x": -1.0}}, "speeds are not real"),
        (second_order({"u_xx": -1.0}), "speeds are not real"),
        (second_order({"u_x": 1.0}), "ill posed"),
        (second_order({"u_xx": 1.0, "u_xxxx": 0.01}), "ill posed"),
    ],
    ids=str,
)
def test_ill_posed_equations_get_their_reason(equations, reason):
    assert reason in ill_posedness(equations, LINE)


def test_every_direction_of_a_plane_counts():
    assert ill_posedness({"u": {"u_xx": 1.0, "u_y": 1.0}}, PLANE) == ""
    assert ill_posedness({"u": {"u_xx": 1.0, "u_yy": 1.0, "u_xy": 1.9}}, PLANE) == ""
    assert "diffusion" in ill_posedness({"u": {"u_xx": 1.0, "u_yy": 1.0, "u_xy": 2.1}}, PLANE)
    assert "along y" in ill_posedness({"u": {"u_xx": 1.0, "u_yy": -0.01}}, PLANE)


def test_a_profile_counts_instead_of_its_mean():
    heat = {"u": {"u_xx": 0.1}}
    assert ill_posedness(heat, LINE, {"u": {"u_xx": 0.1 + 0.09 * np.sin(X)}}) == ""
    assert "diffusion" in ill_posedness(heat, LINE, {"u": {"u_xx": 0.1 + 0.3 * np.sin(X)}})


def test_a_beam_of_varying_stiffness_passes():
    profiles = {"u_xxxx": -2 - np.sin(X), "u_xxx": -2 * np.cos(X), "u_xx": np.sin(X)}
    assert ill_posedness(second_order({"u_xxxx": -2.0}), LINE, {"u_t": profiles}) == ""


def test_ripples_of_denoising_on_dry_ground_are_not_backward_diffusion():
    t, x = 1 + T[:, None], 4 * (X - np.pi)
    barenblatt = np.clip(1 - x**2 / (12 * t ** (2 / 3)), 0, None) / t ** (1 / 3)
    smooth = Trajectory({"u": barenblatt + 0.02 * np.sin(3 * x + 5 * t)}, T, (x,), (False,))
    assert ill_posedness({"u": {"(u^2)_xx": 1.0}}, smooth) == ""
    assert ill_posedness({"u": {"(u^2)_xx": -1.0}}, smooth) != ""
