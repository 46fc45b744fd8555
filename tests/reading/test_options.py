"""Crops, bins, lists, the times of frames, and data that are out of scope."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from PIL import Image

from identbench.cli import main
from identbench.errors import InputError
from identbench.reading.arrays import read_arrays


def test_a_crop_is_in_the_coordinates_of_the_data(wave, npz, command):
    wave.u[0, 0] = np.inf
    path = npz(u=wave.u[::-1], t=100 + wave.t[::-1], x=wave.x)
    by_python = read_arrays(
        wave.u, t=100 + wave.t, x=wave.x, crop={"t": (100.1, 100.4), "x": (1, None)}
    )
    for record in (command(path, "--crop t=100.1:100.4 x=1:"), by_python):
        run = record.trajectory
        np.testing.assert_array_equal(run.fields["u"], wave.u[2:9, 6:])
        assert (run.t[0], run.space[0][0], run.periodic) == (100.1, wave.x[6], (False,))


def test_a_cropped_axis_is_periodic_only_if_stated(wave, npz, command):
    path = npz(u=np.tile(wave.u, 2), t=wave.t, x=np.arange(64))
    assert command(path, "--crop x=:31").trajectory.periodic == (False,)
    assert command(path, "--crop x=:31 --periodic x").trajectory.periodic == (True,)


def test_a_crop_by_dates_includes_its_last_day(tmp_path, wave, command):
    dates = pd.date_range("2024-02-27 06:00", periods=12, freq="12h", name="time")
    pd.DataFrame(wave.u, dates, wave.x).to_csv(tmp_path / "a.csv")
    xr.Dataset({"u": (("time", "x"), wave.u)}, {"time": dates, "x": wave.x}).to_netcdf(
        tmp_path / "a.nc"
    )
    for name in ("a.csv", "a.nc"):
        run = command(tmp_path / name, "--crop t=2024-02-28:2024-03-01").trajectory
        np.testing.assert_allclose(run.fields["u"], wave.u[2:8])
    run = command(tmp_path / "a.csv", "--crop t=2024-02-28T18:00: --scale t=1/86400").trajectory
    np.testing.assert_allclose(run.t, np.arange(3, 12) / 2)


def test_scattered_samples_are_cropped_but_not_binned(npz, command):
    t, x, u = np.random.default_rng(1).random((3, 300))
    run = command(path := npz(t=t, x=x, u=u), "--crop x=:0.5").trajectory
    np.testing.assert_array_equal(run.fields["u"], u[x <= 0.5])
    with pytest.raises(InputError, match="cannot be binned"):
        command(path, "--bin 2")


def test_bins_average_what_was_measured(wave, npz, command):
    wave.plane[0, 0, 0] = -9999
    grid = {"t": wave.t, "x": wave.x, "y": wave.y}
    blocks = np.where(wave.plane == -9999, np.nan, wave.plane)[:, :30, :15].reshape(
        6, 2, 10, 3, 5, 3
    )
    by_python = read_arrays(wave.plane, **grid, bin={"t": 2, "x": 3, "y": 3})
    for record in (command(npz(u=wave.plane, **grid), "--bin 3 t=2"), by_python):
        np.testing.assert_allclose(record.trajectory.fields["u"], np.nanmean(blocks, (1, 3, 5)))
        np.testing.assert_allclose(record.trajectory.space[0], wave.x[1:30:3])


@pytest.mark.parametrize(
    ("options", "pattern"),
    [
        ("--crop t=5:9", "t runs from 0 to 0.55, and the crop leaves too little"),
        ("--crop y=0:1", "y is given, but"),
        ("--crop 1:2", "write it as in --crop t=100:500"),
        ("--crop t=2024-01-01:", "holds no dates"),
        ("--bin 0", "whole numbers"),
        ("--bin t=4", "too few points along t: 3.*smaller bins"),
        ("--scale t=1/0", "write it as in"),
        ("--x 1,2,3", "3 values are given for x, but it has 32"),
        ("--x 1,2,2", "different, finite"),
        ("--columns a", "no table"),
    ],
)
def test_options_that_cannot_be_met(wave, npz, command, options, pattern):
    with pytest.raises(InputError, match=pattern):
        command(npz(u=wave.u, t=wave.t, x=wave.x), options)


def test_a_list_tells_the_order_of_the_axes(tmp_path, wave, command):
    np.save(tmp_path / "u.npy", wave.u[:, :5].T)
    run = command(tmp_path / "u.npy", "--x=-3,8,13,20,21 --dt 1").trajectory
    np.testing.assert_equal([run.fields["u"], run.space[0]], [wave.u[:, :5], [-3, 8, 13, 20, 21]])


DURATIONS = ["10s", "30s", "1min", "1.5min", "150s", "3630s"]
SECONDS = [10, 30, 60, 90, 150, 3630]


@pytest.mark.parametrize(
    ("names", "options"),
    [
        (["10s", "30s", "1m", "1m30s", "2m30s", "1h30s"], ""),
        (
            [f"img{n:03}_t{own}" for n, own in enumerate(DURATIONS)],
            "",
        ),
        (
            [
                f"{pd.Timestamp('2024-03-25 23:59') + pd.Timedelta(s, 's'):%Y%m%d_%H%M%S}"
                for s in SECONDS
            ],
            "",
        ),
        ([f"exposed_100ms_{n}" for n in range(6)], "--t " + ",".join(map(str, SECONDS))),
    ],
)
def test_the_times_of_a_folders_frames(tmp_path, command, names, options):
    frames = np.random.default_rng(1).integers(0, 255, (7, 6, 8), "uint8")
    for name, frame in zip([*names, "dark"], frames, strict=True):
        Image.fromarray(frame).save(tmp_path / f"{name}.png")
    run = (record := command(tmp_path, options)).trajectory
    np.testing.assert_array_equal(run.fields["u"], frames[:6].transpose(0, 2, 1))
    np.testing.assert_allclose(run.t - run.t[0] + 10, SECONDS)
    assert "files not used: dark.png" in record.notes


def test_frames_that_were_each_traced_at_other_points(tmp_path, command):
    points = [np.random.default_rng(n).random(12 + n % 3) for n in range(8)]
    for n, x in enumerate(points):
        pd.DataFrame({"x": x, "u": x + n}).to_csv(
            tmp_path / f"frame_{n + (n > 4)}.csv", index=False
        )
    run = command(tmp_path, "--dt 0.5").trajectory
    np.testing.assert_allclose(run.space[0], np.concatenate(points))
    np.testing.assert_allclose(np.unique(run.t), np.delete(np.arange(9), 5) / 2, atol=1e-12)


def test_fields_in_files_of_their_own(tmp_path, wave, command, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, values in {"a": wave.u, "b": wave.v, "c": wave.v[1:]}.items():
        np.savetxt(name, values.T)
    options = "--axes xt --dt 1 --dx 1"
    assert list(command(["rho=a", "q=b"], options).trajectory.fields) == ["q", "rho"]
    run = command(["rho=a", "q=b"], options + " --input q").trajectory
    np.testing.assert_allclose([run.fields["rho"], run.inputs["q"]], [wave.u, wave.v])
    with pytest.raises(InputError, match=r"q must be one field.*on the grid of the first"):
        command(["rho=a", "q=c"], options)


def test_fit_takes_named_files_and_inspect_prints_the_options(tmp_path, wave, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    np.savetxt("a", np.block([[0, wave.x], [wave.t[:, None], wave.u]]))
    assert main(["fit", "h_t = c*h_x", "h=a", "--crop", "t=0:0.3", "--inspect"]) == 0
    assert "t: 7 points" in capsys.readouterr().out
    assert main(["identify", "a", "--x=-1:0", "--inspect"]) == 0
    last = capsys.readouterr().out.splitlines()[-1]
    assert last == "Read as: --field u --x=-1:0 --layout wide --axes tx --periodic x"


def test_what_inspect_prints_states_the_layout(wave, npz, command):
    solid = np.arange(32) < 3
    record = command(npz(usol=[wave.u.T, wave.v.T], tt=wave.t, xs=wave.x, solid=solid))
    stated = record.hints
    assert (stated.fields, stated.axes, stated.mask) == (("u=usol",), "rxt", "solid=1")
    assert stated.coordinates == {"t": "tt", "x": "xs"}


def out_of_scope():
    t, x, y, z = (np.linspace(1, 2, count) for count in (60, 12, 14, 11))
    states = np.c_[np.sin(9 * t), np.cos(7 * t), t**2]

    def table(**axes):
        grids = np.meshgrid(*axes.values(), indexing="ij")
        return pd.DataFrame(
            {a: g.ravel() for a, g in zip(axes, grids, strict=True)}
            | {"u": np.sin(sum(grids)).ravel()}
        )

    def arrays(**axes):
        return axes | {"u": np.sin(sum(np.meshgrid(*axes.values(), indexing="ij")))}

    yield "no space axis", {"t": t, "u": states}
    yield "no space axis", {"t": t, "u": states[:, 0]}
    for names in ("abc", "xyz"):
        yield "no space axis", pd.DataFrame(states, columns=list(names)).assign(time=t)
    for form in (arrays, table):
        yield "steady field", form(x=x, y=y)
        yield "polar grid", form(t=t[:6], r=x, theta=y)
        yield "three space axes", form(t=t[:6], x=x, y=y, z=z)
    yield (
        "polar grid",
        xr.Dataset(
            {"u": (("t", "r", "phi"), arrays(t=t, x=x, y=y)["u"])}, {"t": t, "r": x, "phi": y}
        ),
    )


@pytest.mark.parametrize(("cause", "data"), list(out_of_scope()))
def test_data_out_of_scope_are_called_so(tmp_path, npz, refused, cause, data):
    if isinstance(data, dict):
        path = npz(**data)
    elif isinstance(data, pd.DataFrame):
        data.to_csv(path := tmp_path / "data.csv", index=False)
    else:
        data.to_netcdf(path := tmp_path / "data.nc")
    refused(path, cause + ".* supported")


def test_theta_beside_a_radius_may_be_the_field(wave, npz, reads_as):
    reads_as(npz(theta=wave.u, t=wave.t, r=wave.x), {"theta": wave.u})


OWNERS = {  # the shared name of each record, its files, and the options that read it
    "rod_20s": ("yashpincha/nonlinear-heat/data/al_20s.csv", "--x 3,8,13,18,23,28,33,38"),
    "borehole": (
        "giuliosai/Murtel_2015_Data/CORtemp_data/COR_0287_temp.csv",
        "--crop t=1997-01-01:2002-12-31 x=4.55:18.57 --scale t=1/86400",
    ),
    "sea_ice": (
        "esalganik/MOSAiC_MMFD_coring/T66.mat",
        "--field u=T_T66 --axes tx --dt 0.25 --dx 0.02 --crop t=75:174.75 x=1.1:1.74",
    ),
    "string": ("hanniaidn/DSF_RepEcOnda/data_VA.csv", "--axes xt --dt 1 --dx 1"),
    "flume": (
        "onaraighl/waveFlume/data",
        "--field u=Curve1 --t 1:132 --scale t=1/29.86 x=81.6/61.6",
    ),
    "frap": (
        "jonbramble/frap-tool/data",
        "--crop x=224:607 y=48:431 --bin 6 --scale x=150/471 y=150/471",
    ),
    "frap_line": ("davidmrutkowski/1DReflectingDiffusion/CIBN-CRY2_231-Ch2.txt", "--x 1 --dt 10"),
    "traffic": (
        "Allan-Avila/Highway-Traffic-Dynamics-KMD-Code",
        "--axes xt --dt 5 --dx 20 --crop x=40:2020",
    ),
}


@pytest.mark.parametrize("name", OWNERS)
def test_experiments_from_their_owners_files(public_data, command, name):
    path, options = public_data / "sources" / OWNERS[name][0], OWNERS[name][1]
    pair = {"u": "Density", "q": "Flow"}.items()
    paths = [Path(f"{field}={path}/NGSIM_US101_{own}_Data.txt") for field, own in pair]
    run = command(paths if name == "traffic" else path, options).trajectory
    wanted = np.load(public_data / "measured" / f"{name}.npz")
    for axis, own in zip("txy", (run.t, *run.space), strict=False):
        shifted = wanted[axis] - wanted[axis][0]
        np.testing.assert_allclose(own - own[0], shifted, atol=1e-3 * np.ptp(shifted))
    assert set(run.fields) == set(wanted) - set("txy")
    for field, values in run.fields.items():
        np.testing.assert_allclose(values, wanted[field], rtol=1e-4)
