from itertools import permutations

import numpy as np
import pytest

from identbench.errors import InputError
from identbench.reading.files import read
from identbench.reading.hints import Hints
from identbench.reading.names import field_name
from identbench.terms import Term


@pytest.mark.parametrize(
    ("u", "t", "x"),
    [
        ("usol", "t", "x"),
        ("uu", "tt", "xx"),
        ("U", "T", "X"),
        ("u", "ts", "xs"),
        ("data", "Time", "position"),
        ("tensor", "t-coordinate", "x-coordinate"),
        ("u_sol", "tspan", "xGrid"),
        ("u", "time_s", "z_mm"),
        ("u", "t", "y"),
    ],
)
def test_usual_names_beside_unrelated_variables(wave, npz, reads_as, u, t, x):
    unrelated = {
        "nu": 0.1,
        "t_final": 0.55,
        "u0": wave.u[0],
        "k": np.arange(32),
        "D": np.eye(32),
        "mask": wave.v,
        "u_exact": wave.v,
        "title": "run 7",
    }
    if u == "data" or u == "tensor":
        del unrelated["u_exact"]
    record = reads_as(npz(**{u: wave.u.T, t: wave.t[:, None], x: wave.x[None]}, **unrelated))
    assert f"field u is {u} (32 x 12), with axes x, t" in record.notes[0]
    assert "D (32 x 32)" in record.notes[1]


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_axis_order_follows_from_lengths(wave, npz, reads_as, order):
    path = npz(u=wave.plane.transpose(order), t=wave.t, x=wave.x, y=wave.y)
    assert reads_as(path, {"u": wave.plane}).trajectory.periodic == (True, True)


def test_a_square_array_is_asked_about(wave, npz, reads_as, refused):
    square = wave.u[:, :12]
    path = npz(u=square.T, t=wave.t, x=wave.x[:12])
    refused(path, "ambiguous.*--axes tx or --axes xt")
    reads_as(path, {"u": square}, axes="xt")


def test_a_square_plane_is_asked_about_if_more_than_letters_are_at_stake(wave, npz, refused):
    plane = wave.plane[:, :16]
    refused(npz(u=plane, t=wave.t, x=wave.x[:16], y=wave.y), "--axes txy or --axes tyx")
    record = read(npz(u=plane, t=wave.t, x=wave.y, y=wave.y), Hints())
    np.testing.assert_array_equal(record.trajectory.fields["u"], plane)


def test_meshgrids_settle_the_order(wave, npz, reads_as):
    t, x = np.meshgrid(wave.t, wave.x[:12])
    reads_as(npz(U=wave.u[:, :12].T, T=t, X=x), {"u": wave.u[:, :12]})
    x, y = np.meshgrid(wave.x[:16], wave.y)
    plane = wave.plane[:, :16]
    reads_as(npz(u=plane.transpose(0, 2, 1), t=wave.t, X=x, Y=y), {"u": plane})


def test_systems_and_temperature(wave, npz, reads_as):
    grid = {"t": wave.t, "x": wave.x}
    reads_as(npz(usol=wave.u, vsol=wave.v.T, **grid), {"u": wave.u, "v": wave.v})
    reads_as(npz(u=wave.u, eta=wave.v, **grid), {"u": wave.u, "eta": wave.v})
    reads_as(npz(T=wave.u, **grid), {"T": wave.u})


def test_rival_fields_are_asked_about(wave, npz, reads_as, refused):
    refused(npz(u=wave.u, usol=wave.v, t=wave.t, x=wave.x), "several arrays.*--field")
    path = npz(first=wave.v, second=wave.u, t=wave.t, x=wave.x)
    refused(path, "several arrays.*--field")
    reads_as(path, fields=("u=second",))
    reads_as(path, {"first": wave.v, "second": wave.u}, fields=("first", "SECOND"))
    refused(path, "no variable 'third'; choose from first", fields=("third",))
    refused(path, "taken twice", fields=("a=first", "a=second"))
    refused(path, "cannot name a field", fields=("u_x=first",))


def test_rival_and_unnamed_coordinates_are_asked_about(wave, npz, reads_as, refused):
    reads_as(npz(u=wave.u, t=wave.t, tt=wave.t, x=wave.x))
    path = npz(u=wave.u, t=2 * wave.t, time=wave.t, x=wave.x)
    refused(path, "both t and time could be")
    reads_as(path, coordinates={"t": "time"})
    path = npz(u=wave.u, t=wave.t, k=wave.x)
    refused(path, "no coordinate for x; give it with --x")
    reads_as(path, coordinates={"x": "k"})


def test_spacings_come_from_the_file_or_the_user(wave, npz, reads_as):
    reads_as(npz(u=wave.u.T, dt=0.05, x=wave.x))
    reads_as(npz(u=wave.u.T, dt=1e-4, t=wave.t, x=wave.x))  # the solver's step, not the frames'
    reads_as(npz(u=wave.u.T, t=np.arange(12), x=wave.x), steps={"t": 0.05})


def test_shapes_that_do_not_fit(wave, npz, refused):
    grid = {"t": wave.t, "x": wave.x}
    refused(npz(u=wave.u[1:], other=wave.v, **grid), r"shape 11 x 32.*t \(12\), x \(32\)")
    refused(npz(u=wave.u[0], **grid), "found no field")
    refused(npz(u=np.stack([wave.plane] * 7, axis=-1), y=wave.y, **grid), "has 4 axes")
    refused(npz(u=wave.u, **grid), "2 axes, not the 3 stated", axes="txy")
    refused(npz(u=wave.u, **grid), "y is given, but", steps={"y": 1.0})


@pytest.mark.parametrize("kind", ["int16", "uint8", "float32", "float16", ">f8"])
def test_any_numeric_type(wave, npz, reads_as, kind):
    stored = (120 + 70 * wave.u).astype(kind)
    path = npz(u=stored, t=wave.t.astype("float32"), x=wave.x.astype("float32"))
    reads_as(path, {"u": stored.astype(float)}, rtol=1e-6)


def test_imaginary_parts(wave, npz, reads_as):
    path = npz(u=wave.u + 1e-9j * wave.v, t=wave.t, x=wave.x)
    assert any("imaginary part" in note for note in reads_as(path).notes)
    reads_as(path, {"u_re": wave.u, "u_im": 1e-9 * wave.v}, imaginary="split")
    path = npz(psi=wave.u + 0.01j * wave.v, t=wave.t, x=wave.x)
    reads_as(path, {"psi_re": wave.u, "psi_im": 0.01 * wave.v})
    reads_as(path, {"psi": wave.u}, imaginary="drop")


def test_descending_and_shuffled_axes_are_sorted(wave, npz, reads_as):
    shifted = np.fft.fftshift(np.arange(32))
    reads_as(npz(u=wave.u[::-1, shifted], t=wave.t[::-1], x=wave.x[shifted]))
    unsigned = np.arange(12, dtype="uint8")[::-1]
    reads_as(npz(u=wave.u[::-1], t=unsigned, x=wave.x), steps={"t": 0.05})


@pytest.mark.parametrize("style", ["%.2f", "%.4f", "%.3g", "%.2e"])
def test_rounded_coordinates_give_the_even_grid(npz, style):
    x = 2 * np.pi * np.arange(256) / 256
    printed = [float(style % value) for value in x]
    u = np.sin(x - np.arange(10)[:, None] / 10)
    trajectory = read(npz(u=u, t=np.arange(10), x=printed), Hints()).trajectory
    assert trajectory.steps[1] == pytest.approx(x[1], rel=1e-4)
    assert np.ptp(np.diff(trajectory.space[0])) < 1e-12


@pytest.mark.parametrize(
    ("t", "pattern"),
    [
        (np.zeros(12), "zero spacing"),
        (np.r_[0:6, 5:11], "zero spacing: t = 5 occurs more than once"),
        (np.r_[0:11, np.nan], "coordinate t has NaN"),
    ],
)
def test_bad_grids(wave, npz, refused, t, pattern):
    refused(npz(u=wave.u, t=t, x=wave.x), pattern)


def test_infinite_values_are_located(wave, npz, refused):
    wave.u[4, 16] = -np.inf
    refused(npz(u=wave.u.T, t=wave.t, x=wave.x), "u is infinite at t = 0.2, x = 3.14159 .*NaN")


def test_too_few_points_and_constant_fields(wave, npz, refused):
    refused(npz(u=wave.u[:4], t=wave.t[:4], x=wave.x), "too few points along t: 4.*at least 5")
    refused(npz(u=wave.u[:0], t=wave.t[:0], x=wave.x), "too few points along t: 0")
    refused(npz(u=0 * wave.u + 3, t=wave.t, x=wave.x), r"u is constant \(3 everywhere\)")
    refused(npz(u=wave.u[[0] * 12], t=wave.t, x=wave.x), "constant in time")


@pytest.mark.parametrize(
    "hints",
    [
        {"axes": "tt"},
        {"axes": "xy"},
        {"steps": {"t": 0.0}},
        {"steps": {"x": np.nan}},
        {"spans": {"t": (1, 1)}},
        {"spans": {"t": (0, 1)}, "steps": {"t": 1}},
        {"delimiter": "ab"},
    ],
)
def test_senseless_options(hints):
    with pytest.raises(InputError):
        Hints(**hints)


@pytest.mark.parametrize(
    "label", ["vel_x", "a_x_y", "2nd", "a*b^2", r"$\input{x}$", "½", "温度", "%"]
)
def test_any_label_gives_a_name_whose_terms_read_back(label):
    name = field_name(label)
    assert [tuple(f) for f in Term.parse(f"{name}*{name}_xx").factors] == [(name, ""), (name, "xx")]
