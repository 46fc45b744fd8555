import numpy as np
import pytest
import xarray as xr

from identbench import InputError, Unsupported, identify
from identbench.adapters import adapters
from identbench.api import solving
from identbench.plugins import HOME

SPY = "return Found({f: {f: 1.0} for f in problem.fields}, details={'problem': problem})"


@pytest.fixture
def posed(folder):
    """The problem that a method is handed for these arguments."""
    folder.add("spy", SPY)
    return lambda u, **options: identify(u, method="spy", **options).details["problem"]


def test_the_default_method_finds_the_equation(folder):
    found = identify(folder.u, t=folder.t, x=folder.x)
    assert found.equations == {"u": pytest.approx({"u_x": -1}, rel=1e-3)}
    assert found.details["method"] == solving.RANKING[0]
    assert found.details["periodic"] == (True,)


def test_the_ranking_lists_the_bundled_methods():
    assert set(solving.RANKING) <= set(adapters(local=False))


def test_a_declining_method_gives_way_to_the_next(folder, monkeypatch):
    folder.add("declines", "raise Unsupported('too smooth')")
    folder.add("weak", SPY, "W")
    grid = {"t": folder.t, "x": folder.x}
    monkeypatch.setattr(solving, "RANKING", ("declines", "weak", "quick"))
    monkeypatch.setattr(solving, "adapters", lambda local: adapters())  # as if they were bundled
    details = identify(folder.u, **grid).details
    assert (details["method"], details["dictionary"]) == ("weak", "W(6,4)")
    assert "declines declined: too smooth" in details["inferred"]
    assert identify(folder.u, **grid, dictionary="S(2,2)").details["method"] == "quick"
    with pytest.raises(Unsupported, match=r"only Type-W.*W\(2,2\)"):
        identify(folder.u, **grid, dictionary="S(2,2)", method="weak")
    monkeypatch.setattr(solving, "RANKING", ("declines",))
    with pytest.raises(InputError, match=r"no method supports.*too smooth"):
        identify(folder.u, **grid)


@pytest.mark.parametrize(
    ("fields", "dimension", "expected"),
    [(1, 1, "S(6,4)"), (2, 1, "S(4,3)"), (1, 2, "S(4,3)"), (2, 2, "S(2,3)"), (8, 2, "S(2,1)")],
)
def test_the_default_dictionary_suits_the_data(folder, posed, fields, dimension, expected):
    u, y = (folder.u, None) if dimension == 1 else (folder.u[..., None] + folder.t[:10], range(10))
    problem = posed({f"f{i}": u + i for i in range(fields)}, t=folder.t, x=folder.x, y=y)
    assert str(problem.dictionary) == expected


@pytest.mark.filterwarnings("ignore:No model")
@pytest.mark.parametrize("method", solving.RANKING)
def test_every_method_says_that_nothing_fits_noise(method):
    noise = np.random.default_rng(1).standard_normal((90, 100))
    kind = adapters()[method].dictionaries[0]
    with pytest.warns(UserWarning, match="No model in the dictionary explains"):
        found = identify(noise, dt=0.1, dx=0.1, method=method, dictionary=f"{kind}(4,3)")
    assert found.noise["u"] == pytest.approx(1, rel=0.1)


def test_the_callers_arrays_are_left_alone(folder, posed):
    before = folder.u.copy()
    problem = posed(folder.u, t=folder.t, x=folder.x)
    np.testing.assert_array_equal(folder.u, before)
    pairs = ((folder.u, problem.fields["u"]), (folder.t, problem.t), (folder.x, problem.space[0]))
    for given, handed in pairs:
        assert given.flags.writeable
        assert not handed.flags.writeable
        assert not np.shares_memory(given, handed)


def test_arrays_in_any_order_and_square_ones_as_documented(folder, posed):
    u, t, x = folder.u, folder.t, folder.x
    square = u[:, :60]
    for problem, expected in (
        (posed(u.T.tolist(), t=list(t), x=list(x)), u),
        (posed(u, dt=t[1], dx=x[1]), u),
        (posed(square, t=t, x=x[:60]), square),
        (posed(square.T, t=t, x=x[:60], axes="xt"), square),
    ):
        np.testing.assert_array_equal(problem.fields["u"], expected)
        assert problem.steps == pytest.approx((t[1], x[1]))


def test_the_keys_of_a_dict_name_the_fields(folder, posed):
    fields = {"U": folder.u, "x": 2 * folder.u, "mask": 3 * folder.u}
    assert list(posed(fields, t=folder.t, x=folder.x).fields) == ["U", "mask", "x"]


def test_periodicity_is_detected_unless_stated(folder, posed):
    u, t, x = folder.u, folder.t, folder.x
    assert posed(u[:, :50], t=t, x=x[:50]).periodic == (False,)
    assert posed(u[:, :50], t=t, x=x[:50], periodic=True).periodic == (True,)
    assert posed(u, t=t, x=x, periodic=[False]).periodic == (False,)
    closed = np.c_[u, u[:, 0]]
    assert posed(closed, t=t, dx=x[1], periodic=True).shape == (60, 64)
    assert posed(closed, t=t, dx=x[1], periodic=True, endpoint=False).shape == (60, 65)


def test_xarray_objects(folder, posed):
    square, x = folder.u[:, :60], folder.x[:60]
    dates = np.datetime64("2024-01-01") + np.arange(60) * np.timedelta64(90, "s")
    days = xr.date_range("2000-01-01", periods=60, freq="90s", calendar="noleap", use_cftime=True)
    array = xr.DataArray(square.T, {"depth": x, "when": dates}, ("depth", "when"))
    odd = xr.DataArray(square.T, {"a": x, "b": 90 * np.arange(60)}, ("a", "b"))
    for given, options, names in (
        (array, {}, ["u"]),
        (array.assign_coords(when=days).rename("sea level"), {}, ["sea_level"]),
        (
            xr.Dataset({"h": array, "q": array, "h_err": array, "bed": array[:, 0].data[0]}),
            {},
            "hq",
        ),
        ({"a": array, "b": array.T}, {}, "ab"),
        (odd, {"t": "b"}, "u"),
        (xr.DataArray(square.T, dims=("x", "t")), {"t": 90 * np.arange(60), "x": x}, "u"),
    ):
        problem = posed(given, **options)
        assert list(problem.fields) == list(names)
        assert problem.steps == pytest.approx((90, x[1]))
        np.testing.assert_array_equal(problem.fields[names[0]], square)
    with pytest.raises(InputError, match="no coordinate for t; give it with t="):
        posed(odd)
    with pytest.raises(InputError, match="not on one grid"):
        posed({"a": array, "b": array[1:]})


@pytest.mark.parametrize(
    ("change", "pattern"),
    [
        (lambda u: {"u": 0 * u}, "constant"),
        (lambda u: {"u": u[1:]}, r"shape 59 x 64.*t \(60\), x \(64\)"),
        (lambda u: {"u": u[0]}, "only one axis"),
        (lambda u: {"u": [[1, 2], [3]]}, "not an array of numbers"),
        (lambda u: {"u": u.astype(str)}, "not numbers"),
        (lambda u: {"u": "wave.npz"}, "identbench identify FILE"),
        (lambda u: {"u": {}}, "empty"),
        (lambda u: {"u": {"u_x": u}}, "cannot name a field"),
        (lambda u: {"u": {"u": u, "v": u[1:]}}, "v has the shape"),
        (lambda u: {"u": np.broadcast_to(1.0, (10**5, 10**5))}, "too large"),
        (lambda u: {"u": u[:3], "t": [0, 1, 2]}, "too few points"),
        (lambda u: {"t": None}, "no coordinate for t.*dt="),
        (lambda u: {"t": 0.1}, "spacing with dt="),
        (lambda u: {"y": np.arange(64)}, "y is given"),
        (lambda u: {"periodic": [True, True]}, "periodic="),
        (lambda u: {"periodic": "maybe"}, "periodic="),
        (lambda u: {"dictionary": "S(9,9)"}, "limit"),
        (lambda u: {"method": "nonesuch"}, "choose from"),
        (lambda u: {"seed": 0.5}, "seed"),
        (lambda u: {"parameters": {"size": 2}}, "'size'; its parameters are: scale"),
    ],
)
def test_bad_arguments(folder, change, pattern):
    good = {"u": folder.u, "t": folder.t, "x": folder.x, "method": "quick"}
    with pytest.raises(InputError, match=pattern):
        identify(**good | change(folder.u))


@pytest.mark.parametrize("name", ["own-data.md", "simulate.md"])
def test_the_example_in_the_docs_prints_what_it_says(capsys, name):
    page = (HOME / "docs" / name).read_text(encoding="utf-8")
    example = page.split("```python\n")[1].split("```")[0]
    exec(example, {})
    assert capsys.readouterr().out == example.rpartition("# ")[2]
