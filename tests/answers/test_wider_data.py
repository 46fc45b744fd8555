"""Gaps, inputs, further factors and runs, from the user's call to the problem a method gets."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from identbench import InputError, Unsupported, identify, identify_runs
from identbench.adapters import HANDLES
from identbench.api import comparison, solving
from identbench.capabilities import FILLED

SPY = """said = [repr((problem.dictionary.functions, problem.forms, len(problem.runs)))]
    equations = {f: {f: 1.0} for f in problem.fields}
    return Found(equations, warnings=said, details={"problem": problem})"""

T, X = np.linspace(0, 2, 30), np.linspace(0, 2 * np.pi, 40, endpoint=False)


def wave(t, x):
    return 2 + np.sin(x - t) + 0.5 * np.cos(2 * (x - t))


U = wave(T[:, None], X)
GRID = {"t": T, "x": X}


@pytest.fixture(autouse=True)
def methods(folder):
    folder.add("plain", SPY)
    folder.add("wide", SPY, handles=HANDLES)


def posed(u, **options):
    return identify(u, method="wide", **options).details["problem"]


def gappy(kind):
    rng = np.random.default_rng(1)
    holes = rng.random(U.shape) < 0.3
    if kind == "nan":
        return {"u": np.where(holes, np.nan, U), **GRID}
    if kind == "masked":
        return {"u": np.ma.array(np.where(holes, 99, U), mask=holes), **GRID}
    if kind == "mask":
        return {"u": np.where(holes, 99, U), "mask": holes, **GRID}
    if kind == "dropped":
        return {"u": np.delete(U, [4, 9, 10], 0), "t": np.delete(T, [4, 9, 10]), "x": X}
    if kind == "uneven":
        return {"u": wave(T[:, None] ** 1.2, X + X**2 / 20), "t": T**1.2, "x": X + X**2 / 20}
    if kind == "moving":
        x = X + 0.05 * T[:, None]
        return {"u": wave(T[:, None], x), "t": T, "x": x}
    t, x = rng.uniform(0, 2, 900), rng.uniform(0, 6, 900)
    if kind == "frame":
        return {"u": pd.DataFrame({"time (s)": t, "x": x, "u": wave(t, x)})}
    return {"u": wave(t, x), "t": t, "x": x}


KINDS = ["nan", "masked", "mask", "dropped", "uneven", "moving", "scattered", "frame"]


def errors(problem):
    t = problem.t if problem.scattered else problem.t[:, None]
    return abs(problem.fields["u"] - wave(t, problem.space[0]))


@pytest.mark.parametrize("kind", KINDS)
def test_gaps_are_handed_over_or_else_filled_with_a_warning(kind):
    found = identify(**gappy(kind), method="wide")
    assert found.details["problem"].has_gaps
    assert np.nanmax(errors(found.details["problem"])) < 1e-12
    assert FILLED not in found.warnings

    found = identify(**gappy(kind), method="plain")
    assert not found.details["problem"].has_gaps
    assert np.median(errors(found.details["problem"])) < 1e-3
    assert FILLED in found.warnings


def test_a_released_method_finds_the_equation_through_gaps():
    found = identify(**gappy("nan"), method="weak-ident", dictionary="W(2,2)")
    assert found.equations == {"u": pytest.approx({"u_x": -1}, rel=0.01)}


@pytest.mark.filterwarnings("ignore:No model")
def test_five_frames_suffice():
    assert posed(U[:5], t=T[:5], x=X).shape == (5, 40)
    with pytest.raises(InputError, match="along t: 4"):
        posed(U[:4], t=T[:4], x=X)


def test_random_draws_from_a_grid_may_repeat_a_point():
    rng = np.random.default_rng(1)
    t, x = rng.choice(T, 1000), rng.choice(X, 1000)
    np.testing.assert_array_equal(posed(wave(t, x), t=t, x=x).fields["u"], wave(t, x))


def test_an_input_may_be_named_like_an_axis_or_be_a_parameter_of_each_run():
    assert posed(U, dt=0.1, dx=0.1, inputs={"y": T}).shape == U.shape
    runs = [{"u": U, "inputs": {"nu": 0.1}}, {"u": U**2, "inputs": {"nu": 0.2}}]
    problem = identify_runs(runs, **GRID, method="wide").details["problem"]
    assert [np.unique(run.inputs["nu"]).tolist() for run in problem.runs] == [[0.1], [0.2]]


def test_flat_vectors_on_a_grid_are_that_grid():
    t, x = (axis.ravel()[::-1] for axis in np.meshgrid(T, X))
    np.testing.assert_allclose(posed(wave(t, x), t=t, x=x).fields["u"], U)


@pytest.mark.parametrize("kind", ["nan", "dropped", "scattered"])
def test_every_output_of_the_command_takes_gaps(run, kind):
    np.savez("gaps.npz", **gappy(kind))
    text = run("gaps.npz", "--method", "plain", "--plot", "gaps.png").out
    assert FILLED in text
    assert "nan" not in text + run("gaps.npz", "--inspect").out
    assert FILLED in run("gaps.npz", "--method", "plain", "--json").json["warnings"]
    assert "gaps were filled" in run("gaps.npz", "--method", "plain", "--latex").out


@pytest.mark.parametrize("f", [np.sin(T)[:, None], np.cos(X)[None], U**2])
@pytest.mark.parametrize("squeezed", [True, False])
def test_an_input_depends_on_t_or_x_or_both(f, squeezed):
    problem = posed(U, **GRID, inputs={"f": f.squeeze() if squeezed else f})
    np.testing.assert_array_equal(problem.inputs["f"], np.broadcast_to(f, U.shape))
    assert list(problem.fields) == ["u"]
    assert "f" in problem.dictionary.names


def test_on_a_square_grid_an_input_must_say_its_axis(run):
    square = {"u": U[:, :30], "t": T, "x": X[:30]}
    with pytest.raises(InputError, match=r"could depend on t or x.*f\[:, None\]"):
        posed(**square, inputs={"f": T})
    np.testing.assert_array_equal(posed(**square, inputs={"f": T[None]}).inputs["f"][3], T)
    np.savez("square.npz", **square, f=T)
    options = ("square.npz", "--axes", "tx", "--inspect", "--input")
    assert "--input 'f(t)' or --input 'f(x)'" in run(*options, "f").err
    assert "f (input)" in run(*options, "f(x)").out


def test_inputs_by_name_and_beside_scattered_samples():
    data = xr.Dataset({"u": (("t", "x"), U), "q": ("x", X**2), "v": (("x", "t"), U.T**2)}, GRID)
    problem = posed(data, inputs=["q", "v"])
    assert (list(problem.fields), list(problem.inputs)) == (["u"], ["q", "v"])
    np.testing.assert_array_equal(problem.inputs["v"], U**2)
    assert list(posed({"u": U, "f": U**2}, **GRID, inputs="f").fields) == ["u"]
    samples = gappy("scattered")
    problem = posed(**samples, inputs={"f": samples["t"] ** 2})
    np.testing.assert_array_equal(problem.inputs["f"], problem.t**2)


def test_what_could_be_an_input_is_mentioned_with_its_option(run):
    np.savez("forced.npz", u=U, source=np.sin(X), f=U**2, **GRID)
    notes = run("forced.npz", "--inspect").err
    assert "[--input source]" in notes
    assert "[--input f]" in notes
    data = run("forced.npz", "--input", "f", "--input", "q=source", "--inspect", "--json").json
    assert (list(data["data"]["fields"]), list(data["data"]["inputs"])) == (["u"], ["f", "q"])


def test_factors_and_forms_reach_the_method(run):
    problem = posed(U, **GRID, terms=["sin(u)", "1/u"], second_order=True, varying=False)
    assert {"sin(u)", "1/u"} < set(problem.dictionary.names)
    assert problem.forms == {"second-order": True, "varying": False}
    assert posed(U, **GRID).forms == {}
    flags = ("--term", "exp( u )", "--no-second-order", "--varying")
    said = run("wave.npz", "--method", "wide", *flags).out
    assert "(('exp(u)',), {'second-order': False, 'varying': True}, 1)" in said


@pytest.mark.parametrize(
    ("options", "pattern"),
    [
        ({"terms": ["print(u)"]}, "cannot be a factor"),
        ({"terms": "sin(w)"}, "u among u"),
        ({"terms": 3}, "cannot be a factor"),
        ({"terms": ["log(f)"], "inputs": {"f": U - 2}}, r"log\(f\) is not finite"),
        ({"terms": ["1/f"], "inputs": {"f": U - 2}}, "1/f is not finite"),
        ({"varying": "yes"}, "varying must be None"),
        ({"inputs": U}, "give the inputs their names"),
        ({"inputs": {"f": U[1:]}}, "does not fit"),
        ({"inputs": {"f": 3.0}}, "f is constant"),
        ({"inputs": {"u": U**2}}, "both a field and an input"),
        ({"inputs": {"f_x": U}}, "cannot name"),
        ({"mask": U[1:] > 2}, "does not fit"),
    ],
)
def test_bad_requests(options, pattern):
    with pytest.raises(InputError, match=pattern):
        posed(U, **GRID, **options)


def test_what_a_method_does_not_take_is_refused_by_name(run):
    with pytest.raises(Unsupported, match="does not take inputs or second order in time"):
        identify(U, **GRID, inputs={"f": T}, second_order=True, method="plain")
    done = run("wave.npz", "wave.npz", "--method", "plain")
    assert done.status == 2
    assert "plain declines: it does not take several runs" in done.err.splitlines()[-1]


def test_all_methods_get_what_they_handle(run, monkeypatch):
    own = [solving.adapter_named(name) for name in ("plain", "wide")]
    monkeypatch.setattr(comparison, "ranked_adapters", lambda: own)
    answers = run("wave.npz", "wave.npz", "--method", "all", "--json").json["methods"]
    assert answers["plain"]["status"] == "unsupported"
    assert answers["wide"]["warnings"] == ["((), {}, 2)"]


def test_a_lone_field_with_a_long_name_is_u_except_in_json(run):
    np.savez("exact.npz", U_exact=U, **GRID)
    options = ("exact.npz", "--method", "wide", "--term", "sin(u)")
    assert "u_t = 1 u\n" in run(*options).out
    assert run(*options, "--json").json["equations"] == {"U_exact": {"U_exact": 1}}


def test_runs_keep_their_own_grids():
    runs = [{"u": U, "t": T}, {"u": U[:20, ::2] ** 2, "t": T[:20], "x": X[::2]}]
    first, second = identify_runs(runs, x=X, method="wide").details["problem"].runs
    assert (first.shape, second.shape) == ((30, 40), (20, 20))
    np.testing.assert_array_equal(second.fields["u"], U[:20, ::2] ** 2)
    assert len(posed(np.stack([U, U**2, U**3]), **GRID).runs) == 3


@pytest.mark.parametrize(
    ("runs", "pattern"),
    [
        ([], "empty"),
        ({"u": U}, "a list of runs"),
        ([{"u": U}, {"u": U[1:]}], "run 2: u has the shape"),
        ([{"u": U}, {"u": U, "v": U}], "run 2: it has the keys"),
        ([{"u": U}, {"u": {"v": U}}], "run 1 has u in 1D and run 2 has v in 1D"),
    ],
)
def test_runs_that_do_not_go_together(runs, pattern):
    with pytest.raises(InputError, match=pattern):
        identify_runs(runs, **GRID, method="wide")


@pytest.mark.parametrize("calendar", ["standard", "noleap"])
@pytest.mark.parametrize("unit", ["days", "hours"])
def test_xarray_and_the_command_agree_on_the_unit_of_time(run, calendar, unit):
    time = ("time", T, {"units": f"{unit} since 2000-01-01", "calendar": calendar})
    xr.Dataset({"u": (("time", "x"), U)}, {"time": time, "x": X}).to_netcdf("sea.nc")
    axis = run("sea.nc", "--inspect", "--json").json["data"]["axes"]["t"]
    with xr.open_dataset("sea.nc") as data:
        for arguments in ({"u": data}, {"u": data.u}, {"u": U, "t": data.time, "x": X}):
            details = identify(**arguments, method="wide").details
            assert details["problem"].steps[0] == pytest.approx(T[1]) == axis["step"]
            assert details["units"]["t"] == axis["unit"] == unit


def test_a_further_factor_in_a_type_w_dictionary_is_declined_by_name():
    with pytest.raises(Unsupported, match="further factors in a Type-W dictionary"):
        identify(U, t=T, x=X, terms=["sin(u)"], dictionary="W(2,2)", method="projected-ident")
