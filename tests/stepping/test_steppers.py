import numpy as np
import pytest

from identbench.errors import InputError
from identbench.stepping.exponential import Etdrk4
from identbench.stepping.grids import Grid
from identbench.stepping.implicit import Radau

SMALL = {"points": 32, "frames": 3, "duration": 1.0}
RING, WALLS = Grid(**SMALL), Grid(**SMALL, span=(0.0, np.pi), periodic=False)
PLANE = Grid(**SMALL, dimension=2)


def heat(u_xx):
    return {"u": u_xx}


def burgers(u, u_x, u_xx):
    return {"u": -u * u_x + u_xx}


def explosion(u):
    return {"u": u**5}


def sine(x):
    return {"u": np.sin(x)}


def cole_hopf(t, x):
    return 2 * np.exp(-t) * np.sin(x) / (3 + np.exp(-t) * np.cos(x))


def error(solver):
    data = solver.run(lambda x: {"u": cole_hopf(0, x)})
    return abs(data.fields["u"] - cole_hopf(data.t[:, None], data.space[0])).max()


def test_etdrk4_converges_at_fourth_order():
    errors = [error(Etdrk4(burgers, RING, {"u_xx": 1.0}, substeps)) for substeps in (8, 16, 32)]
    np.testing.assert_allclose(-np.diff(np.log2(errors)), 4, atol=0.2)


def test_the_stiff_part_does_not_change_the_equation():
    assert error(Etdrk4(burgers, RING, {"u_xx": 0.8, "u_x": 0.3}, substeps=200)) < 1e-9


def test_a_wholly_stiff_rate_is_exact_in_one_step_in_2d():
    solver = Etdrk4(lambda u_xxy, u_x: {"u": u_xxy + u_x}, PLANE, {"u_xxy": 1.0, "u_x": 1.0})
    data = solver.run(lambda x, y: {"u": np.sin(2 * x + 3 * y)})
    t, x, y = np.meshgrid(data.t, *data.space, indexing="ij")
    np.testing.assert_allclose(data.fields["u"], np.sin(2 * x + 3 * y - 10 * t), atol=1e-9)


@pytest.mark.parametrize("grid", [RING, WALLS], ids=["periodic", "walls"])
@pytest.mark.parametrize("tolerance", [1e-5, 1e-9])
def test_radau_meets_its_tolerance(grid, tolerance):
    assert error(Radau(burgers, grid, tolerance, oversampling=2)) < 10 * tolerance


def test_oversampling_resolves_what_the_grid_cannot():
    # Off centre: with a grid point on its axis of symmetry, this solution is exact on any grid.
    coarse = Grid(points=8, frames=3, duration=1.0, span=(0.3, 0.3 + 2 * np.pi))
    errors = [error(Etdrk4(burgers, coarse, {"u_xx": 1.0}, 64, factor)) for factor in (1, 4)]
    assert errors[0] > 1e-5
    assert errors[1] < 1e-9


@pytest.mark.parametrize("stepper", [Etdrk4, Radau])
def test_a_start_may_be_a_constant(stepper):
    data = stepper(lambda u: {"u": 1 + 0 * u}, RING).run(lambda x: {"u": 0})
    np.testing.assert_allclose(data.fields["u"], np.outer(data.t, np.ones(32)), atol=1e-9)


@pytest.mark.parametrize("stepper", [Etdrk4, Radau])
@pytest.mark.parametrize(
    ("rate", "start", "message"),
    [
        (lambda w_x: {"u": w_x}, sine, "'w_x' is not a field of the start"),
        (lambda u_y: {"u": u_y}, sine, "derivatives in 1D"),
        (lambda u: {"v": u}, sine, "the rate is for v, but the start is for u"),
        (heat, lambda x: {"u": np.exp(1j * x)}, "two real fields"),
        (heat, lambda x: {"u": np.nan}, "not finite"),
    ],
)
def test_bad_physics_is_named(stepper, rate, start, message):
    with pytest.raises(InputError, match=message):
        stepper(rate, RING).run(start)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Grid(**SMALL, dimension=3), "1 or 2 space axes"),
        (lambda: Grid(**SMALL | {"frames": 1}), "2 frames"),
        (lambda: Grid(**SMALL, span=(1.0, 0.0)), "ascending span"),
        (lambda: Etdrk4(heat, WALLS), "periodic grid"),
        (lambda: Etdrk4(heat, RING, substeps=0), "at least 1"),
        (lambda: Etdrk4(explosion, RING).run(lambda x: {"u": 10}), "blew up before t = 0.5"),
        (lambda: Radau(explosion, RING, 1e-2).run(lambda x: {"u": 10}), "could not be continued"),
        (lambda: Radau(heat, RING, tolerance=0), "must be positive"),
        (lambda: Radau(heat, PLANE).run(lambda x, y: sine(x)), "one field in 1D"),
        (lambda: Radau(heat, RING).run(lambda x: {"u": x, "v": x}), "one field in 1D"),
        (lambda: Radau(lambda u_x: {"u": u_x}, WALLS).run(sine), "must be the second"),
        (lambda: Radau(lambda u_xxx: {"u": u_xxx}, WALLS).run(sine), "must be the second"),
    ],
)
def test_bad_settings_and_blow_ups_are_named(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()
