"""A part of a periodic solution, as an instrument with a narrow view would see it."""

from identbench.problem import Trajectory


def window(whole: Trajectory, points: int) -> Trajectory:
    """The fields at the first `points` of each space axis. The ends are then open."""
    seen = (slice(None), *(slice(points) for _ in whole.space))
    return Trajectory(
        {name: u[seen].copy() for name, u in whole.fields.items()},
        whole.t,
        tuple(axis[:points] for axis in whole.space),
        (False,) * len(whole.space),
    )
