"""From samples to the regression's rows: short axes, shocks, smooth noise and fixed stations."""

import numpy as np
import pytest

import identbench


def hyperdiffusion(points):
    t, x = np.linspace(0, 2, 60), np.linspace(0, 3, points)
    u = sum(np.exp(-0.05 * k**4 * t[:, None]) * np.sin(k * x + k) for k in (0.7, 1.2, 1.6, 2.0))
    return {"u": u, "t": t, "x": x}


def test_a_short_axis_tests_the_orders_that_it_can():
    found = identbench.identify(**hyperdiffusion(15))
    assert found.equations["u"] == pytest.approx({"u_xxxx": -0.05}, rel=0.02)
    assert any("u_xxxxx, u_xxxxxx, were left out" in warning for warning in found.warnings)


def test_a_term_that_was_asked_for_and_cannot_be_tested_is_named():
    found = identbench.identify(**hyperdiffusion(12), dictionary="S(4,1)")
    assert any("u_xxxx, were left out of S(4,1)" in warning for warning in found.warnings)
