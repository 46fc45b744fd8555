"""How S-IDENT and its variants choose the filters of each axis (He and Kang, sections 2.2, 4.5)."""

from dataclasses import dataclass
from numbers import Integral

from identbench.differentiation.filters import (
    chain,
    fornberg,
    maxpol,
    moving_least_squares,
    savitzky_golay,
    successive,
)
from identbench.differentiation.sure import SureCurve, candidate_windows, sure_curves
from identbench.errors import InputError, Unsupported
from identbench.problem import Array
from identbench.terms import AXES

FILTERS = ("sg", "maxpol", "sdd-window", "sdd-accuracy")
STRATEGIES = ("direct", "repeated", "adaptive")


@dataclass(frozen=True, eq=False)
class Design:
    """The filters of one field along one axis."""

    filters: tuple[Array, ...]  # by order of derivative, for a spacing of 1
    window: int  # for order 0
    curve: SureCurve  # for order 0


@dataclass(frozen=True)
class Scheme:
    """A way to estimate derivatives. Every kind of filter takes the window of SURE-SG.

    The filters are Savitzky–Golay (SG), MaxPol, or successively denoised differences (SDD) whose
    stencil matches SG's window or its accuracy. The strategy says how SG reaches order s in space:
    from the one polynomial (direct), by s first derivatives and no other smoothing (repeated), or
    from a polynomial of degree s + 1 with its own window (adaptive). The degree in space rises to
    stay above the highest order asked for. `window` replaces SURE's choice on all axes.
    """

    space_degree: int = 7
    time_degree: int = 5
    space_filter: str = "sg"
    time_filter: str = "sg"
    strategy: str = "direct"
    window: int | None = None

    def __post_init__(self) -> None:
        choices = {"space_filter": FILTERS, "time_filter": FILTERS, "strategy": STRATEGIES}
        for name, known in choices.items():
            if (value := getattr(self, name)) not in known:
                raise InputError(f"{name} must be one of {', '.join(known)}, not {value!r}")
        for name in ("space_degree", "time_degree"):
            if not isinstance(value := getattr(self, name), Integral) or value < 1:
                raise InputError(f"{name} must be a whole number from 1 up, not {value!r}")
        if self.strategy != "direct" and self.space_filter != "sg":
            raise InputError(f"the strategy {self.strategy} needs the space_filter sg")
        if self.window is not None and not (isinstance(self.window, Integral) and self.window % 2):
            raise InputError(f"window must be an odd number of points, not {self.window!r}")

    def design(self, values: Array, axis: int, order: int, *, wrap: bool) -> Design:
        """Filters for the derivatives up to `order` along an axis. Axis 0 is time."""
        if axis == 0:
            kind, strategy, degree = self.time_filter, "direct", self.time_degree
        else:
            kind, strategy = self.space_filter, self.strategy
            degree = max(self.space_degree, order + 1)
        degrees = [s + 1 if strategy == "adaptive" else degree for s in range(order + 1)]
        self._check_room(values.shape[axis], axis, max(degrees))
        curves = sure_curves(values, axis, set(degrees), wrap=wrap)
        windows = [self.window or curves[d].window for d in degrees]
        filters = tuple(
            _filter(kind, strategy, window, d, s)
            for s, (window, d) in enumerate(zip(windows, degrees, strict=True))
        )
        return Design(filters, windows[0], curves[degrees[0]])

    def _check_room(self, points: int, axis: int, degree: int) -> None:
        if self.window is not None and self.window <= degree:
            raise InputError(f"window must exceed the degree {degree}, and is {self.window}")
        needed = self.window or candidate_windows(points, degree)[0]
        if points < needed:
            raise Unsupported(
                f"the {AXES[axis]} axis has {points} points and its filter needs {needed}"
            )


def _filter(kind: str, strategy: str, window: int, degree: int, order: int) -> Array:
    if kind == "maxpol":
        return maxpol(window, degree, order)
    if kind.startswith("sdd"):
        smoother = moving_least_squares(window, degree, 0, (window - 1) / 4)
        stencil = window if kind == "sdd-window" else degree + 1 + degree % 2
        return successive(smoother, fornberg(stencil, 1), order)
    if strategy == "repeated":
        return chain(*[savitzky_golay(window, degree, 1)] * order)
    return savitzky_golay(window, degree, order)
