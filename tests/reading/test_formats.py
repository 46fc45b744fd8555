import gzip
import pickle
import struct
import tracemalloc
import zipfile
import zlib
from io import BytesIO

import h5py
import netCDF4
import numpy as np
import pytest
import xarray as xr
from scipy.io import savemat
from scipy.sparse import csc_array

from identbench.reading.files import read
from identbench.reading.hints import Hints

HUGE = (200_000, 100_000)


def cell(*arrays):
    cells = np.empty((1, len(arrays)), dtype=object)
    for index, array in enumerate(arrays):
        cells[0, index] = array
    return cells


def save_v73(path, variables):
    """As MATLAB does: a header, reversed axes, and cells as references."""

    def put(group, name, value):
        if isinstance(value, list):
            store = group.file.require_group("#refs#")
            items = [[put(store, str(len(store)), item).ref] for item in value]
            node = group.create_dataset(name, data=items, dtype=h5py.ref_dtype)
        else:
            stored = np.atleast_2d(value).T
            if stored.dtype.kind == "c":
                stored = np.rec.fromarrays([stored.real, stored.imag], names="real,imag")
            node = group.create_dataset(name, data=stored)
        node.attrs["MATLAB_class"] = np.bytes_("cell" if isinstance(value, list) else "double")
        return node

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            put(file, name, value)
    with path.open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def save_hdf5(path, variables):
    with h5py.File(path, "w") as file:
        file.update(variables)


def save_netcdf(path, variables, kind="NETCDF4"):
    coordinates = {"t": variables["t"], "x": variables["x"]}
    xr.Dataset({"u": (("t", "x"), variables["u"])}, coordinates).to_netcdf(path, format=kind)


WRITERS = {
    "plain.npz": lambda path, variables: np.savez(path, **variables),
    "packed.npz": lambda path, variables: np.savez_compressed(path, **variables),
    "v4.mat": lambda path, variables: savemat(path, variables, format="4"),
    "v5.mat": savemat,
    "v7.mat": lambda path, variables: savemat(path, variables, do_compression=True),
    "v73.mat": save_v73,
    "data.h5": save_hdf5,
    "four.nc": save_netcdf,
    "classic.nc": lambda path, variables: save_netcdf(path, variables, "NETCDF3_CLASSIC"),
    "offset.nc": lambda path, variables: save_netcdf(path, variables, "NETCDF3_64BIT"),
}


@pytest.fixture(params=WRITERS)
def saved(request, tmp_path, wave):
    WRITERS[request.param](tmp_path / request.param, {"t": wave.t, "x": wave.x, "u": wave.u})
    return tmp_path / request.param


def test_every_format_gives_the_arrays(saved, reads_as):
    assert reads_as(saved).trajectory.periodic == (True,)


def test_the_format_is_told_by_content(saved, reads_as):
    name = "other.mat" if saved.name == "v4.mat" else "http:#mode=bytes.dat"  # v4 has no signature
    reads_as(saved.rename(saved.with_name(name)))


@pytest.mark.parametrize("kept", [0.002, 0.3, 0.6, 0.97])
def test_a_cut_off_file_is_called_so(saved, refused, kept):
    content = saved.read_bytes()
    saved.write_bytes(content[: int(kept * len(content))])
    refused(saved, "cut off")


def test_npy_needs_its_grid_and_asks_for_all_of_it(tmp_path, wave, reads_as, refused):
    path, steps = tmp_path / "field.npy", {"t": 0.05, "x": wave.x[1]}
    np.save(path, np.asfortranarray(wave.u.T))
    refused(path, "--dt STEP --dx STEP and the order of the axes")
    refused(path, "--axes tx or --axes xt", steps=steps)
    reads_as(path, steps=steps, axes="xt")
    record = reads_as(path, spans={"t": (1, 1.55), "x": (0, wave.x[-1])}, axes="xt")
    assert record.trajectory.t[0] == 1


def test_an_axis_may_count_fields(tmp_path, wave, reads_as, refused):
    path, steps = tmp_path / "pair.npy", {"t": 0.05, "x": wave.x[1]}
    np.save(path, np.stack([wave.u, wave.v], axis=-1))
    refused(path, "--axes txc", steps=steps)
    reads_as(path, {"u": wave.u, "v": wave.v}, steps=steps, axes="txc")
    reads_as(path, {"h": wave.v}, steps=steps, axes="txc", fields=("h=u{2}",))


def test_a_record_array_is_a_long_table(tmp_path, wave, reads_as):
    columns = [a.ravel() for a in (*np.meshgrid(wave.t, wave.x, indexing="ij"), wave.u)]
    np.save(tmp_path / "rows.npy", np.rec.fromarrays(columns, names="t,x,u")[::-1])
    reads_as(tmp_path / "rows.npy")


@pytest.mark.parametrize("version", ["v5", "v7", "v73"])
def test_cell_arrays_of_fields_and_of_the_grid(tmp_path, wave, reads_as, version):
    path, pack = tmp_path / "cells.mat", (lambda *a: list(a)) if version == "v73" else cell
    write = WRITERS[f"{version}.mat"]
    write(path, {"U": pack(wave.u.T, wave.v.T), "xs": pack(wave.x, wave.t), "w0": pack(np.eye(2))})
    reads_as(path, {"u": wave.u, "v": wave.v})
    write(path, {"U": pack(wave.plane.transpose(1, 2, 0)), "xs": pack(wave.x, wave.y, wave.t)})
    reads_as(path, {"u": wave.plane})
    write(path, {"u": pack(*wave.u), "x": wave.x, "t": wave.t})
    reads_as(path)


def test_a_struct_beside_text(tmp_path, wave, reads_as):
    run = {"usol": wave.u.T, "x": wave.x, "tt": wave.t, "by": "me", "settings": {"nu": 0.1}}
    savemat(tmp_path / "run.mat", {"run": run, "title": "a run", "ok": np.eye(3) > 0})
    reads_as(tmp_path / "run.mat")


@pytest.mark.parametrize("compressed", [False, True])
def test_a_string_object_beside_the_arrays(tmp_path, wave, reads_as, refused, compressed):
    def element(kind, data):
        return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)

    def with_string(name, **arrays):
        inner = BytesIO()
        savemat(inner, {"a": np.array([[0xDD000000, 2, 1, 1, 1, 1]], "uint32").T})
        words = b"".join(element(1, word) for word in (name, b"MCOS", b"string"))
        body = element(14, element(6, struct.pack("<II", 17, 0)) + words + inner.getvalue()[128:])
        if compressed:
            body = struct.pack("<II", 15, len(zlib.compress(body))) + zlib.compress(body)
        savemat(path := tmp_path / "text.mat", arrays, do_compression=compressed)
        path.write_bytes(path.read_bytes()[:128] + body + path.read_bytes()[128:])
        return path

    reads_as(with_string(b"title", u=wave.u, t=wave.t, x=wave.x))
    refused(with_string(b"u", t=wave.t, x=wave.x), "u cannot be used: a MATLAB object")


def test_sparse_fields_are_read(tmp_path, wave, reads_as):
    path, matrix, grid = tmp_path / "s.mat", csc_array(wave.u), {"t": wave.t, "x": wave.x}
    savemat(path, {"u": matrix, **grid})
    reads_as(path)
    save_v73(path, grid)
    with h5py.File(path, "a") as file:
        group = file.create_group("u")
        group.attrs.update({"MATLAB_class": np.bytes_("double"), "MATLAB_sparse": 12})
        group.update({"data": matrix.data, "ir": matrix.indices, "jc": matrix.indptr})
    reads_as(path)


@pytest.mark.parametrize("version", [(1, 0), (2, 0), (3, 0)])
def test_every_version_of_the_npy_header(tmp_path, wave, reads_as, version):
    name = "θ" if version == (3, 0) else "é"
    columns = [a.ravel() for a in (*np.meshgrid(wave.t, wave.x, indexing="ij"), wave.u)]
    with (tmp_path / "rows.npy").open("wb") as stream:
        np.lib.format.write_array(stream, np.rec.fromarrays(columns, names=f"t,x,{name}"), version)
    reads_as(tmp_path / "rows.npy", {name: wave.u})


@pytest.mark.parametrize("writer", ["netcdf", "hdf5"])
def test_packing_and_fill_values_hold_whatever_the_file_declares(tmp_path, wave, reads_as, writer):
    path, packed = tmp_path / "sea.cdf", np.round((wave.u - 1) / 1e-3).astype("int16")
    packed[3, 4], wave.u[3, 4] = -32767, np.nan
    variables = {"u": packed, "t": wave.t, "x": wave.x}
    (save_netcdf if writer == "netcdf" else save_hdf5)(path, variables)
    with h5py.File(path, "a") as file:
        file.attrs.pop("_NCProperties", None)
        file["u"].attrs.update(scale_factor=1e-3, add_offset=1.0, _FillValue=np.int16(-32767))
    reads_as(path, atol=1e-3)


@pytest.mark.parametrize(
    ("east", "north"),
    [
        ({"units": "degrees_east"}, {"units": "degrees_north"}),
        ({"units": "degreeE"}, {"units": "degree_N"}),
        ({"standard_name": "longitude"}, {"standard_name": "latitude"}),
        ({"standard_name": "grid_longitude"}, {"standard_name": "grid_latitude"}),
        ({"axis": "X"}, {"standard_name": "projection_y_coordinate"}),
    ],
)
def test_longitude_and_latitude_by_their_attributes(tmp_path, wave, reads_as, east, north):
    skewed = wave.x + wave.y[:, None] ** 2  # true positions, as beside a rotated pole
    coordinates = {"t": wave.t, "B": ("B", wave.x, east), "A": ("A", wave.y, north)}
    coordinates["lon"] = (("A", "B"), skewed, {"units": "degrees_east"})
    coordinates["lat"] = (("A", "B"), -skewed, {"units": "degrees_north"})
    data = xr.Dataset({"u": (("t", "A", "B"), wave.plane.transpose(0, 2, 1))}, coordinates)
    data.to_netcdf(tmp_path / "map.nc")
    reads_as(tmp_path / "map.nc", {"u": wave.plane})


@pytest.mark.parametrize(("first", "seam"), [(170, 180), (350, 360)])
@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("steps", [{}, {"x": 1.0}])
def test_longitudes_count_on_across_their_seam(wave, npz, first, seam, step, steps):
    east = first + np.arange(32.0)
    stored = np.where(east < seam, east, east - 360)
    run = read(
        npz(u=wave.u[:, ::step], t=wave.t, lon=stored[::step]), Hints(steps=steps)
    ).trajectory
    np.testing.assert_array_equal(run.fields["u"], wave.u)
    np.testing.assert_allclose(run.space[0], east)


def test_three_space_axes_and_too_many_fields_are_refused_by_name(wave, npz, refused):
    grid = {"t": wave.t, "x": wave.x}
    cube = wave.plane[..., None] * np.arange(11)
    refused(npz(u=cube, **grid, y=wave.y, z=np.arange(11)), r"three space axes \(x, y, z\)")
    refused(
        npz(**dict.fromkeys("abcefghuv", wave.u), **grid), "9 fields exceed the limit of 8: a, b"
    )


def test_v73_keeps_complex_values_and_matlabs_order(tmp_path, wave, reads_as):
    save_v73(tmp_path / "z.mat", {"u": (wave.u + 1j * wave.v).T, "x": wave.x, "t": wave.t})
    reads_as(tmp_path / "z.mat", {"u_re": wave.u, "u_im": wave.v}, axes="xt")


def test_hdf5_groups_units_and_spacings_in_attributes(tmp_path, wave, reads_as, refused):
    path = tmp_path / "runs.h5"
    runs = {"a/u": wave.v, "a/t": 9 * wave.t, "b/u": wave.u, "b/t": wave.t}
    save_hdf5(path, runs)
    with h5py.File(path, "a") as file:
        file.attrs["dx"], file["b/u"].attrs["units"] = wave.x[1], "m/s"
    refused(path, "several arrays could be the field: a/u .* b/u")
    assert reads_as(path, fields=("b/u",)).units == {"u": "m/s"}


def test_hdf5_dimension_scales_settle_a_square_array(tmp_path, wave, reads_as):
    save_hdf5(tmp_path / "s.h5", {"u": wave.u[:, :12].T, "t": wave.t, "x": wave.x[:12]})
    with h5py.File(tmp_path / "s.h5", "a") as file:
        for axis, name in zip(file["u"].dims, "xt", strict=True):
            file[name].make_scale()
            axis.attach_scale(file[name])
    reads_as(tmp_path / "s.h5", {"u": wave.u[:, :12]})


def test_netcdf_names_units_packing_and_gaps(tmp_path, wave, reads_as):
    since = {"units": "hours since 2020-01-01"}
    data = xr.Dataset(
        {"salt": (("level", "member", "step"), wave.u[:, :12].T[:, None], {"units": "g/kg"})},
        {"step": ("step", wave.t, since), "level": wave.x[:12]},
    )
    packed = {"salt": {"dtype": "int16", "scale_factor": 1e-4, "_FillValue": -32768}}
    data.to_netcdf(tmp_path / "sea.nc", encoding=packed)
    record = reads_as(tmp_path / "sea.nc", {"salt": wave.u[:, :12]}, atol=1e-4)
    assert (record.units, record.axis_units) == ({"salt": "g/kg"}, {"t": "hours"})
    data["salt"][3, 0, 2] = np.nan
    data.to_netcdf(tmp_path / "gap.nc", encoding=packed)
    reads_as(tmp_path / "gap.nc", {"salt": data["salt"][:, 0].T}, atol=1e-4)


def test_netcdf_dimensions_without_coordinates_still_give_the_order(tmp_path, wave, reads_as):
    xr.Dataset({"u": (("x", "time"), wave.u.T)}).to_netcdf(tmp_path / "bare.nc")
    reads_as(tmp_path / "bare.nc", steps={"t": 0.05, "x": wave.x[1]})


@pytest.mark.parametrize("suffix", [".h5", ".nc"])
@pytest.mark.parametrize("link", ["external", "soft", "virtual", "raw"])
def test_links_to_other_files_are_not_followed(tmp_path, wave, refused, link, suffix):
    other, path = tmp_path / "other.h5", tmp_path / f"data{suffix}"
    save_hdf5(other, {"u": wave.u})
    wave.u.tofile(tmp_path / "raw")
    with h5py.File(path, "w") as file:
        file.update({"t": wave.t, "x": wave.x})
        if link == "external":
            file["u"] = h5py.ExternalLink(str(other), "u")
        elif link == "soft":
            file["away"], file["u"] = h5py.ExternalLink(str(other), "/"), h5py.SoftLink("/away/u")
        elif link == "virtual":
            layout = h5py.VirtualLayout(wave.u.shape, float)
            layout[:] = h5py.VirtualSource(other, "u", wave.u.shape)
            file.create_virtual_dataset("u", layout)
        else:
            storage = [(str(tmp_path / "raw"), 0, wave.u.nbytes)]
            file.create_dataset("u", wave.u.shape, float, external=storage)
    refused(path, "links are not followed")


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


def test_nothing_is_unpickled(tmp_path, wave, npz, reads_as, refused):
    trap = np.array([Trap(tmp_path / "sprung")])
    reads_as(npz(u=wave.u, t=wave.t, x=wave.x, settings=trap))
    refused(npz(u=trap, v0=wave.v, t=wave.t, x=wave.x), "pickled")
    np.save(tmp_path / "objects.npy", trap)
    refused(tmp_path / "objects.npy", "pickled")
    (tmp_path / "really.npz").write_bytes(pickle.dumps(trap))
    refused(tmp_path / "really.npz", "pickled")
    assert not (tmp_path / "sprung").exists()


def huge_npy(path):
    header = BytesIO()
    description = {"descr": "<f8", "fortran_order": False, "shape": HUGE}
    np.lib.format.write_array_header_1_0(header, description)
    if path.suffix == ".npy":
        path.write_bytes(header.getvalue())
    else:
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("u.npy", header.getvalue())


def huge_hdf5(path):
    with h5py.File(path, "w") as file:
        file.create_dataset("u", HUGE, float, chunks=(10, 10))


def huge_netcdf(path):
    with netCDF4.Dataset(path, "w") as file:
        for name, length in zip("tx", HUGE, strict=True):
            file.createDimension(name, length)
        file.createVariable("u", "f8", ("t", "x"), chunksizes=(10, 10))


def huge_mat(path):
    """A small array, at the top or in a cell, whose dimensions are overwritten."""
    small = np.zeros((3, 7))
    savemat(path, {"u": small if path.stem == "top" else cell(small)})
    content = path.read_bytes()
    stated = (1, 1) if path.stem == "cells" else (3, 7)
    body = content[128:].replace(struct.pack("<4i", 5, 8, *stated), struct.pack("<4i", 5, 8, *HUGE))
    if path.stem == "zipped":
        body = struct.pack("<II", 15, len(zlib.compress(body))) + zlib.compress(body)
    path.write_bytes(content[:128] + body)


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("a.npy", huge_npy),
        ("a.npz", huge_npy),
        ("a.h5", huge_hdf5),
        ("a.nc", huge_netcdf),
        *[(f"{stem}.mat", huge_mat) for stem in ("top", "inside", "zipped", "cells")],
    ],
)
def test_a_huge_array_is_refused_before_it_is_allocated(tmp_path, refused, name, write):
    write(tmp_path / name)
    tracemalloc.start()
    try:
        refused(tmp_path / name, "too large: 20,000,000,000 values, and the limit is 134,217,728")
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


def test_an_unrelated_huge_array_does_no_harm(tmp_path, wave, reads_as):
    save_hdf5(tmp_path / "a.h5", {"u": wave.u, "t": wave.t, "x": wave.x})
    with h5py.File(tmp_path / "a.h5", "a") as file:
        for name in ("raw_frames", "Z"):
            file.create_dataset(name, HUGE, float, chunks=(10, 10))
    reads_as(tmp_path / "a.h5")


@pytest.mark.parametrize(
    ("content", "pattern"),
    [
        (b"", "empty"),
        (gzip.compress(b"CDF\x01", mtime=0), "compressed.*unpack it"),
        (bytes(range(256)), "neither text nor a known format"),
        (b"Dear colleague,\nthe data follow next week.\n", "no table of numbers"),
        (b"PK\x05\x06" + bytes(18), "save the sheet as CSV"),
    ],
)
def test_other_files_are_named_for_what_they_are(tmp_path, refused, content, pattern):
    (tmp_path / "data").write_bytes(content)
    refused(tmp_path / "data", pattern)


def test_a_missing_file_and_a_folder(tmp_path, refused):
    refused(tmp_path / "absent.npz", "absent.npz: no such file")
    refused(tmp_path, "folder")


@pytest.mark.parametrize(
    ("name", "shape", "periodic"),
    [
        ("pysindy/burgers.mat", (101, 256), True),
        ("pysindy/kdv.mat", (201, 512), True),
        ("weakident/KdV.mat", (601, 400), True),
        ("weakident/heat.mat", (501, 234), False),
        ("weakident/transportDiff.mat", (300, 257), False),
    ],
)
def test_public_files_are_read_with_no_options(public_data, name, shape, periodic):
    trajectory = read(public_data / name, Hints()).trajectory
    assert list(trajectory.fields) == ["u"]
    assert (trajectory.shape, trajectory.periodic) == (shape, (periodic,))


@pytest.mark.parametrize("fields", [(), ("U_exact",), ("U_exact{1}",)])
def test_a_saved_workspace_whose_cells_are_no_runs(tmp_path, wave, reads_as, fields):
    cells = {"U_exact": cell(wave.u.T), "xs": cell(wave.x, wave.t), "weights": cell(np.eye(4))}
    settings = {"custom_add": np.zeros((0, 0)), "names": cell("KS", "KdV"), "polys": np.arange(7)}
    savemat(tmp_path / "all.mat", {**cells, **settings, "t": wave.t, "x": wave.x})
    reads_as(tmp_path / "all.mat", {"U_exact1": wave.u}, fields=fields)


@pytest.mark.parametrize("write", [save_hdf5, save_netcdf])
def test_values_outside_the_valid_range_are_gaps(tmp_path, wave, reads_as, write):
    stored, wave.u[3, 4] = wave.u.copy(), np.nan
    stored[3, 4] = 7
    write(tmp_path / "a", {"u": stored, "t": wave.t, "x": wave.x})
    with h5py.File(tmp_path / "a", "a") as file:
        file["u"].attrs["valid_range"] = [-4.0, 4.0]
    reads_as(tmp_path / "a")


def test_runs_in_cells(tmp_path, wave, reads_as):
    runs = {"u": cell(wave.u, wave.v[:8]), "t": cell(wave.t, wave.t[:8]), "x": wave.x}
    savemat(tmp_path / "runs.mat", runs)
    assert reads_as(tmp_path / "runs.mat").runs[1].shape == (8, 32)
