"""Files in the layouts of solvers and collections of data, read with no options."""

import json
from pathlib import Path

import h5py
import numpy as np
import pytest

from identbench.reading.files import read
from identbench.reading.hints import Hints


@pytest.fixture
def hdf5(tmp_path):
    with h5py.File(tmp_path / "data.h5", "w") as file:
        yield file


def closed(file):
    path = Path(file.filename)
    file.close()
    return path


@pytest.mark.parametrize("count", [1, 3, 12, 32])  # also as many as there are times or points
def test_pdebench_batch_with_one_time_too_many(hdf5, wave, reads_as, count):
    batch = np.arange(1, count + 1)[:, None, None] * wave.u
    hdf5.update({"tensor": batch, "t-coordinate": 0.05 * np.arange(13), "x-coordinate": wave.x})
    runs = reads_as(closed(hdf5)).runs
    np.testing.assert_array_equal([run.fields["u"] for run in runs], batch)


@pytest.mark.parametrize("group", ["step_{}", "{}", "out/Data{:04}"])
@pytest.mark.parametrize("field", ["u", "plane"])
def test_a_group_for_each_frame_with_its_time_attached(hdf5, wave, reads_as, group, field):
    hdf5.update({"x": wave.x} | ({"y": wave.y} if field == "plane" else {}))
    for i, frame in enumerate(values := getattr(wave, field)):
        hdf5[f"{group.format(5 * i)}/u"] = frame
        hdf5[group.format(5 * i)].attrs["time"] = wave.t[i]
    reads_as(closed(hdf5), {"u": values})


def test_frames_that_each_hold_their_time_and_grid(hdf5, wave, reads_as):
    for i, t in enumerate(wave.t):
        hdf5.create_group(f"frame{i}").update(u=wave.u[i], v=wave.v[i], t=t, x=wave.x)
    reads_as(closed(hdf5), {"u": wave.u, "v": wave.v})


def test_a_dataset_for_each_frame_beside_the_times(hdf5, wave, reads_as):
    hdf5.update({f"u/{i}": frame for i, frame in enumerate(wave.u)}, t=wave.t, x=wave.x)
    reads_as(closed(hdf5))


def test_frames_without_times_go_by_their_numbers(hdf5, wave, reads_as):
    hdf5.update({f"step_{10 * i}/u": frame for i, frame in enumerate(wave.u)}, x=wave.x)
    np.testing.assert_array_equal(read(path := closed(hdf5), Hints()).trajectory.t[:3], [0, 10, 20])
    reads_as(path, steps={"t": 0.05})


def test_a_frame_of_another_size_is_named(hdf5, wave, refused):
    frames = [*wave.u[:-1], wave.u[-1, 1:]]
    hdf5.update({f"step_{i}/u": frame for i, frame in enumerate(frames)}, x=wave.x)
    refused(closed(hdf5), r"step_11: it has u \(31\), but the first frame has u \(32\)")


@pytest.mark.parametrize("group", ["run_{}", "{}"])
def test_as_many_numbered_runs_as_times_are_no_frames(hdf5, wave, reads_as, group):
    hdf5.update({f"{group.format(i)}/u": (i + 1) * wave.u for i in range(12)}, t=wave.t, x=wave.x)
    assert len(reads_as(closed(hdf5)).runs) == 12


def test_pdebench_flow(hdf5, wave, reads_as):
    fields = {name: wave.plane**n for n, name in enumerate(["density", "pressure", "Vx", "Vy"], 1)}
    hdf5.update({name: [values, -values] for name, values in fields.items()})
    hdf5.update({"t-coordinate": wave.t, "x-coordinate": wave.x, "y-coordinate": wave.y})
    assert len(reads_as(closed(hdf5), fields).runs) == 2


@pytest.mark.parametrize("axes", ["tx", "txy"])
def test_pdebench_groups(hdf5, wave, reads_as, axes):
    fields = {"u": wave.u} if axes == "tx" else {"u": wave.plane, "v": wave.plane**2}
    for run in range(3):
        hdf5[f"{run:04}/data"] = (run + 1) * np.stack(list(fields.values()), -1)
        hdf5.update({f"{run:04}/grid/{axis}": getattr(wave, axis) for axis in axes})
    runs = reads_as(closed(hdf5), fields).runs
    np.testing.assert_array_equal(runs[2].fields["u"], 3 * fields["u"])


def test_of_a_huge_batch_only_the_runs_in_use_are_loaded(hdf5, wave, reads_as):
    hdf5.create_dataset("tensor", (10**7, 12, 32), float, chunks=(1, 12, 32))[:32] = wave.u
    hdf5.update({"t-coordinate": wave.t, "x-coordinate": wave.x})
    assert len(reads_as(closed(hdf5)).runs) == 32


def well(file, axes, fields):
    file.update({f"dimensions/{name}": values for name, values in axes.items()})
    file["dimensions"].attrs["spatial_dims"] = list(axes)[1:]
    for name, values in fields.items():
        file[name] = values
        file[name].attrs.update(sample_varying=True, time_varying="speed" not in name)
    ends = np.arange(len(axes["x"])) % (len(axes["x"]) - 1) == 0
    file["boundary_conditions/x_wall/mask"] = ends
    file["boundary_conditions/x_wall"].attrs.update(associated_dims=["x"], bc_type="WALL")


@pytest.mark.parametrize("count", [1, 2])
def test_the_well(hdf5, wave, reads_as, count):
    p = wave.plane
    stored = {"t0_fields/tracer": p, "t1_fields/velocity": np.stack([p**2, p**3], -1)}
    stored["t0_fields/speed"] = p[0]
    axes = {"time": wave.t, "x": wave.x, "y": wave.y}
    well(hdf5, axes, {name: [values] * count for name, values in stored.items()})
    path, parts = closed(hdf5), {"velocity1": p**2, "velocity2": p**3}
    assert len(reads_as(path, {"tracer": p, **parts}).runs) == count
    record = reads_as(path, {"tracer": p}, inputs=("velocity", "speed"))
    assert list(record.trajectory.inputs) == ["speed", *parts]


def test_the_well_in_three_dimensions(hdf5, wave, refused):
    axes = {"time": wave.t, "x": wave.x, "y": wave.y, "z": np.arange(11)}
    well(hdf5, axes, {"t0_fields/density": [wave.plane[..., None] * axes["z"]] * 2})
    refused(closed(hdf5), "three space axes")


def test_dedalus_with_a_vector_a_profile_and_a_square_grid(hdf5, wave):
    plane, z = wave.plane[:, :12, :12], np.cos(np.linspace(3, 0.1, 12))
    scales = {"sim_time": wave.t, "wall_time": wave.t**2, "constant": [0.0]}
    scales |= {"x_hash_1f": wave.x[:12], "z_hash_2e": z}
    for name, values in scales.items():
        hdf5[f"scales/{name}"] = values
        hdf5[f"scales/{name}"].make_scale(name)
    tasks = {"b": plane, "u": np.stack([plane**2, plane**3], 1), "mean": plane.mean(1)[:, None]}
    for name, values in tasks.items():
        dims = hdf5.create_dataset(f"tasks/{name}", data=values).dims
        across = "constant" if name == "mean" else "x_hash_1f"
        for place, scale in ((0, "wall_time"), (0, "sim_time"), (-2, across), (-1, "z_hash_2e")):
            dims[place % values.ndim].attach_scale(hdf5[f"scales/{scale}"])
            dims[place % values.ndim].label = scale.partition("_")[0] if place else "t"
    run = read(closed(hdf5), Hints()).trajectory
    np.testing.assert_array_equal([run.fields[name] for name in "buv"], [plane, plane**2, plane**3])
    np.testing.assert_allclose([run.t, *run.space], [wave.t, wave.x[:12], z])


def py_pde_field(kind, grid, label=None):
    return {"class": json.dumps(kind), "grid": json.dumps(grid), "label": json.dumps(label)}


@pytest.mark.parametrize(
    "grid", [{"bounds": [[0, 2 * np.pi]], "periodic": [False]}, {"radius": 2 * np.pi}]
)
def test_py_pde_states_its_cells_and_periodicity(hdf5, wave, reads_as, grid):
    hdf5.update({"data": wave.u, "times": wave.t})
    hdf5.attrs["field_attributes"] = json.dumps(py_pde_field("ScalarField", grid | {"shape": [32]}))
    run = reads_as(closed(hdf5)).trajectory
    assert (run.space[0][0], run.periodic) == (pytest.approx(np.pi / 32), (False,))


def test_py_pde_collection(hdf5, wave, reads_as):
    grid = {"bounds": [[0, 2 * np.pi], [0, 4]], "shape": [32, 16], "periodic": [True, True]}
    members = [py_pde_field("ScalarField", grid, "rho"), py_pde_field("VectorField", grid, "m")]
    fields = {"rho": wave.plane, "m1": wave.plane**2, "m2": wave.plane**3}
    hdf5.update({"data": np.stack(list(fields.values()), 1), "times": wave.t})
    hdf5.attrs["field_attributes"] = json.dumps({"fields": json.dumps(members)})
    reads_as(closed(hdf5), fields)


@pytest.fixture(params=["text", "csv"])
def comsol(request, tmp_path):
    def save(nodes, columns):
        rows = np.column_stack([*nodes.values(), *columns.values()])
        rows = np.random.default_rng(1).permutation([*rows, rows[3]])  # a node may be listed twice
        lines = [["% Model", "rod.mph"], ["% Length unit", "mm"]]
        lines += [["% " + next(iter(nodes)), *list(nodes)[1:], *columns], *rows.astype(str)]
        if request.param == "csv":
            lines = [",".join(f'"{c}"' if "," in c else c for c in line) for line in lines]
        else:
            lines = [" ".join(cell.ljust(24) for cell in line) for line in lines]
        (tmp_path / "export").write_text("\n".join(lines) + "\n")
        return tmp_path / "export"

    return save


def test_comsol_with_two_fields_on_a_cut_line(comsol, wave, reads_as):
    labels = {"T (K)": wave.u, "h (mol/(m^2*s)^0.5)": wave.v}
    columns = {f"{n} @ t={t:g}": own[i] for i, t in enumerate(wave.t) for n, own in labels.items()}
    record = reads_as(comsol({"X": 0 * wave.x, "Y": wave.x}, columns), {"T": wave.u, "h": wave.v})
    assert (record.units["T"], record.axis_units["x"]) == ("K", "mm")


def test_comsol_in_a_plane_on_a_grid_or_a_mesh(comsol, wave, reads_as, refused):
    r, z = (axis.ravel() for axis in np.meshgrid(wave.x, wave.y, indexing="ij"))
    columns = {f"u @ t={t:g}": own.ravel() for t, own in zip(wave.t, wave.plane, strict=True)}
    reads_as(comsol({"r": r, "z": z}, columns), {"u": wave.plane})

    x, y, z = np.random.default_rng(2).random((3, 60))
    columns = {f"u (1) @ t={t}": x + t * y for t in range(6)}
    run = read(comsol({"x": x, "y": y}, columns), Hints()).trajectory
    np.testing.assert_allclose(run.fields["u"], run.space[0] + run.t * run.space[1])
    assert len(run.t) == 360
    refused(comsol({"x": x, "y": y, "z": z}, columns), "three space axes")


def test_a_comsol_sweep_is_several_runs(comsol, wave, reads_as):
    frames = list(zip(wave.t, wave.u, strict=True))
    columns = {f"u (1) @ t={t:g}, A={a}": a * own for a in (1, 2) for t, own in frames}
    record = reads_as(comsol({"x": wave.x}, columns))
    np.testing.assert_allclose(record.further_runs[0].fields["u"], 2 * wave.u)


def test_comsol_times_that_were_rounded(tmp_path, wave, reads_as, refused):
    def export(times):
        header = "x " + " ".join(f"u (1) @ t={t:g}" for t in times)
        np.savetxt(tmp_path / "export", np.c_[wave.x, wave.u[:11].T], header=header, comments="% ")
        return tmp_path / "export"

    reads_as(export((wave.t[:11] + 1e-9).round(1)), {"u": wave.u[:11]})
    refused(export([0] * 8 + [1, 2, 3]), "rounded and repeat; export them with more digits")


def test_pdebench_diffusion_reaction_has_y_first(hdf5, wave, reads_as):
    for count in (16, 32):
        plane = wave.plane[:, :count]
        hdf5[f"{count:04}/data"] = np.stack([plane, plane**2], -1).transpose(0, 2, 1, 3)
        hdf5.update({f"{count:04}/grid/{a}": getattr(wave, a)[:count] for a in "txy"})
    path, square = closed(hdf5), wave.plane[:, :16]
    reads_as(path, {"u": square, "v": square**2}, runs=(1, 1))
    reads_as(path, {"u": wave.plane, "v": wave.plane**2}, runs=(2, 2))


@pytest.mark.parametrize("shape", [(2, 12, 32), (2, 12, 32, 1)])
def test_the_well_with_a_field_that_is_fixed_along_y(hdf5, wave, reads_as, shape):
    fields = {"t0_fields/h": [wave.plane] * 2, "t0_fields/f": np.reshape([wave.v] * 2, shape)}
    well(hdf5, {"time": wave.t, "x": wave.x, "y": wave.y}, fields)
    hdf5["t0_fields/f"].attrs["dim_varying"] = [True, False]
    reads_as(closed(hdf5), {"h": wave.plane, "f": wave.v[..., None] + 0 * wave.y})


def test_py_pde_leaves_room_for_more_frames(hdf5, wave, reads_as):
    hdf5.update({"data": np.pad(wave.u, [(0, 6), (0, 0)]), "times": np.pad(wave.t, (0, 6))})
    grid = {"bounds": [[0, 2 * np.pi]], "periodic": [True], "shape": [32]}
    hdf5.attrs.update(
        field_attributes=json.dumps(py_pde_field("ScalarField", grid)), data_length="12"
    )
    reads_as(closed(hdf5))


def test_virtual_datasets_whose_parts_lie_beside_the_file(tmp_path, hdf5, wave, reads_as, refused):
    (tmp_path / "parts").mkdir()
    layout = h5py.VirtualLayout(wave.u.shape, float)
    for start in (0, 16):
        with h5py.File(tmp_path / f"parts/p{start}.h5", "w") as part:
            part["u"] = wave.u[:, start : start + 16]
        layout[:, start : start + 16] = h5py.VirtualSource(f"parts/p{start}.h5", "u", (12, 16))
    hdf5.create_virtual_dataset("u", layout)
    hdf5.update(t=wave.t, x=wave.x)
    reads_as(path := closed(hdf5))
    reads_as(tmp_path)
    (tmp_path / "parts/p16.h5").unlink()
    refused(path, "u cannot be used: its data are missing")


@pytest.mark.parametrize("axes", ["x", "xy"])
def test_mdbench_has_time_and_then_the_fields_last(wave, npz, reads_as, axes):
    u = wave.u[:, :12] if axes == "x" else wave.plane[:, :12, :12]  # all lengths are alike
    stored = np.moveaxis(np.stack([u, u**2], -1), 0, -2)
    grid = {axis: getattr(wave, axis)[:12] for axis in "t" + axes}
    reads_as(npz(u=stored, du=-stored, **grid), {"u": u, "v": u**2})
    reads_as(npz(u=stored[..., :1], du=-stored[..., :1], **grid), {"u": u})
