"""Workbooks, Parquet, compressed tables, Zarr, images and folders of frames."""

import bz2
import gzip
import shutil
import sys
import tracemalloc
from datetime import datetime, timedelta

import numcodecs
import numpy as np
import openpyxl
import pandas as pd
import pytest
import tifffile
import xarray as xr
import zarr
from PIL import Image

from identbench.reading import limits
from identbench.reading.files import read
from identbench.reading.formats import workbooks
from identbench.reading.hints import Hints

STEPS = {"t": 0.05, "x": 2 * np.pi / 32, "y": 0.25}


@pytest.fixture
def long(wave):
    t, x = np.meshgrid(wave.t, wave.x, indexing="ij")
    return pd.DataFrame({"t (s)": t.ravel(), "x": x.ravel(), "u": wave.u.ravel()})


@pytest.fixture
def wide(wave):
    return pd.DataFrame(wave.u, pd.Index(wave.t, name="t"), wave.x.astype(str))


@pytest.fixture
def movie(wave):
    """Counts as a camera stores them, with the axes t, y, x."""
    return np.round(120 + 25 * wave.plane.transpose(0, 2, 1)).astype("uint8")


def upright(movie):
    return {"u": movie.transpose(0, 2, 1)}


TABLES = {
    "a.xlsx": lambda table, path: table.to_excel(path),
    "a.parquet": lambda table, path: table.to_parquet(path),
    **{f"a.csv.{end}": lambda table, path: table.to_csv(path) for end in ("gz", "bz2", "xz")},
}


@pytest.mark.parametrize("name", TABLES)
def test_long_and_wide_tables_whatever_their_name(tmp_path, long, wide, reads_as, refused, name):
    for table in (long, long.sample(frac=1, random_state=1), wide):
        TABLES[name](table, tmp_path / name)
        reads_as(path := (tmp_path / name).rename(tmp_path / "data"))
    path.write_bytes(path.read_bytes()[:-200])
    refused(path, "cut off")


@pytest.mark.parametrize("name", ["a.xlsx", "a.parquet"])
def test_dates_gaps_and_named_runs(tmp_path, long, wave, name):
    long["t (s)"] = [datetime(2024, 5, 1) + timedelta(minutes=20 * t) for t in long["t (s)"]]
    long.loc[37, "u"] = wave.u[1, 5] = np.nan
    TABLES[name](pd.concat([long.assign(run="cold"), long.assign(run="warm")]), tmp_path / name)
    for run in (runs := read(tmp_path / name, Hints()).runs):
        np.testing.assert_allclose(run.fields["u"], wave.u)
        assert run.steps[0] == pytest.approx(60)
    assert len(runs) == 2


def test_the_sheet_with_the_numbers_is_found_or_asked_for(tmp_path, long, wave, reads_as, refused):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"Notes": ["by A. B.", 2024]}).to_excel(book, sheet_name="About")
        long.to_excel(book, sheet_name="Data", index=False, startrow=3, startcol=2)
        book.sheets["Data"]["A1"] = "Rod, second try"
    assert reads_as(path).axis_units == {"t": "s"}
    with pd.ExcelWriter(path, mode="a") as book:
        long.assign(u=wave.v.ravel()).to_excel(book, sheet_name="Later")
    refused(path, "several sheets hold numbers: Data, Later; choose with --sheet Data")
    reads_as(path, {"u": wave.v}, sheet="Later")
    refused(path, "no sheet 'x'; choose from About", sheet="x")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("packing", [{"dtype": "int16", "scale_factor": 1e-3}, {}])
def test_zarr_as_xarray_writes_it(tmp_path, wave, reads_as, version, packing):
    wave.u[3, 4] = np.nan
    time = ("time", wave.t, {"units": "days since 2000-01-01"})
    data = xr.Dataset({"u": (("x", "time"), wave.u[:, :12].T)}, {"time": time, "x": wave.x[:12]})
    encoding = {"u": packing | {"_FillValue": -9999}}
    data.to_zarr(store := tmp_path / "sea", zarr_format=version, encoding=encoding)
    assert reads_as(store, {"u": wave.u[:, :12]}, atol=1e-3).axis_units == {"t": "days"}
    shutil.make_archive(store, "zip", store)
    reads_as(tmp_path / "sea.zip", {"u": wave.u[:, :12]}, atol=1e-3)


def test_a_bare_zarr_array_and_a_pickled_one(tmp_path, wave, reads_as, refused):
    zarr.create_array(tmp_path / "bare", data=wave.u)
    reads_as(tmp_path / "bare", steps={"t": 0.05, "x": wave.x[1]}, axes="tx")
    zarr.create_array(tmp_path / "p", data=wave.u, zarr_format=2, compressors=numcodecs.Pickle())
    refused(tmp_path / "p", "pickled")


@pytest.mark.parametrize("how", ["whole", "lzw", "appended"])
def test_a_plain_tiff_stack_counts_frames_and_pixels(tmp_path, movie, reads_as, refused, how):
    path = tmp_path / "stack.tif"
    for part in movie if how == "appended" else [movie]:
        tifffile.imwrite(path, part, append=True, compression="lzw" if how == "lzw" else None)
    record = read(path, Hints())
    assert record.trajectory.steps == (1, 1, 1)
    assert record.axis_units == {"t": "frames", "x": "px", "y": "px"}
    assert read(path, Hints(steps={"x": 0.5})).trajectory.steps == (1, 0.5, 0.5)
    reads_as(path, upright(movie), steps=STEPS)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
    refused(path, "cut off")


def test_the_scales_of_imagej_and_ome(tmp_path, movie, reads_as):
    path, density = tmp_path / "stack.tif", (1 / STEPS["x"], 4)
    stated = {"axes": "TYX", "finterval": 0.05, "unit": "mm"}
    tifffile.imwrite(path, movie, imagej=True, resolution=density, metadata=stated)
    assert reads_as(path, upright(movie), rtol=1e-6).axis_units == {"t": "s", "x": "mm", "y": "mm"}
    stated = {"TimeIncrement": 0.05, "PhysicalSizeX": STEPS["x"], "PhysicalSizeY": 0.25}
    channels = np.stack([movie, movie // 2], 1)
    tifffile.imwrite(path, channels, ome=True, metadata=stated | {"axes": "TCYX"})
    reads_as(path, upright(movie) | {"v": upright(movie // 2)["u"]})


def test_a_single_picture_needs_its_axis_of_time(tmp_path, wave, reads_as, refused):
    tifffile.imwrite(path := tmp_path / "kymograph.tif", wave.u)
    refused(path, "single picture.*--axes tx")
    reads_as(path, axes="tx", steps={"t": 0.05, "x": wave.x[1]})


def test_colours_and_slices(tmp_path, movie, reads_as, refused):
    path = tmp_path / "stack.tif"
    tifffile.imwrite(path, np.stack([movie] * 3, -1), photometric="rgb")
    reads_as(path, upright(movie), steps=STEPS)
    tifffile.imwrite(path, np.stack([movie // 2, movie, 0 * movie], -1), photometric="rgb")
    refused(path, "in colour; choose one, as in --field u=green")
    reads_as(path, upright(movie), steps=STEPS, fields=("u=green",))
    tifffile.imwrite(path, np.stack([movie] * 5, 1), imagej=True, metadata={"axes": "TZYX"})
    refused(path, "three space axes")


@pytest.mark.parametrize("suffix", ["png", "tif", "bmp"])
def test_a_folder_of_images_in_the_order_of_their_numbers(tmp_path, movie, reads_as, suffix):
    for number, frame in enumerate(movie):
        Image.fromarray(frame).save(tmp_path / f"cam2_{10 * number}.{suffix}")
    (tmp_path / "notes1.txt").write_text("warm day")
    reads_as(tmp_path, upright(movie), steps=STEPS)
    (tmp_path / f"cam2_30.{suffix}").unlink()
    np.testing.assert_allclose(read(tmp_path, Hints()).trajectory.t[:5], [0, 10, 20, 40, 50])


FRAMES = {
    "npz": lambda path, t, x, u: np.savez(path, t=t, x=x, u=u),
    "csv": lambda path, t, x, u: pd.DataFrame({"x": x, "u": u}).to_csv(path, index=False),
    "parquet": lambda path, t, x, u: pd.DataFrame({"t": t, "x": x, "u": u}).to_parquet(path),
    "npy": lambda path, t, x, u: [np.save(path, u), np.save(path.with_name("x.npy"), x)],
}


@pytest.mark.parametrize("kind", FRAMES)
def test_a_folder_of_profiles(tmp_path, wave, reads_as, kind):
    for t, u in zip(wave.t, wave.u, strict=True):
        FRAMES[kind](tmp_path / f"out_t{t:.2f}.{kind}", t, wave.x, u)
    reads_as(tmp_path)


def test_a_folder_of_planes_as_tables_or_matrices(tmp_path, wave, reads_as):
    x, y = (axis.ravel() for axis in np.meshgrid(wave.x, wave.y, indexing="ij"))
    for name in ("tables", "matrices"):
        (tmp_path / name).mkdir()
    for number, frame in enumerate(wave.plane):
        table = pd.DataFrame({"x": x, "y": y, "u": frame.ravel()})
        table.to_csv(tmp_path / "tables" / f"{number}.csv", index=False)
        np.savetxt(tmp_path / "matrices" / f"u_{number}.txt", frame)
        np.savetxt(tmp_path / "matrices" / f"v_{number}.txt", frame**2)
    reads_as(tmp_path / "tables", {"u": wave.plane}, steps={"t": 0.05})
    reads_as(tmp_path / "matrices", {"u": wave.plane, "v": wave.plane**2}, steps=STEPS, axes="txy")


def test_folders_that_hold_no_frames_of_one_run(tmp_path, wave, movie, refused):
    for number in range(6):
        np.savez(tmp_path / f"run{number}.npz", u=wave.u, t=wave.t, x=wave.x)
    refused(tmp_path, "run0.npz: it holds several times.*as runs")
    for number, frame in enumerate(movie):
        Image.fromarray(frame[: 15 if number == 7 else 16]).save(tmp_path / f"{number}.png")
    refused(tmp_path, r"7.png: it has u \(15 x 32\).*first frame has u \(16 x 32\)")


def huge_table(compress):
    return lambda path: path.write_bytes(compress(b"t,x,u\n" + (b"1.%020d,2,3\n" % 1) * 400_000))


def huge_folder(path):
    path.mkdir()
    for number in range(5):
        Image.new("L", (300, 300)).save(path / f"{number}.png")


def huge_workbook(path):
    book = openpyxl.Workbook()
    book.active.append([1, 2])
    book.active["XFD9000"] = 1
    book.save(path)


@pytest.mark.parametrize(
    "write",
    [
        huge_table(gzip.compress),
        huge_table(
            lambda content: bz2.compress(content[:54_006]) + bz2.compress(content[6:54_006]) * 200
        ),
        lambda path: pd.DataFrame(np.zeros((10**6, 3)), columns=list("txu")).to_parquet(path),
        lambda path: zarr.create_array(path, shape=(10**5, 10**5), dtype=float, chunks=(9, 9)),
        lambda path: tifffile.imwrite(path, np.zeros((9, 999, 999)), compression="zlib"),
        huge_folder,
        huge_workbook,
    ],
)
def test_the_limit_holds_before_anything_large_is_loaded(tmp_path, refused, monkeypatch, write):
    write(tmp_path / "data")
    monkeypatch.setattr(limits, "MAX_VALUES", 300_000)
    tracemalloc.start()
    try:
        refused(tmp_path / "data", "too large")
        assert tracemalloc.get_traced_memory()[1] < 8e6
    finally:
        tracemalloc.stop()


def test_a_workbook_that_unpacks_to_too_much(tmp_path, long, refused, monkeypatch):
    long.to_excel(tmp_path / "a.xlsx")
    monkeypatch.setattr(workbooks, "_SHEET_BYTES", 20_000)
    refused(tmp_path / "a.xlsx", "too large: it unpacks to")


def test_a_missing_library_is_named_with_its_extra(tmp_path, long, movie, refused, monkeypatch):
    long.to_excel(tmp_path / "openpyxl.xlsx")
    tifffile.imwrite(tmp_path / "tifffile.tif", movie)
    zarr.create_array(tmp_path / "zarr.zarr", data=movie)
    for path in tmp_path.iterdir():
        monkeypatch.setitem(sys.modules, path.stem, None)
        refused(path, rf"needs {path.stem}; .*identbench\[formats\]")


def test_imagej_calibrates_values_and_each_axis(tmp_path, movie, reads_as):
    path, density = tmp_path / "stack.tif", (1 / STEPS["x"], 4e-3)
    stated = {"axes": "TYX", "finterval": 0.05, "unit": "mm", "yunit": "\\u00B5m"}
    stated |= {"cf": 0, "c0": -100.0, "c1": 0.5}
    tifffile.imwrite(path, movie, imagej=True, resolution=density, metadata=stated)
    assert reads_as(path, upright(movie / 2 - 100), rtol=1e-6).axis_units["y"] == "mm"
    steps = read(path, Hints(steps={"x": 2 * STEPS["x"]})).trajectory.steps
    assert steps == pytest.approx((0.05, 2 * STEPS["x"], 0.5))


def test_a_kymograph_and_frames_that_are_labelled_channels(tmp_path, wave, movie, reads_as):
    path, picture = tmp_path / "a.tif", wave.u.astype("float32")
    stated, density = {"unit": "mm", "yunit": "sec"}, (1 / STEPS["x"], 20)
    tifffile.imwrite(path, picture, imagej=True, resolution=density, metadata=stated)
    assert reads_as(path, {"u": picture}, rtol=1e-6).axis_units == {"t": "sec", "x": "mm"}
    tifffile.imwrite(path, movie, imagej=True)
    reads_as(path, upright(movie), steps=STEPS)


def test_the_times_of_ome_planes(tmp_path, movie):
    times = np.arange(12.0) ** 2
    stated = {"axes": "TYX", "Plane": {"DeltaT": list(times.tolist()), "DeltaTUnit": ["ms"] * 12}}
    tifffile.imwrite(tmp_path / "a.tif", movie, ome=True, metadata=stated)
    record = read(tmp_path / "a.tif", Hints())
    assert (list(record.trajectory.t), record.axis_units["t"]) == (list(times), "ms")


@pytest.mark.parametrize("style", ["h:mm:ss", "[h]:mm:ss"])
def test_times_past_24_hours_in_a_workbook(tmp_path, wave, style):
    book = openpyxl.Workbook()
    book.active.append(["t", *wave.x])
    for row, values in enumerate(wave.u):
        book.active.append([row / 4, *values])
        book.active.cell(row + 2, 1).number_format = style
    book.save(tmp_path / "a.xlsx")
    run = read(tmp_path / "a.xlsx", Hints()).trajectory
    np.testing.assert_allclose(run.fields["u"], wave.u)
    np.testing.assert_allclose(run.t, 6 * 3600 * np.arange(12))


def test_a_range_index_in_parquet(tmp_path, wide):
    wide.set_axis(pd.RangeIndex(0, 60, 5, name="t")).to_parquet(tmp_path / "a.parquet")
    assert list(read(tmp_path / "a.parquet", Hints()).trajectory.t) == list(range(0, 60, 5))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("valid", [{"valid_range": [-4, 4]}, {"valid_max": 4}])
def test_values_outside_the_valid_range_of_zarr_are_gaps(tmp_path, wave, reads_as, valid):
    stored, wave.u[3, 4] = wave.u.copy(), np.nan
    stored[3, 4] = 7
    xr.Dataset({"u": (("t", "x"), stored, valid)}, {"t": wave.t, "x": wave.x}).to_zarr(
        tmp_path / "a"
    )
    reads_as(tmp_path / "a")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", ["zarr", "netcdf"])
def test_the_unused_runs_of_a_batch_are_not_loaded(tmp_path, wave, reads_as, monkeypatch, kind):
    batch = xr.Dataset({"u": (("run", "t", "x"), [wave.u] * 9)}, {"t": wave.t, "x": wave.x})
    getattr(batch, f"to_{kind}")(
        tmp_path / "a", encoding={"u": {"chunks": (1, 12, 32)}} if kind == "zarr" else None
    )
    monkeypatch.setattr(limits, "MAX_VALUES", 3 * wave.u.size)  # loading all would exceed it
    assert len(reads_as(tmp_path / "a", runs=(4, 5)).runs) == 2
