"""Noise that is correlated between neighbours, read from the modes that hold no signal.

The signal is slow along every axis at once. So the noise's spectrum along one axis shows at the
fast end of another. It is taken to be white noise, plus noise that is blurred by a Gaussian and
lagged by an autoregression along each axis.
"""

from dataclasses import astuple, dataclass
from itertools import permutations, product

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.optimize import least_squares

from identbench.problem import Array
from identbench.projection.axes import across, outer
from identbench.projection.settings import EVIDENT, LONGEST_LAG, QUIETEST, WIDEST_BLUR

SHORTEST_AXIS = 16  # along a shorter one, no mode is free of signal

_EDGES = np.array([0, 1, 2, 4, 8, 12, 16, 24, 32, 40, 48, 56, 64]) / 64  # of bands, over Nyquist
_SLOW = 1 / 8  # over Nyquist: along every axis at once, slower modes are left to the signal
_MODEL_ERROR = 0.05  # of the logarithm of a band's power; a spectrum that varies less is flat


@dataclass(frozen=True)
class Correlation:
    """The correlation of the noise along one axis."""

    blur: float = 0.0  # the width of the Gaussian, in samples
    lag: float = 0.0  # the autoregression's coefficient

    def power(self, angles: Array) -> Array:
        """At angles from 0 to π per sample, relative to the power at 0."""
        reach = np.arange(int(5 * self.blur) + 2)
        kernel = np.exp(-0.5 * (reach / max(self.blur, 1e-3)) ** 2) * np.where(reach, 2, 1)
        blurred = (np.cos(np.outer(angles, reach)) @ kernel / kernel.sum()) ** 2
        return blurred * (1 - self.lag) ** 2 / (1 - 2 * self.lag * np.cos(angles) + self.lag**2)

    def undone(self, values: Array, axis: int, periodic: bool) -> Array:
        """The values before a symmetric filter with this power smoothed them along the axis."""
        count = values.shape[axis]
        if periodic:
            modes, angles = fft.rfft(values, axis=axis), 2 * np.pi * fft.rfftfreq(count)
        else:
            modes, angles = fft.dct(values, axis=axis), np.pi * np.arange(count) / count
        gains = 1 / np.sqrt(np.maximum(self.power(angles), QUIETEST))
        modes = np.moveaxis(np.moveaxis(modes, axis, -1) * gains, -1, axis)
        return fft.irfft(modes, count, axis=axis) if periodic else fft.idct(modes, axis=axis)

    def covariance(self, distance: int) -> float:
        """Between samples this far apart, for unit power at the angle 0."""
        angles = _angles(512)
        return float(np.mean(self.power(angles) * np.cos(distance * angles)))


_STARTS = [
    *(Correlation(lag=lag) for lag in (0.0, 0.2, 0.5, 0.8, 0.9)),
    *(Correlation(blur) for blur in np.geomspace(0.5, WIDEST_BLUR, 14).tolist()),
]


@dataclass(frozen=True)
class NoiseSpectrum:
    """Noise with the spectrum `peak` times the product of the correlations' powers."""

    peak: float
    correlations: tuple[Correlation, ...]  # time first

    @property
    def variance(self) -> float:
        return self.peak * float(
            np.prod([correlation.covariance(0) for correlation in self.correlations])
        )


def measure_spectrum(field: Array, negligible: float) -> tuple[float, NoiseSpectrum] | None:
    """The variance of the white part and the correlated part, or None if the noise looks white."""
    long = [axis for axis, points in enumerate(field.shape) if points >= SHORTEST_AXIS]
    if len(long) < 2:
        return None
    periodogram = _Periodogram(field, long)
    # Noise that is smooth along every axis shows only in slow modes, which the signal reaches too.
    if periodogram.rises(negligible) and _looks_gaussian(field, long):
        white, spectrum = periodogram.fit(negligible, smooth=True)
        # An axis must hold many widths of the blur, for noise to be told from a few waves.
        limits = np.minimum(np.divide(field.shape, SHORTEST_AXIS), 0.95 * WIDEST_BLUR)
        smooth = all(1 < spectrum.correlations[axis].blur < limits[axis] for axis in long)
        # Noise is everywhere. A wave packet has such a spectrum too, but leaves quiet places.
        everywhere = spectrum.variance < 2 * EVIDENT * np.quantile(field.var(axis=0), 0.1)
        if smooth and everywhere and periodogram.follows(white + negligible, spectrum):
            return white, spectrum
    if periodogram.is_flat(negligible):
        return None
    white, spectrum = periodogram.fit(negligible, smooth=False)
    # A kink or a front is fast along one axis, and slower along another than any noise.
    at_limit = any(correlation.blur > 0.95 * WIDEST_BLUR for correlation in spectrum.correlations)
    return None if at_limit else (white, spectrum)


class _Periodogram:
    """The mean power of the tapered field, in bands of cosine modes."""

    def __init__(self, field: Array, long: list[int]) -> None:
        self.long, self.shape = long, field.shape
        tapers = [np.sqrt(8 / 3) * np.sin(_angles(points)) ** 2 for points in field.shape]
        power = fft.dctn((field - field.mean(axis=0)) * outer(tapers), norm="ortho") ** 2
        # The slowest modes along an axis also hold what sensors or frames have in common.
        edges = [
            np.unique(np.maximum(_EDGES * n, 3).astype(int)) if axis in long else np.array([0, n])
            for axis, n in enumerate(field.shape)
        ]
        self.means = [_band_means(own) for own in edges]
        self.starts = np.meshgrid(*((own[:-1] + 1) / own[-1] for own in edges), indexing="ij")
        self.power = across(self.means, power)
        losses = [np.mean(taper**4) for taper in tapers]  # samples per independent one
        counts = (np.diff(own) / loss for own, loss in zip(edges, losses, strict=True))
        self.samples = outer(np.maximum(count, 1) for count in counts)
        self.errors = np.sqrt(2 / self.samples + _MODEL_ERROR**2)  # of the power's logarithm

    def is_flat(self, negligible: float) -> bool:
        """Whether, at the fastest end of each axis, the halves of the others have equal power."""
        for fastest, other in permutations(self.long, 2):
            end, fast = self.starts[fastest] >= 0.75, self.starts[other] >= 0.5
            halves = end & ~fast, end & fast
            slow, quick = (np.average(self.power[h], weights=self.samples[h]) for h in halves)
            error = np.sqrt(sum(2 / self.samples[half].sum() for half in halves))
            if abs(np.log((slow + negligible) / (quick + negligible))) > EVIDENT * error:
                return False
        return True

    def rises(self, negligible: float) -> bool:
        """Whether the bands that are slow along no axis hold more than white noise."""
        power = self.power[np.all([self.starts[axis] >= _SLOW for axis in self.long], axis=0)]
        return bool(power.max() > EVIDENT * (np.median(power) + negligible))

    def follows(self, white: float, spectrum: NoiseSpectrum) -> bool:
        """Whether most bands lie on this spectrum, of those in which it stands out."""
        profiles = (self._in_bands(own, axis) for axis, own in enumerate(spectrum.correlations))
        expected = white + spectrum.peak * outer(profiles)
        seen = self._faster_than(_SLOW) & (expected > EVIDENT * white)
        close = seen & (abs(np.log(self.power / expected + 1e-300)) < 2 * self.errors)
        return bool(close.sum() > seen.sum() / 2)

    def _faster_than(self, slowest: float) -> NDArray[np.bool_]:
        return np.any([self.starts[axis] >= slowest for axis in self.long], axis=0)

    def fit(self, negligible: float, smooth: bool) -> tuple[float, NoiseSpectrum]:
        """The spectrum that most bands lie on and none lies below: signal can only add power.

        A `smooth` one is a wide blur with no lag, and is fitted to slower modes too.
        """
        used = self._faster_than(_SLOW if smooth else 1 / 2)
        starts = [own for own in _STARTS if own.blur > 1 or not smooth]
        measured = self.power[used] + negligible
        errors = self.errors[used]

        def misses(power: Array, errors: Array | float) -> Array:
            excess = np.log(measured / (power + negligible)) / errors
            return excess / np.sqrt(1 + (np.maximum(excess, 0) / EVIDENT) ** 2)

        def correlations(numbers: Array) -> list[Correlation]:
            pairs = dict(zip(self.long, numbers[2:].reshape(-1, 2).tolist(), strict=True))
            return [Correlation(*pairs.get(axis, ())) for axis in range(len(self.shape))]

        def spectrum(numbers: Array) -> Array:
            profiles = (
                self._in_bands(correlation, axis)
                for axis, correlation in enumerate(correlations(numbers))
            )
            return np.exp(numbers[0]) + np.exp(numbers[1]) * outer(profiles)[used]

        # One start for the first long axis and one for the others, in all combinations.
        pairs = list(product(range(len(starts)), repeat=2))
        shapes = np.ones((len(pairs), used.sum()))
        for axis, choice in zip(self.long, (0, 1, 1), strict=False):
            profiles = np.array([self._in_bands(correlation, axis) for correlation in starts])
            shapes *= profiles[np.transpose(pairs)[choice]][:, np.nonzero(used)[axis]]
        weights = (shapes > 0.02 * shapes.max(axis=1, keepdims=True)) / errors
        peaks = np.exp(np.average(np.log(measured / (shapes + 1e-300)), axis=1, weights=weights))
        white = np.quantile(measured, 0.05) / 2
        start = np.sum(misses(white + 0.7 * peaks[:, None] * shapes, 1) ** 2, axis=1).argmin()
        guess = [np.log(white), np.log(0.7 * peaks[start])]
        for choice in (0, 1, 1)[: len(self.long)]:
            guess += astuple(starts[pairs[start][choice]])

        lower = np.array([np.log(negligible) - 2] * 2 + [0, 0] * len(self.long))
        upper = np.array(
            [50, 50] + [WIDEST_BLUR, _MODEL_ERROR if smooth else LONGEST_LAG] * len(self.long)
        )
        best = np.clip(guess, lower + 1e-3, upper - 1e-3)
        for allowed in 1, errors:  # roughly at first, so that no band counts as signal too soon
            best = least_squares(
                lambda numbers, allowed: misses(spectrum(numbers), allowed),
                best,
                bounds=(lower, upper),
                args=(allowed,),
                ftol=1e-2,
                max_nfev=12,
            ).x
        kept = [
            s if np.ptp(s.power(_angles(16))) > _MODEL_ERROR else Correlation()
            for s in correlations(best)
        ]
        return float(np.exp(best[0])), NoiseSpectrum(float(np.exp(best[1])), tuple(kept))

    def _in_bands(self, correlation: Correlation, axis: int) -> Array:
        return self.means[axis] @ correlation.power(_angles(self.shape[axis]))


def _looks_gaussian(field: Array, long: list[int]) -> bool:
    """By the kurtosis of high differences. Those of a field gather at its start or its fronts."""
    for axis in long:
        field = np.diff(field.take(range(0, field.shape[axis], 2), axis), 4, axis)
    return bool(np.mean(field**4) < 1.5 * 3 * np.mean(field**2) ** 2)


def _angles(points: int) -> Array:
    return np.pi * (np.arange(points) + 0.5) / points


def _band_means(edges: Array) -> Array:
    """The matrix (bands, modes) that averages each band."""
    modes = np.arange(edges[-1])
    inside = (edges[:-1, None] <= modes) & (modes < edges[1:, None])
    return inside / inside.sum(axis=1, keepdims=True)
