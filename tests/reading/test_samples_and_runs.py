"""Files with gaps, masks, scattered samples and several runs."""

import h5py
import numpy as np
import pytest

from identbench.errors import InputError
from identbench.reading.files import read, read_all
from identbench.reading.hints import Hints


@pytest.fixture
def table(tmp_path):
    def save(**columns):
        rows = zip(*(own.ravel() for own in np.broadcast_arrays(*columns.values())), strict=True)
        lines = [",".join(columns), *(",".join(map(str, row)) for row in rows)]
        (tmp_path / "data.csv").write_text("\n".join(lines) + "\n")
        return tmp_path / "data.csv"

    return save


def fields_of(record):
    return [run.fields["u"] for run in record.runs]


@pytest.mark.parametrize("cell", ["", "NaN", "#N/A", None])
def test_an_empty_cell_or_a_missing_row_is_a_gap(wave, table, reads_as, cell):
    path = table(t=wave.t[:, None], x=wave.x, u=wave.u)
    lines = path.read_text().splitlines()
    lines[38:39] = [] if cell is None else [lines[38].rpartition(",")[0] + "," + cell]
    path.write_text("\n".join(lines) + "\n")
    wave.u[1, 5] = np.nan
    assert reads_as(path).trajectory.periodic == (True,)


def test_a_table_that_ends_inside_a_frame_may_be_cut_off(wave, table):
    path = table(t=wave.t[:, None], x=wave.x, u=wave.u)
    path.write_text("".join(path.read_text().splitlines(keepends=True)[:-5]))
    assert any("may be cut off" in note for note in read(path, Hints()).notes)


@pytest.mark.parametrize("t", [np.delete(np.arange(14), [1, 6]) / 5, np.geomspace(1e-3, 1, 12)])
def test_uneven_times_are_kept(wave, npz, t):
    np.testing.assert_allclose(read(npz(u=wave.u, t=t, x=wave.x), Hints()).trajectory.t, t, 0, 1e-9)


def test_a_stated_spacing_leaves_dropped_frames_dropped(wave, npz):
    frames = np.delete(np.arange(14), [1, 6])
    record = read(npz(u=wave.u, t=frames, x=wave.x), Hints(steps={"t": 0.5}))
    np.testing.assert_allclose(record.trajectory.t, frames / 2)


@pytest.mark.parametrize("hiding", [True, False])
@pytest.mark.parametrize("kind", [bool, np.uint8, float])
def test_a_stored_mask_hides_the_part_where_nothing_evolves(wave, npz, reads_as, hiding, kind):
    obstacle = np.zeros(wave.plane.shape[1:], bool)
    obstacle[10:14, 5:9] = True
    stored = np.where(obstacle, 0, wave.plane)
    path = npz(u=stored, t=wave.t, x=wave.x, y=wave.y, mask=(obstacle == hiding).astype(kind))
    reads_as(path, {"u": np.where(obstacle, np.nan, stored)})
    reads_as(path, {"u": stored}, mask="none")


def test_a_column_of_truth_values_is_a_mask(wave, table, reads_as):
    path = table(t=wave.t[:, None], x=wave.x, u=wave.u * (wave.x < 5), mask=wave.x < 5)
    reads_as(path, {"u": np.where(wave.x < 5, wave.u, np.nan)})


@pytest.mark.parametrize("filler", [-9999, 999.9, 9.96921e36])
def test_an_undeclared_fill_value_is_a_gap_only_far_from_the_data(wave, npz, reads_as, filler):
    holes, grid = wave.v > 0.9, {"t": wave.t, "x": wave.x}
    reads_as(npz(u=np.where(holes, filler, wave.u), **grid), {"u": np.where(holes, np.nan, wave.u)})
    saturated = filler * np.minimum(wave.u, 1)
    reads_as(npz(u=saturated, **grid), {"u": saturated})


def test_a_mask_of_another_name_is_offered(wave, npz, reads_as):
    path = npz(u=wave.u, t=wave.t, x=wave.x, glare=wave.v > 0.8)
    assert any("[--mask glare]" in note for note in reads_as(path).notes)
    reads_as(path, {"u": np.where(wave.v > 0.8, np.nan, wave.u)}, mask="glare=1")


@pytest.mark.parametrize("axes", ["tx", "txy"])
def test_scattered_rows_stay_as_they_are(table, axes):
    columns = dict(zip(axes + "u", np.random.default_rng(1).random((4, 300)), strict=False))
    run = read(table(**columns), Hints()).trajectory
    np.testing.assert_array_equal([run.t, *run.space, run.fields["u"]], list(columns.values()))


def test_moving_points_keep_their_positions_whatever_spacing_is_stated(wave, npz, refused):
    x = wave.x + 0.33 * wave.t[:, None]
    path = npz(u=wave.u, t=wave.t, x=x)
    for hints in (Hints(), Hints(steps={"x": wave.x[1]})):
        run = read(path, hints).trajectory
        np.testing.assert_array_equal([run.space[0], run.fields["u"]], [x.ravel(), wave.u.ravel()])
    refused(path, "no fixed axis", steps={"x": 1.0})


def test_sensors_anywhere_in_a_plane(wave, npz, table):
    x, y = np.random.default_rng(1).random((2, 32))
    for path in (npz(u=wave.u, t=wave.t, x=x, y=y), table(u=wave.u, t=wave.t[:, None], x=x, y=y)):
        run = read(path, Hints()).trajectory
        np.testing.assert_array_equal(run.space, [np.tile(x, 12), np.tile(y, 12)])


def test_runs_on_an_axis_in_numbered_names_or_end_to_end(wave, npz):
    both, t, x = [wave.u, wave.v], wave.t, wave.x
    for arrays, hints in (
        ({"u": both, "t": t, "x": x}, Hints()),
        ({"u": np.stack(both, -1), "t": t, "x": x}, Hints(axes="txr")),
        ({"u1": wave.u, "t1": t, "x1": x, "u2": wave.v, "t2": 2 * t, "x2": x}, Hints()),
        ({"u": np.vstack(both), "t": np.tile(t, 2), "x": x}, Hints()),
    ):
        np.testing.assert_array_equal(fields_of(read(npz(**arrays), hints)), both)


def test_runs_joined_under_one_clock_are_pointed_out(wave, npz):
    path = npz(u=np.vstack([wave.u, wave.v]), t=np.arange(24), x=wave.x)
    assert any("jumps between t = 11 and 12" in note for note in read(path, Hints()).notes)


@pytest.mark.parametrize("labels", [[7, 9], ["cold", "warm"]])
def test_a_run_column(wave, table, refused, labels):
    columns = {"t": wave.t[:, None], "x": wave.x, "u": [wave.u, wave.v]}
    labels = np.reshape(labels, (2, 1, 1))
    np.testing.assert_allclose(fields_of(read(table(run=labels, **columns), Hints())), columns["u"])
    path = table(dish=labels, **columns)
    refused(path, "duplicate rows.*--run-column")
    np.testing.assert_allclose(fields_of(read(path, Hints(run_column="dish"))), columns["u"])


def test_a_mistyped_name_of_a_run_is_located(wave, table, refused):
    labels = np.repeat(["cold", "warm"], wave.u.size).reshape(2, 12, 32)
    columns = {"t": wave.t[:, None], "x": wave.x, "u": [wave.u, wave.v]}
    labels[0, 0, 5] = "Cold"
    assert len(read(table(run=labels, **columns), Hints()).runs) == 2
    labels[0, 0, 5] = "clod"
    refused(table(run=labels, **columns), "run names in line 7 has only 1 row")


def test_of_a_large_batch_the_first_runs_are_used_unless_chosen(wave, tmp_path, refused):
    path = tmp_path / "batch.h5"
    with h5py.File(path, "w") as file:
        file.update({"u": np.arange(1, 51)[:, None, None] * wave.u, "t": wave.t, "x": wave.x})
    assert "only the runs 1 to 32 of 50 are used [--runs]" in read(path, Hints()).notes
    chosen = fields_of(read(path, Hints(runs=(40, 41))))
    np.testing.assert_array_equal(chosen, [40 * wave.u, 41 * wave.u])
    refused(path, "no run 60", runs=(1, 60))


def test_files_are_runs_if_they_hold_the_same_fields(wave, npz, table):
    first = table(t=wave.t[:, None], x=wave.x, u=wave.u)
    record = read_all([first, npz(u=wave.v, t=wave.t, x=wave.x)], Hints())
    np.testing.assert_allclose(fields_of(record), [wave.u, wave.v])
    with pytest.raises(InputError, match=r"data\.csv has u in 1D and .*data\.npz has h in 1D"):
        read_all([first, npz(h=wave.v, t=wave.t, x=wave.x)], Hints())
