"""Hides the points that a stored mask marks. Files disagree on which of its values does so."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from identbench.errors import InputError
from identbench.reading.hints import Hints
from identbench.reading.names import words
from identbench.reading.notes import note
from identbench.reading.variables import Variable, listed, named

Values = dict[str, NDArray]

_HIDING = {"obstacle", "solid", "land", "hidden", "masked", "missing", "invalid", "bad", "excluded"}
_SHOWING = {"valid", "good", "fluid", "wet", "sea", "ocean", "observed", "measured", "keep", "roi"}
_FILLER = re.compile(r"-?(9{3,}(\.9+)?|3276[78]|[\d.]+e\+([2-9]\d|\d{3}))")
_FAR = 10  # times the range of the other values
_CLEARLY = 3  # times as coherent


def is_mask_name(name: str) -> bool:
    own = set(words(name)) - {"is"}
    return any(w.endswith("mask") for w in own) or (len(own) == 1 and own <= _HIDING | _SHOWING)


def find_mask(variables: Sequence[Variable], hints: Hints) -> Variable | None:
    """The one that the user names, or else the only one that could be."""
    if hints.mask is not None:
        return None if hints.mask == "none" else named(variables, re.sub("=[01]$", "", hints.mask))
    masks = list(filter(is_mask, variables))
    if len(masks) > 1:
        raise InputError(
            f"any of {listed(masks)} could be the mask; choose with "
            f"{hints.option('mask', masks[0].name)} or {hints.option('mask', 'none')}"
        )
    return masks[0] if masks else None


def is_mask(variable: Variable) -> bool:
    """Whether it has such a name and two values: zero or NaN, and another such as 1 or 255."""
    if not is_mask_name(variable.name):
        return False
    marked = variable.values[np.nan_to_num(variable.values) != 0]
    return bool((marked == marked[:1]).all())


def masked(fields: Values, name: str, mask: NDArray, hints: Hints) -> tuple[Values, str | None]:
    """The fields with NaN where the mask, which has their shape, hides them, and its option."""
    marked = np.nan_to_num(mask) != 0
    if stated := re.search(r"=([01])$", hints.mask or ""):
        hides, reason = stated[1] == "1", "as stated"
    elif marked.all() or not marked.any():
        note(f"the mask {name} has one value only, and hides nothing")
        return fields, hints.mask
    else:
        hides, reason = _hiding_value(name, marked, fields)
        other = hints.option("mask", f"{name}={int(not hides)}")
        reason += f" [{other}, {hints.option('mask', 'none')}]"
    hidden, value = marked == hides, int(hides)
    note(f"{name} hides the {100 * hidden.mean():.3g}% of the points where it is {value}, {reason}")
    return {key: np.where(hidden, np.nan, own) for key, own in fields.items()}, f"{name}={value}"


def without_filler(name: str, values: NDArray) -> NDArray:
    """With NaN for a value such as -9999 or 1e36 that lies far from all the others."""
    for end in (np.fmin, np.fmax) if values.dtype.kind in "if" else ():
        filler = float(end.reduce(values, None))
        if _FILLER.fullmatch(f"{filler:.7g}"):
            rest = np.where(values == filler, np.nan, values.astype(float))
            low, high = np.fmin.reduce(rest, None), np.fmax.reduce(rest, None)
            if 0 < _FAR * (high - low) < min(abs(filler - low), abs(filler - high)):
                note(f"the value {filler:.7g} in {name} is taken to mark missing points")
                values = rest
    return values


def _hiding_value(name: str, marked: NDArray, fields: Values) -> tuple[bool, str]:
    """The data decide, then the name, then the smaller part."""
    inside, outside = (
        max(_coherence(values.real, part) for values in fields.values())
        for part in (marked, ~marked)
    )
    if max(inside, outside) > max(_CLEARLY * min(inside, outside), 0.1):
        return bool(inside < outside), "as nothing evolves there"
    hiding, showing = (bool(known & set(words(name))) for known in (_HIDING, _SHOWING))
    if hiding != showing:
        return hiding, "as its name says"
    return bool(marked.mean() <= 0.5), "which is the smaller part; the data do not tell"


def _coherence(values: NDArray, part: NDArray) -> float:
    """How well successive values agree in this part: near 1 for a field, 0 for filler or noise."""
    usable = part & np.isfinite(values)
    if not usable.any() or values[usable].min() == values[usable].max():
        return 0.0
    pairs = usable[1:] & usable[:-1]
    if values.ndim == 1 or pairs.sum() < 30:  # too few to tell
        return 1.0
    earlier, later = (own[pairs].astype(float) for own in (values[:-1], values[1:]))
    power = earlier.var() + later.var()
    return float(1 - (later - earlier).var() / power) if power else 0.0
