import argparse
import re
import shlex
from types import SimpleNamespace

import numpy as np
import pytest

from identbench.cli.data import add_data_arguments, options_of, read_data
from identbench.errors import InputError
from identbench.reading.files import read
from identbench.reading.hints import Hints


@pytest.fixture
def wave():
    """Two periodic fields on 12 times and 32 positions, and one in 2D with 16 points in y."""
    t, x, y = 0.05 * np.arange(12), 2 * np.pi * np.arange(32) / 32, 0.25 * np.arange(16)
    u = np.sin(x - t[:, None]) + 0.5 * np.cos(2 * x + 1) * np.exp(-t[:, None])
    plane = u[..., None] * (2 + np.sin(np.pi * y / 2 + 1))
    return SimpleNamespace(t=t, x=x, y=y, u=u, v=np.cos(x + 2 * t[:, None]), plane=plane)


@pytest.fixture
def reads_as(wave):
    """Asserts that a file gives these fields (by default u) on the grid of `wave`."""

    def check(path, fields=None, /, *, atol=1e-12, rtol=1e-9, **hints):
        record = read(path, Hints(**hints))
        trajectory, fields = record.trajectory, fields or {"u": wave.u}
        assert list(trajectory.fields) == sorted(fields)
        for name, values in fields.items():
            np.testing.assert_allclose(trajectory.fields[name], values, rtol=0, atol=atol)
            assert trajectory.fields[name].dtype == np.float64
        steps = (0.05, 2 * np.pi / 32, 0.25)[: len(trajectory.shape)]
        assert trajectory.steps == pytest.approx(steps, rel=rtol)
        return record

    return check


@pytest.fixture
def refused():
    """Asserts that a file is refused in one line that matches the pattern."""

    def check(path, pattern, **hints):
        with pytest.raises(InputError, match=pattern) as caught:
            read(path, Hints(**hints))
        assert "\n" not in str(caught.value)

    return check


def _command(*words):
    add_data_arguments(parser := argparse.ArgumentParser())
    return read_data(parser.parse_args(list(map(str, words))))


@pytest.fixture
def command():
    """Reads as the command line does, and asserts that the options of --inspect do the same."""

    def run(path, options=""):
        paths = path if isinstance(path, list) else [path]
        record = _command(*paths, *shlex.split(options))
        for own, again in zip(
            record.runs, _command(*paths, *options_of(record.hints)).runs, strict=True
        ):
            np.testing.assert_equal(vars(own), vars(again))
        return record

    return run


@pytest.fixture
def advised(command):
    """Reads with the options that the refusal names, as matched by the pattern's groups."""

    def follow(path, pattern, options="", **values):
        with pytest.raises(InputError, match=pattern) as caught:
            command(path, options)
        advice = " ".join(re.search(pattern, str(caught.value)).groups())
        for placeholder, value in values.items():
            advice = advice.replace(placeholder, str(value))
        return command(path, f"{options} {advice}")

    return follow


@pytest.fixture
def npz(tmp_path):
    def save(**arrays):
        np.savez(tmp_path / "data.npz", **arrays)
        return tmp_path / "data.npz"

    return save
