"""Where and when a solution is sampled, and spectral derivatives there."""

from dataclasses import dataclass, replace
from math import tau
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from identbench.errors import InputError
from identbench.problem import Array, Fields, Trajectory
from identbench.terms import SPACE_AXES

Spectrum = NDArray[np.complex128]


@dataclass(frozen=True, kw_only=True)
class Grid:
    """`points` even samples of `span` on each space axis, less its end if the grid is periodic.

    The `frames` run from time 0 to `duration`, both included. Refinement and the Fourier methods
    are for periodic grids.
    """

    points: int
    frames: int
    duration: float
    span: tuple[float, float] = (0.0, tau)
    dimension: int = 1
    periodic: bool = True

    def __post_init__(self) -> None:
        if self.dimension not in (1, 2):
            raise InputError(f"a grid has 1 or 2 space axes, not {self.dimension}")
        if self.points < 8 or self.frames < 2:
            raise InputError("a grid needs at least 8 points and 2 frames")
        if not (self.duration > 0 and self.span[0] < self.span[1]):
            raise InputError("a grid needs a positive duration and an ascending span")

    @property
    def t(self) -> Array:
        return np.linspace(0.0, self.duration, self.frames)

    @property
    def x(self) -> Array:
        return np.linspace(*self.span, self.points, endpoint=not self.periodic)

    @property
    def mesh(self) -> tuple[Array, ...]:
        return tuple(np.meshgrid(*[self.x] * self.dimension, indexing="ij"))

    def refined(self, factor: int) -> Self:
        return replace(self, points=self.points * factor)

    def sample(self, values: Array) -> Array:
        """The values at this grid's points, out of those of a refinement."""
        stride = values.shape[-1] // self.points
        kept = values[..., ::stride] if self.dimension == 1 else values[..., ::stride, ::stride]
        return kept.copy()

    def transform(self, values: Array) -> Spectrum:
        return np.fft.rfft(values) if self.dimension == 1 else fft.rfft2(values)

    def invert(self, spectrum: Spectrum) -> Array:
        if self.dimension == 1:
            return np.fft.irfft(spectrum, self.points)
        return fft.irfft2(spectrum, (self.points, self.points))

    def symbol(self, derivative: str) -> Spectrum:
        """What a derivative such as "xxy" multiplies the transform by."""
        modes = [fft.fftfreq(self.points)] * (self.dimension - 1) + [fft.rfftfreq(self.points)]
        step = (self.span[1] - self.span[0]) / self.points
        axes = zip(SPACE_AXES, np.meshgrid(*modes, indexing="ij"), strict=False)
        factors = [axis_symbol(cycles, step, derivative.count(axis)) for axis, cycles in axes]
        return np.prod(factors, axis=0)

    def trajectory(self, fields: Fields) -> Trajectory:
        axes = self.dimension
        return Trajectory(fields, self.t, (self.x,) * axes, (self.periodic,) * axes)


def axis_symbol(cycles: Array, step: float, order: int) -> Spectrum:
    """What a derivative along one axis multiplies the modes by, given their cycles per step."""
    # Odd derivatives of the Nyquist mode vanish at every grid point.
    vanishes = np.isclose(abs(cycles), 0.5) & (order % 2 == 1)
    return np.where(vanishes, 0, (1j * tau * cycles / step) ** order)
