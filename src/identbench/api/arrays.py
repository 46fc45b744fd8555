"""`identbench.identify` and `identify_runs`: from arrays to their equation."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from identbench.api.assessment import nothing_fits
from identbench.api.data import data_details, read_arrays, read_runs
from identbench.api.posing import scope_of, split_at_pauses
from identbench.api.progress import working
from identbench.api.solving import solve
from identbench.deadline import USUAL_SECONDS
from identbench.found import Found
from identbench.reading.record import Record


def identify(
    u: Any,
    *,
    t: Any = None,
    x: Any = None,
    y: Any = None,
    inputs: Any = None,
    mask: Any = None,
    terms: Iterable[str] | None = None,
    second_order: bool | None = None,
    varying: bool | None = None,
    method: str | None = None,
    dictionary: str | None = None,
    periodic: Any = None,
    endpoint: Any = None,
    dt: float | None = None,
    dx: float | None = None,
    dy: float | None = None,
    axes: str | None = None,
    imaginary: str | None = None,
    columns: Any = None,
    clock: str | None = None,
    crop: Mapping[str, Any] | None = None,
    bin: int | Mapping[str, int] | None = None,
    seed: int = 0,
    parameters: Mapping[str, Any] | None = None,
    time_limit: float = USUAL_SECONDS,
) -> Found:
    """Find the equation behind one trajectory. The arguments are left unchanged.

    Args:
        u: An array with axes (t, x) or (t, x, y), a dict of such arrays by field name, or an
            xarray DataArray or Dataset. NaN and masked values are gaps. Scattered samples are
            vectors of shape (samples,), or the columns of a pandas DataFrame.
        t, x, y: Coordinates, even or not, or for xarray their names. For scattered or moving
            samples they are shaped like `u`.
        inputs: Known fields that get no equation: a dict of arrays by name, each shaped like `u`
            or with only the axes that it depends on, or a list of names in `u`.
        mask: An array that is True at the points to leave out, or the name of one in `u`.
        terms: Further factors, such as ["sin(u)", "1/rho"].
        second_order, varying: True forces and False forbids u_tt on the left, or coefficients
            that vary. By default the method decides.
        method: By default the best on the leaderboard that supports the data.
        dictionary: "S(p,q)" or "W(p,q)". By default one that suits the method and the data.
        periodic: One answer, or one for each space axis. Detected by default.
        endpoint: Likewise, whether a periodic axis repeats its first point at its end.
        dt, dx, dy: Spacings, in place of coordinates.
        axes: The order of the axes of `u`, such as "xt". An axis "r" counts runs.
        imaginary: "drop" or "split". By default only round-off is dropped.
        columns: The sensors of a DataFrame with a row for each time: names, patterns or ranges.
        clock: "dmy", "mdy" or "ymd" for a DataFrame's dates, and "hm" or "ms" for its 12:30.
        crop: The ends to keep, by axis, as in {"t": (100, 500)}. An end may be None or a date.
        bin: How many points to average along each space axis, or a dict of that by axis.
        seed: Of the method's random generator.
        parameters: The method's own settings.
        time_limit: Seconds, after which the default method returns its best answer so far.

    Returns:
        The equations, with the method, the dictionary, the units and what was inferred in
        `details`.

    Raises:
        InputError: The data or the arguments cannot be used.
        Unsupported: The method that was named declines the data.
    """
    record = read_arrays(
        u,
        t=t,
        x=x,
        y=y,
        dt=dt,
        dx=dx,
        dy=dy,
        inputs=inputs,
        mask=mask,
        axes=axes,
        periodic=periodic,
        endpoint=endpoint,
        imaginary=imaginary,
        columns=columns,
        clock=clock,
        crop=crop,
        bin=bin,
    )
    return _found(
        record, terms, second_order, varying, method, dictionary, seed, parameters, time_limit
    )


def identify_runs(
    runs: Iterable[Any],
    *,
    terms: Iterable[str] | None = None,
    second_order: bool | None = None,
    varying: bool | None = None,
    method: str | None = None,
    dictionary: str | None = None,
    seed: int = 0,
    parameters: Mapping[str, Any] | None = None,
    time_limit: float = USUAL_SECONDS,
    **shared: Any,
) -> Found:
    """Find the one equation behind several runs, each on its own grid.

    Args:
        runs: For each run, a dict of the arguments of `identify` that describe data, such as
            dict(u=u, t=t, x=x), or `u` alone.
        shared: Such arguments that hold for every run that does not state them.

    The other arguments, the result and the errors are those of `identify`.
    """
    record = read_runs(runs, **shared)
    return _found(
        record, terms, second_order, varying, method, dictionary, seed, parameters, time_limit
    )


def _found(
    record: Record,
    terms: Iterable[str] | None,
    second_order: bool | None,
    varying: bool | None,
    method: str | None,
    dictionary: str | None,
    seed: int,
    parameters: Mapping[str, Any] | None,
    time_limit: float,
) -> Found:
    record, scope = split_at_pauses(record, scope_of(record, terms, second_order, varying))
    with working("Fitting"):
        result = solve(record.trajectory, method, dictionary, seed, parameters, scope, time_limit)
    if not result.fits:
        warnings.warn(nothing_fits(result.found), stacklevel=3)
    details: dict[str, Any] = {
        "method": result.method,
        "dictionary": result.dictionary,
    } | data_details(record)
    details["inferred"] = record.notes + result.passed_over
    return replace(result.found, details=result.found.details | details)
