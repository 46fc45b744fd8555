"""`identbench.identify`: from arrays to their equation."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from identbench.api.assessment import NOTHING_FITS
from identbench.api.solving import solve
from identbench.found import Found
from identbench.reading.arrays import read_arrays
from identbench.reading.hints import Hints


def identify(
    u: Any,
    *,
    t: Any = None,
    x: Any = None,
    y: Any = None,
    method: str | None = None,
    dictionary: str | None = None,
    periodic: Any = None,
    endpoint: Any = None,
    dt: float | None = None,
    dx: float | None = None,
    dy: float | None = None,
    axes: str | None = None,
    imaginary: str | None = None,
    seed: int = 0,
    parameters: Mapping[str, Any] | None = None,
) -> Found:
    """Find the equation u_t = ... behind one trajectory. The arguments are left unchanged.

    Args:
        u: An array with axes (t, x) or (t, x, y), a dict of such arrays by field name, or an
            xarray DataArray or Dataset.
        t, x, y: Evenly spaced coordinates or, for xarray, the names of coordinates.
        method: By default the best on the leaderboard that supports the data.
        dictionary: "S(p,q)" or "W(p,q)". By default one that suits the method and the data.
        periodic: One answer, or one for each space axis. Detected by default.
        endpoint: Likewise, whether a periodic axis repeats its first point at its end.
        dt, dx, dy: Spacings, in place of coordinates.
        axes: The order of the axes of `u`, such as "xt".
        imaginary: "drop" or "split". By default only round-off is dropped.
        seed: Of the method's random generator.
        parameters: The method's own settings.

    Returns:
        The equations, with the method, the dictionary and what was inferred in `details`.

    Raises:
        InputError: The data or the arguments cannot be used.
        Unsupported: The method that was named declines the data.
    """
    hints = Hints(
        steps=_given(t=dt, x=dx, y=dy),
        axes=axes,
        periodic=periodic,
        endpoint=endpoint,
        imaginary=imaginary,
        python=True,
    )
    record = read_arrays(u, _given(t=t, x=x, y=y), hints)
    result = solve(record.trajectory, method, dictionary, seed, parameters)
    for warning in result.found.warnings:
        if warning.startswith(NOTHING_FITS):
            warnings.warn(warning, stacklevel=2)
    details = {
        "method": result.method,
        "dictionary": result.dictionary,
        "periodic": record.trajectory.periodic,
        "inferred": record.notes + result.passed_over,
    }
    return replace(result.found, details=result.found.details | details)


def _given(**values: Any) -> dict[str, Any]:
    return {axis: value for axis, value in values.items() if value is not None}
