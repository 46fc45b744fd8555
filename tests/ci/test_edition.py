"""An edition names the problems and the scoring, so a change to either needs a new one.

If a test here fails on purpose, raise EDITION in edition.py and record the new values under it.
A new track changes nobody's earlier result, and only joins the record.
"""

import re
import tomllib

import numpy as np
import pytest
import yaml

from identbench.cli import main
from identbench.edition import EDITION
from identbench.plugins import HOME
from identbench.study import entrant, tracks
from identbench.study.config import resolve
from identbench.study.design import Study
from identbench.study.digests import digest
from identbench.study.fingerprints import read_fingerprints
from identbench.study.jobs import DataSet
from identbench.trial import Trial

# By track: a digest of what is asked, and the sum of the published data's fingerprints.
PROBLEMS = {
    "2026.1": {
        "classic": ("be847a7c9851b8e0", 784.732842),
        "drawn": ("072c7c436c050a43", 381.731096),
        "instrument": ("19aedc6e0d66393f", 192.925712),
        "scarce": ("4595816a92cc3fb5", 105.214512),
        "wider": ("713850735a02c6f2", 70.9031525),
    }
}
# An answer, and whether it is recovered, its TPR, PPV, E_in and E_out. The truth is
# u_t = 0.1 u_xx + (0.1/x) u_x.
SCORING = {
    "2026.1": {
        "0.1*u_xx + 0.1*u_x/x": [True, 1, 1, 0, 0],
        "0.2*u_xx + 0.109*u_x/x": [True, 1, 1, 54.5, 0],
        "0.1*u_xx + 0.111*u_x/x": [False, 1, 1, 5.5, 0],
        "0.1*u_xx + 0.1*u_x/x + 1e-12*u": [False, 1, 2 / 3, 0, 0],
        "0.1*u_xx + 0.1*u": [False, 0.5, 0.5, 50, 50],
    }
}


def test_the_problems_are_those_of_the_edition():
    config = resolve({})[0]
    study, fingerprints = Study.of(config), read_fingerprints(entrant.FINGERPRINTS)
    found = {}
    for track in entrant.published(config):
        cells = tracks.trials_of(study, tracks.declared(config)[track])
        data = sorted(
            {DataSet.of(cell, n) for cell, trials in cells.items() for n in range(trials)}
        )
        pdes = [study.pdes[name] for name in sorted({one.pde for one in data})]
        asked = digest(data, [(pde.truth, pde.orders, pde.functions) for pde in pdes])
        total = np.sum([fingerprints[one] for one in data if one in fingerprints])
        found[track] = asked, pytest.approx(float(total), rel=1e-6)
    assert found == PROBLEMS[EDITION]


def test_the_scoring_is_that_of_the_edition():
    trial = Trial.draw("radial-diffusion", 0, seed=1)
    for answer, expected in SCORING[EDITION].items():
        scores = [trial.scores(answer)[name] for name in ("tpr", "ppv", "e_in", "e_out")]
        assert [trial.compare(answer)["u"].recovered, *scores] == pytest.approx(expected, abs=1e-6)


def test_the_version_is_the_same_wherever_it_stands(capsys):
    version = tomllib.loads((HOME / "pyproject.toml").read_text())["project"]["version"]
    assert yaml.safe_load((HOME / "CITATION.cff").read_text())["version"] == version
    assert f'name = "identbench"\nversion = "{version}"' in (HOME / "uv.lock").read_text()
    with pytest.raises(SystemExit):
        main(["--version"])
    assert re.fullmatch(rf"identbench [\d.]+, edition {EDITION}\n", capsys.readouterr().out)
