"""The coefficients that vary: along which axes, between which values, and by which formula."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from identbench.api.closed_forms import closed_form
from identbench.found import Found, Profiles
from identbench.problem import Array, Trajectory
from identbench.terms import AXES

_SMOOTH = 0.1  # mean step between neighbours, of the spread: a curve, and not a cloud
# Where the method gives no errors:
_ASSUMED_ERROR = 0.02  # of the profile's root mean square
_UNSURE_END = 0.15  # the share of an axis at each end, where filters are at their worst


@dataclass(frozen=True, eq=False)
class Variation:
    """One coefficient that varies.

    Attributes:
        left: The left side of its equation, such as "u_t".
        term: The term that it multiplies.
        axes: The coordinates that it depends on, by name. With one, all arrays are vectors in its
            ascending order. With more, they are as in the data.
        values: The coefficient. On a grid it has one dimension for each of `axes`.
        errors: Its standard errors, shaped alike, if the method gives them.
    """

    left: str
    term: str
    axes: dict[str, Array]
    values: Array
    errors: Array | None

    @cached_property
    def formula(self) -> str:
        """Such as "0.1/x", or "" if no simple one fits."""
        if len(self.axes) != 1:
            return ""
        [(name, points)] = self.axes.items()
        if self.errors is not None:
            return closed_form(name, points, self.values, self.errors)
        margin = round(_UNSURE_END * len(points))
        points, values = (part[margin : len(points) - margin] for part in (points, self.values))
        assumed = _ASSUMED_ERROR * np.sqrt(np.nanmean(values**2))
        return closed_form(name, points, values, np.full(len(points), assumed))

    @property
    def subject(self) -> str:
        return "The source" if self.term == "1" else f"The coefficient of {self.term}"

    @property
    def warning(self) -> str:
        formula = f" (≈ {self.formula})" if self.formula else ""
        return (
            f"{self.subject} in {self.left} varies with {' and '.join(self.axes)}{formula}; "
            "the equation shows its mean."
        )


def variations(found: Found, data: Trajectory) -> dict[str, dict[str, Variation]]:
    """By key of the equations and by term. The profiles must lie on the points of `data`."""
    described: dict[str, dict[str, Variation]] = {}
    for name, equation in found.system.items():
        for term, values in equation.named_profiles.items():
            errors = found.profile_errors.get(name, {}).get(term)
            describe = _among_samples if data.scattered else _on_grid
            axes, values, errors = describe(data, values, errors)
            if axes:
                left = equation.left
                described.setdefault(name, {})[term] = Variation(left, term, axes, values, errors)
    return described


_Description = tuple[dict[str, Array], Array, Array | None]


def _on_grid(data: Trajectory, values: Array, errors: Array | None) -> _Description:
    whole = np.broadcast_to(values, data.shape)
    compact = np.reshape(values, (1,) * (whole.ndim - np.ndim(values)) + np.shape(values))
    varies = [np.nan_to_num(np.diff(compact, axis=axis)).any() for axis in range(whole.ndim)]
    index = tuple(slice(None) if varying else 0 for varying in varies)
    axes = {n: a for (n, a), varying in zip(_axes(data).items(), varies, strict=True) if varying}
    if errors is not None:
        errors = np.broadcast_to(errors, data.shape)[index]
    return axes, whole[index], errors


def _among_samples(data: Trajectory, values: Array, errors: Array | None) -> _Description:
    values = np.broadcast_to(values, data.t.shape)
    if errors is not None:
        errors = np.broadcast_to(errors, data.t.shape)
    if not np.ptp(values):
        return {}, values, errors
    for name, coordinate in _axes(data).items():
        points, first, place = np.unique(coordinate, return_index=True, return_inverse=True)
        one_value_each = np.allclose(values[first][place], values, rtol=1e-6, atol=0)
        repeated = len(points) < len(values) / 2
        steps = abs(np.diff(values[first]))
        if one_value_each and (repeated or steps.mean() < _SMOOTH * np.std(values)):
            return {name: points}, values[first], None if errors is None else errors[first]
    return _axes(data), values, errors


def _axes(data: Trajectory) -> dict[str, Array]:
    return dict(zip(AXES, (data.t, *data.space), strict=False))


def on_points_of(data: Trajectory, found: Found, seen: Trajectory) -> Found:
    """With its profiles carried from what the method has `seen` to the points of the user's data.

    A profile that does not fit what the method saw, or has no term, gives way to a warning.
    """
    shape = next(iter(seen.fields.values())).shape
    warnings = list(found.warnings)

    def carried(profiles: Profiles, what: str) -> Profiles:
        kept: Profiles = {}
        for name, terms in profiles.items():
            for term, values in terms.items():
                if term in found.equations.get(name, {}) and _broadcasts(np.shape(values), shape):
                    kept.setdefault(name, {})[term] = _interpolated(values, seen, data)
                else:
                    warnings.append(f"The method's {what} for {term} fits no term or grid.")
        return kept

    profiles, errors = carried(found.profiles, "profile"), carried(found.profile_errors, "band")
    return replace(found, profiles=profiles, profile_errors=errors, warnings=warnings)


def _broadcasts(own: tuple[int, ...], shape: tuple[int, ...]) -> bool:
    pairs = zip(reversed(own), reversed(shape), strict=False)
    return len(own) <= len(shape) and all(length in (1, wanted) for length, wanted in pairs)


def _interpolated(values: Array, source: Trajectory, target: Trajectory) -> Array:
    values = np.asarray(values, dtype=float)
    old, new = list(_axes(source).values()), list(_axes(target).values())
    if all(map(np.array_equal, old, new)):
        return values
    from scipy.interpolate import interpn

    values = values.reshape((1,) * (len(old) - values.ndim) + values.shape)
    along = [axis for axis, length in enumerate(values.shape) if length > 1]
    if not along:
        return values.reshape(())
    mesh = new if target.scattered else np.ix_(*new)
    points = np.stack(np.broadcast_arrays(*(mesh[axis] for axis in along)), axis=-1)
    grid = [old[axis] for axis in along]
    return interpn(grid, values.squeeze(), points, bounds_error=False, fill_value=None)
