"""Longitudes, which start again at the date line or at Greenwich."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from identbench.reading.names import words
from identbench.reading.variables import Variable

_NAMES = {"lon", "lons", "long", "longitude", "longitudes", "rlon"}


def across_the_date_line(variable: Variable, notes: list[str]) -> Variable:
    """A longitude that counts on through its jump of 360°. Any other variable as it is."""
    in_degrees = variable.role == "x" and variable.unit.lower().startswith("deg")
    if not variable.shape or not (in_degrees or _NAMES & set(words(variable.name))):
        return variable

    def load() -> NDArray:
        values = variable.values
        levels = np.unique(values[np.isfinite(values)].real).astype(float)
        if len(levels) < 3 or not 180 < levels[-1] - levels[0] <= 360:
            return values
        gaps, outside = np.diff(levels), 360 - (levels[-1] - levels[0])
        if gaps.max() < 2.5 * max(outside, np.median(gaps)):
            return values
        notes.append(f"{variable.name} jumps by 360°, and is counted on from there")
        return np.where(values <= levels[gaps.argmax()], values + 360.0, values)

    return replace(variable, load=load, read=None)
