"""Derivatives of a trajectory by tensor products of filters, a few frames at a time.

Each axis is filtered once: u_xx is differentiated along x and smoothed along t and y. Points that
some filter cannot reach, near the ends of time and of other axes that do not wrap, are left out.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from math import prod
from typing import NamedTuple

import numpy as np

from identbench.differentiation.filters import apply_filter
from identbench.differentiation.scheme import AXES, Design, Scheme
from identbench.errors import Unsupported
from identbench.problem import Array, Trajectory

_SLAB = 2**21  # values in one slab, over all its derivatives, unless one frame has more


class Derivative(NamedTuple):
    """Of a product of fields: `Derivative(("u", "u"), "x")` is (u²)ₓ. No fields make 1."""

    fields: tuple[str, ...]
    axes: str = ""


class Differentiator:
    """Filters fitted to a trajectory, for first derivatives in time and up to `order` in space."""

    def __init__(self, trajectory: Trajectory, order: int, scheme: Scheme) -> None:
        self.fields, self.steps, self.wraps = trajectory.fields, trajectory.steps, trajectory.wraps
        self.designs: dict[str, list[Design]] = {
            name: [
                scheme.design(values, axis, order if axis else 1, wrap=wrap)
                for axis, wrap in enumerate(self.wraps)
            ]
            for name, values in self.fields.items()
        }
        self.widths = [
            max(len(weights) for design in designs for weights in design.filters)
            for designs in zip(*self.designs.values(), strict=True)
        ]
        self.shape = []  # of the points that are kept
        for axis, (points, width) in enumerate(zip(trajectory.shape, self.widths, strict=True)):
            if points < width and not self.wraps[axis]:
                raise Unsupported(
                    f"the {AXES[axis]} axis has {points} points and its filter needs {width}"
                )
            self.shape.append(points if self.wraps[axis] else points - width + 1)

    def slabs(self, wanted: Sequence[Derivative]) -> Iterator[list[Array]]:
        """The derivatives as flat arrays, for one run of frames after another."""
        frames, frame = self.shape[0], prod(self.shape[1:])
        step = max(_SLAB // (frame * len(wanted)), 1)
        for start in range(0, frames, step):
            count = min(step, frames - start)
            reach = slice(start, start + count + self.widths[0] - 1)
            done: dict[tuple[tuple[str, ...], tuple[int, ...]], Array] = {}
            yield [
                self._filtered(fields, self._orders(axes), reach, done).ravel()
                if fields
                else np.ones(count * frame)
                for fields, axes in wanted
            ]

    def _orders(self, axes: str) -> tuple[int, ...]:
        return tuple(axes.count(name) for name in AXES[: len(self.shape)])

    def _filtered(
        self, fields: tuple[str, ...], orders: tuple[int, ...], frames: slice, done: dict
    ) -> Array:
        """The product, filtered along the first len(orders) axes. `done` shares the work."""
        if not orders:
            return reduce(np.multiply, (self.fields[name][frames] for name in fields))
        if (fields, orders) not in done:
            axis = len(orders) - 1
            source = self._filtered(fields, orders[:-1], frames, done)
            weights = self._weights(fields, axis, orders[-1])
            done[fields, orders] = apply_filter(source, weights, axis, wrap=self.wraps[axis])
        return done[fields, orders]

    def _weights(self, fields: tuple[str, ...], axis: int, order: int) -> Array:
        # A product has the finest detail of its factors.
        weights = min((self.designs[name][axis].filters[order] for name in fields), key=len)
        if not self.wraps[axis] and len(weights) < self.widths[axis]:
            weights = np.pad(weights, (self.widths[axis] - len(weights)) // 2)
        return weights / self.steps[axis] ** order
