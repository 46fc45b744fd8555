import json
from types import SimpleNamespace

import numpy as np
import pytest

from identbench.cli import main

METHOD = """
import os
from identbench import Candidate, Found, Unsupported
DICTIONARIES = {kinds}
HANDLES = {handles}

def fit(problem, rng, scale=1.0):
    {body}
"""

ANSWER = """u = problem.dictionary.fields[0]
    print("chatter")
    return Found(
        {f: {f"{f}_x": -scale, f"{u}^2": 2.5e-7} for f in problem.fields},
        r2={u: 0.99}, standard_errors={u: {f"{u}_x": 0.0123, f"{u}^2": float("nan")}},
        scores={u: 1.0}, runners_up={u: [Candidate({f"{u}_xx": 3.0}, float("inf"))]},
    )"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A working directory with wave.npz, in which u_t = -u_x, and a method `quick` of its own."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "methods").mkdir()

    def add(name, body=ANSWER, kinds="SW", handles=()):
        source = METHOD.format(body=body, kinds=list(kinds), handles=list(handles))
        (tmp_path / "methods" / f"{name}.py").write_text(source)

    add("quick")
    t, x = np.linspace(0, 2, 60), np.linspace(0, 2 * np.pi, 64, endpoint=False)
    u = np.exp(np.sin(x - t[:, None]))
    np.savez("wave.npz", u=u, t=t, x=x)
    return SimpleNamespace(path=tmp_path, add=add, u=u, t=t, x=x)


@pytest.fixture
def run(capsys):
    def strict(constant):
        raise AssertionError(f"{constant} is not JSON")

    def identify(*arguments):
        status = main(["identify", *map(str, arguments)])
        out, err = capsys.readouterr()
        data = json.loads(out, parse_constant=strict) if "--json" in arguments and out else None
        return SimpleNamespace(status=status, out=out, err=err, json=data)

    return identify
