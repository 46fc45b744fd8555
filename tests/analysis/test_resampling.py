import numpy as np
import pandas as pd
import pytest

from identbench.analysis.resampling import mean_recovery
from identbench.analysis.statistics import wilson


def interval(*cells):
    return mean_recovery(pd.concat(cells, ignore_index=True), ["entry"]).iloc[0].to_numpy()


def test_equations_weigh_the_same_and_so_do_their_cells(cell):
    rows = cell("a", "rrre"), cell("a", "mdd", nsr=0.3), cell("a", "rx", pde="kdv")
    assert interval(*rows)[0] == pytest.approx(((75 + 0) / 2 + 100) / 2)


def test_a_cell_has_wilsons_interval_and_no_record_is_certain(cell):
    assert interval(cell("a", "rrm"))[1:] == pytest.approx(100 * np.array(wilson(2, 3)))
    perfect = interval(cell("a", "r" * 10), cell("a", "r" * 10, pde="kdv"))
    assert perfect == pytest.approx([100, 100 * 20 / (20 + 1.959964**2), 100])


def test_conditions_that_share_a_start_are_no_further_evidence(cell):
    _, low, high = interval(*(cell("a", "rm" * 50, nsr=nsr) for nsr in range(9)))
    assert (high - low) / 2 == pytest.approx(1.96 * 50 / np.sqrt(100), abs=1)


def test_an_interval_depends_on_its_own_rows_alone(cell):
    own = pd.concat([cell("b", "rrm" * n + "r" * 9, pde=f"e{n}") for n in range(1, 9)])
    mixed = pd.concat([cell("a", "rm"), own]).sample(frac=1, random_state=0)
    alone, together = (mean_recovery(rows, ["entry"]).loc["b"] for rows in (own, mixed))
    assert alone.tolist() == pytest.approx(together.tolist(), rel=1e-12)
    assert mean_recovery(cell("a", "dx"), ["entry", "nsr"]).empty


@pytest.mark.parametrize(("equations", "drawn"), [(4, False), (20, False), (3, True)])
def test_about_95_in_100_intervals_hold_the_true_rate(equations, drawn):
    """Rates are uniform over equations, or fixed for the kinds of draw, with a mean of 50%."""
    rng, shape = np.random.default_rng(1), (300, equations, 12, 3)
    rates = np.linspace(0.2, 0.8, equations) if drawn else rng.random(shape[:2])
    of_start = rng.random((*shape[:3], 1))
    luck = np.where(rng.random(shape) < 0.6, of_start, rng.random(shape))
    index = pd.MultiIndex.from_product(map(range, shape), names=["entry", "pde", "trial", "nsr"])
    rows = index.to_frame(index=False).assign(
        exact=(luck < rates[..., None, None]).ravel(),
        **dict.fromkeys(["status", "paper_start", "convention", "noise", "sampling"], ""),
    )
    found = mean_recovery(rows, ["entry"], range(equations) if drawn else ())
    assert 0.92 <= ((found["low"] <= 50) & (found["high"] >= 50)).mean() <= 0.99
