"""Wide tables as loggers save them: their clocks, their other channels, and their headings."""

import numpy as np
import pandas as pd
import pytest

from identbench.errors import InputError
from identbench.reading.arrays import read_arrays

T, X = 10.0 * np.arange(40), 0.05 * np.arange(7)
U = (20 + 2 * np.exp(-3 * X) * np.sin(T[:, None] / 40 - 6 * X)).round(4)
PLACES, NUMBERED = [f"{x:.2f}" for x in X], [f"T{n}" for n in range(1, 8)]


def moments(start="2024-03-25 23:57", seconds=T):
    return pd.Series(pd.Timestamp(start) + pd.to_timedelta(seconds, "s"))


def written(style, *when):
    return moments(*when).dt.strftime(style)


def logged(before, headings=PLACES, after=None):
    parts = [pd.DataFrame(before), pd.DataFrame(U, columns=headings), pd.DataFrame(after)]
    return pd.concat(parts, axis=1)


@pytest.fixture
def saved(tmp_path):
    def save(*table, above="", **how):
        (tmp_path / "log.csv").write_text(above + logged(*table).to_csv(index=False, **how))
        return tmp_path / "log.csv"

    return save


def is_right(record, t=T, x=X):
    (run,) = record.runs
    np.testing.assert_allclose(run.fields["u"], U)
    np.testing.assert_allclose(run.t - run.t[0], t, atol=1e-6)
    np.testing.assert_allclose(run.space[0], x, atol=1e-12)
    return True


CLOCKS = {
    **{
        style: {"Timestamp": written(style)}
        for style in (
            "%Y-%m-%dT%H:%M:%SZ",
            "%Y/%m/%d %H:%M:%S.%f",
            "%d.%m.%Y %H:%M:%S",
            "%d.%m.%Y %H.%M.%S",
            "%d/%m/%y %H:%M:%S",
            "%m/%d/%y %I:%M:%S %p",
            "%d-%b-%y %H:%M:%S",
            "%d. März %Y %H:%M:%S",
            "%a, %B %d, %Y %I:%M:%S %p",
            "%Y年%m月%d日 %H:%M:%S",
            "%Y%m%d%H%M%S",
            "%H:%M:%S",
            "%I:%M:%S %p",
            "%H%M%S",
        )
    },
    "two columns": {"Datum": written("%d.%m.%Y"), "Uhrzeit": written("%H:%M:%S")},
    "clock first": {"Time": written("%H:%M:%S"), "Date": written("%m/%d/%Y")},
    "date once a day": {
        "Date": written("%d/%m/%Y").mask(written("%d").duplicated()),
        "Time": written("%H:%M:%S"),
    },
    "six columns": {
        name: getattr(moments().dt, name.lower())
        for name in ("Year", "Month", "Day", "Hour", "Minute", "Second")
    },
    "order told by midnight": {"Time": written("%d/%m/%Y %H:%M:%S", "2024-03-04 23:57")},
    "one day in either order": {"Time": written("%d/%m/%Y %H:%M:%S", "2024-03-04 10:00")},
    "twelve hours": {"Time": written("%I:%M:%S", "2024-03-25 12:57")},
    "minutes by heading": {"Time (mm:ss)": written("%M:%S", "2024-03-25")},
    "minutes that wrap": {"Time": written("%M:%S.0", "2024-03-25 10:57")},
    "stopwatch": {
        "Time": written("%H:%M:%S", "2024-03-25 00:57").str.replace(r"^00:", "", regex=True)
    },
    "durations": {"Elapsed": pd.to_timedelta(T, "s")},
    "mixed units": {"Time": [f"{s / 60:g} min" if s % 60 == 0 else f"{s:g} s" for s in T]},
    "summer time": {
        "Time": moments("2024-03-31 00:57Z")
        .dt.tz_convert("Etc/GMT-1")
        .astype(str)
        .where(T < 180, moments("2024-03-31 00:57Z").dt.tz_convert("Etc/GMT-2").astype(str))
    },
}


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize("how", [{}, {"sep": ";", "decimal": ","}])
def test_clocks(saved, command, clock, how):
    assert is_right(record := command(saved(CLOCKS[clock], **how)))
    assert record.axis_units["t"] == "s"


@pytest.mark.parametrize(("style", "meaning"), [("%d/%m/%Y", "day"), ("%m/%d/%y", "month")])
def test_an_order_of_dates_that_the_file_cannot_settle_is_asked_for(saved, advised, style, meaning):
    months = pd.Series(pd.date_range("2020-01-01", periods=40, freq="MS"))
    path = saved({"Date": months.dt.strftime(style)})
    record = advised(path, rf"ambiguous.*(--clock \w+) for {meaning} first")
    assert is_right(record, (months - months[0]).dt.total_seconds())


def test_two_numbers_from_zero_may_be_minutes_or_hours(saved, advised, command):
    path = saved({"Time": written("%M:%S", "2024-03-25")})
    assert is_right(advised(path, r"(--clock \w+) for minutes"))
    assert is_right(advised(path, r"(--clock \w+) for hours"), 60 * T)
    assert is_right(command(saved({"Time": written("%H:%M", "2024-03-25 21:00", 60 * T)})), 60 * T)


def test_stamps_that_are_too_coarse_to_tell_the_rows_apart(saved, advised):
    path = saved({"Time": written("%d/%m/%Y %H:%M")})
    assert is_right(advised(path, r"spacing with (--dt)$", **{"--dt": "--dt 10"}))


@pytest.mark.parametrize("order", [["Time", "x"], ["x", "Time"]])
def test_a_long_table_past_midnight_with_positions_in_mixed_units(tmp_path, command, order):
    rows = pd.DataFrame({"Time": np.repeat(moments(), 7), "x": np.tile(X, 40), "u": U.ravel()})
    rows = rows.sort_values(order).assign(Time=lambda own: own["Time"].dt.time)
    rows["x"] = [f"{100 * x:g} cm" if x < 0.2 else f"{x:g} m" for x in rows["x"]]
    rows.to_csv(tmp_path / "long.csv", index=False)
    assert is_right(command(tmp_path / "long.csv"))


BATTERY, COUNT = 12.6 - T / 1e4, np.arange(1, 41)
CHANNELS = {
    "battery": ({"Timestamp": moments()}, NUMBERED, {"Battery_V": BATTERY}),
    "record": ({"Timestamp": moments(), "Record": COUNT}, NUMBERED),
    "scan first": ({"Scan": COUNT, "Time": T}, NUMBERED),
    "unknown names": ({"Lfd": COUNT, "Zeit": T}, NUMBERED, {"Akku": BATTERY, "Ort": "Halle"}),
    "heater in range": ({"t": T, "Heater current": U[:, 0] + 0.1}, NUMBERED),
    "unit": ({"t": T, "T0 (%)": U[:, 0]}, [f"{name} (°C)" for name in NUMBERED]),
    "humidities": ({"t": T}, NUMBERED, {f"RH{n}": 2 * U[:, n - 1] for n in range(1, 8)}),
    "a drifting buoy": ({"time": T, "lat": 85 + T / 1e4, "lon": 120 - T / 1e3}, NUMBERED),
    "no numbers": ({"Time": T}, list("ABCDEFG"), {"Supply": BATTERY}),
    "a counter among them": ({"Rivi": COUNT, "Aika": T, "T0": COUNT}, NUMBERED),
    "labview": ({"X_Value": T}, NUMBERED, {"Comment": [""] * 40}),
    "gauges": ({"Time": T}, [f"Gauge {n} (mm)" for n in range(1, 8)]),
}


@pytest.mark.parametrize("table", CHANNELS)
def test_other_channels_are_no_sensors(saved, advised, command, table):
    path = saved(*CHANNELS[table])
    assert is_right(record := advised(path, r"spacing with (--dx)", **{"--dx": "--dx 0.05"}))
    assert is_right(advised(path, r"with (--x A,B,C,...)", **{"A,B,C,...": ",".join(PLACES)}))
    assert any("left out" in note for note in record.notes) == (table != "gauges")


@pytest.mark.parametrize(
    "after",
    [
        {"T8": BATTERY},
        {"T8": 45 + T / 99, "T9": BATTERY},
        {"T8": 22.0 * (COUNT % 9 > 3)},
        {"T_end": U[:, -1] + 0.1},
    ],
)
def test_a_doubtful_column_is_listed_and_the_advice_is_right(saved, advised, after):
    pattern = rf"whether {', '.join(after)} belong.*as in (--columns .*)"
    assert is_right(advised(saved({"Time": T}, NUMBERED, after), pattern, "--dx 0.05"))


@pytest.mark.parametrize("columns", ["T1:T7", "'t[1-7]'", "2:8", "2-8", "T1,T2 T3:T7"])
def test_columns_by_names_pattern_or_range(saved, command, columns):
    path = saved({"Time": T}, NUMBERED, {"T8": BATTERY})
    assert is_right(command(path, f"--dx 0.05 --columns {columns}"))
    with pytest.raises(InputError, match="no columns match 'V1'; choose from Time, T1"):
        command(path, "--columns V1")


def test_a_dead_sensor_leaves_a_gap_and_a_channel_may_be_an_input(tmp_path, command):
    table = logged({"t": T, "heater": np.sin(T)}, NUMBERED).drop(columns="T3")
    table.to_csv(tmp_path / "log.csv", index=False)
    run = command(tmp_path / "log.csv", "--dx 0.05 --input heater").trajectory
    np.testing.assert_allclose(run.space[0], np.delete(X, 2), atol=1e-12)
    np.testing.assert_allclose(run.inputs["heater"][:, 4], np.sin(T))


@pytest.mark.parametrize(
    ("corner", "headings"),
    [
        ("Timestamp", [f"{100 * x:g} cm" if x < 0.2 else f"{x:g} m" for x in X]),
        ("Date/Depth (m)", PLACES),
        ("Depth (m)\\Date", PLACES),
        ("Depth [m]", PLACES),
        ("Timestamp", [f"T{n} ({x:.2f} m)" for n, x in enumerate(X, 1)]),
        ("Timestamp", [f"Temp-{x:.2f}m [°C]" for x in X]),
    ],
)
def test_positions_in_headings_and_corners(saved, command, corner, headings):
    record = command(saved({corner: moments()}, headings, {"Battery": BATTERY}))
    assert is_right(record)
    assert record.axis_units == {"t": "s", "x": "m"}


@pytest.mark.parametrize("style", ["{0}-{1}cm", "T_0_{0}m", "T0p{0}m", "10{0} (C)", "CH{0}0"])
def test_numbers_in_headings_that_are_no_positions(saved, refused, style):
    refused(saved({"t": T}, [style.format(n, n + 1) for n in range(1, 8)]), "not all positions")


def test_dates_across(tmp_path, command):
    table = pd.DataFrame(U.T, pd.Index(X, name="Depth (m)/Date"), written("%d.%m.%Y %H:%M:%S"))
    table.to_csv(tmp_path / "log.csv")
    assert is_right(record := command(tmp_path / "log.csv"))
    assert record.axis_units == {"t": "s", "x": "m"}


def test_headers_of_several_rows(saved, command):
    names = ["TIMESTAMP", "RECORD", "BattV_Min", *(f"Temp_Avg({n})" for n in range(1, 8))]
    rows = [["TOA5", "Site", "CR1000", "4711", "Std.32", "CPU:rod", "123", "Table1"], names]
    rows += [["TS", "RN", "Volts", *["Deg C"] * 7], ["", "", "Min", *["Avg"] * 7]]
    above = "".join(",".join(f'"{cell}"' for cell in row) + "\n" for row in rows)
    table = {"a": moments(), "b": COUNT, "c": BATTERY}
    assert is_right(record := command(saved(table, above=above, header=False), "--dx 0.05"))
    assert record.units == {"u": "Deg C"}
    above = ",".join(["Time", *NUMBERED]) + "\n"
    assert is_right(command(saved({"Depth (m)": T}, above=above)))


def test_tabs_and_a_row_that_repeats_the_units_of_the_headings(saved, command):
    headings = [f"{100 * x:g} cm" if x < 0.2 else f"{x:g} m" for x in X]
    rows = [["Date", "Time", *headings], ["", "-", *(own.split()[1] for own in headings)]]
    above = "".join("\t".join(row) + "\n" for row in rows)
    assert is_right(command(saved(CLOCKS["two columns"], above=above, header=False, sep="\t")))


@pytest.mark.parametrize("style", ["{x:.2f} m", "Sensor {n}"])
def test_spaces_between_cells_and_within_headings(saved, command, style):
    above = " ".join(["t", *(style.format(n=n, x=x) for n, x in enumerate(X))]) + "\n"
    path = saved({"t": T}, above=above, header=False, sep=" ")
    assert is_right(command(path, "--dx 0.05" if "Sensor" in style else ""))


def test_a_column_of_hours_without_a_date_stays_in_hours(tmp_path, command):
    rows = {"hour": np.repeat(T, 7), "x": np.tile(X, 40), "u": U.ravel(), "site": "north"}
    pd.DataFrame(rows).to_csv(tmp_path / "long.csv", index=False)
    assert is_right(command(tmp_path / "long.csv", "--t hour"))


def test_a_first_column_without_a_heading_is_asked_about(tmp_path, advised, command):
    np.savetxt(path := tmp_path / "line.txt", np.c_[X, U.T])
    assert is_right(advised(path, r"(--x 1) and (--dt STEP) if it holds positions", STEP=10))
    assert is_right(command(path, "--axes xt --dt 10 --dx 0.05"))
    np.savetxt(path, U.T)
    pattern = r"(--dt STEP) (--dx STEP).* if time is first, or (--axes xt) if"
    assert is_right(advised(path, pattern, **{"dt STEP": "dt 10", "dx STEP": "dx 0.05"}))


@pytest.mark.parametrize("name", ["a.xlsx", "a.parquet"])
def test_the_same_table_in_other_formats(tmp_path, command, name):
    table = logged(
        {"Date": moments().dt.date, "Time": moments().dt.time}, NUMBERED, {"Bat": BATTERY}
    )
    (table.to_excel if name == "a.xlsx" else table.to_parquet)(tmp_path / name)
    assert is_right(command(tmp_path / name, "--dx 0.05"))


def test_a_data_frame():
    table = logged({"Timestamp": moments()}, NUMBERED, {"T8": BATTERY})
    assert is_right(read_arrays(table, x=X, columns="T1:T7"))
    assert is_right(read_arrays(table.set_index("Timestamp"), dx=0.05, columns=NUMBERED))
    assert is_right(read_arrays(logged({"Time": written("%M:%S", "2024-03-25")}), clock="ms"))
    frame = pd.DataFrame(U, T, X)
    assert is_right(read_arrays(frame))
    rows = frame.rename_axis(index="t", columns="x").stack().to_frame("u")
    assert is_right(read_arrays(rows))
    assert is_right(read_arrays(rows.reset_index().set_index(U.ravel())))
    fast = read_arrays(logged({"Timestamp": moments(seconds=T / 1e9)}))
    assert fast.trajectory.steps[0] == pytest.approx(1e-8)
    with pytest.raises(InputError, match="as in columns='T1:T7'"):
        read_arrays(table, x=X)
