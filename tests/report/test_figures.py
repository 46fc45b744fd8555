import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from scipy.stats import binomtest

from identbench.report.entries import colour, entries
from identbench.report.panels import Scale, Series, boxes, legend, recovery_curves
from identbench.report.style import new_figure, save

SCALE = Scale("nsr", {0.0: "0", 0.1: "10"})


def series_of(trials):
    return [Series.of(entry, trials) for entry in entries(trials)]


def test_entries_are_named_apart_and_tuning_is_marked(make_trials):
    parts = [
        make_trials("+", method="sindy-pde", label="Twin", tuned=True),
        make_trials("+", method="weak-ident", label="Twin", dictionary="W(6,4)"),
        make_trials("+", variant="as-written"),
        make_trials("+", dictionary="W(6,4)"),
        make_trials("+"),
    ]
    found = entries(pd.concat(parts))
    assert [entry.label for entry in found] == [
        "S-IDENT (S)",
        "S-IDENT (W)",
        "S-IDENT (S), as-written",
        "Twin [sindy-pde], tuned",
        "Twin [weak-ident]",
    ]
    assert len({str(entry.line) for entry in found}) == 5
    assert len({entry.colour for entry in found}) == 3


def test_a_reconstruction_is_marked(make_trials, tmp_path, monkeypatch):
    (tmp_path / "methods").mkdir()
    (tmp_path / "methods" / "guess.py").write_text("RECONSTRUCTION = True")
    monkeypatch.chdir(tmp_path)
    trials = pd.concat([make_trials("+"), make_trials("+", method="guess", label="Guess")])
    assert [entry.legend for entry in entries(trials)] == ["S-IDENT", "Guess, reconstruction"]


def test_a_tuned_variant_says_so_once_and_our_method_that_it_is_ours(make_trials):
    parts = [
        make_trials("+", variant="tuned", tuned=True),
        make_trials("+", method="projected-ident", label="Projected"),
    ]
    labels = [entry.label for entry in entries(pd.concat(parts))]
    assert labels == ["S-IDENT, tuned", "Projected, identbench's own"]


def test_dropped_in_methods_get_colours_of_their_own(tmp_path, monkeypatch):
    new = [f"dropped-in-{letter}" for letter in "abcd"]
    (tmp_path / "methods").mkdir()
    for name in new:
        (tmp_path / "methods" / f"{name}.py").touch()
    monkeypatch.chdir(tmp_path)
    names = [*new, "s-ident", "robust-ident", "sindy-pde", "weak-ident", "weak-sindy"]
    assert len(set(map(colour, names))) == len(names)


def test_recovery_curves_show_rates_with_wilson_intervals(make_trials):
    trials = pd.concat([make_trials("+", nsr=0.0), make_trials("+--!?")])
    axes = new_figure(2).subplots()
    recovery_curves(axes, series_of(trials), SCALE)
    assert axes.lines[0].get_xydata().tolist() == [[0, 100], [1, 25]]
    (bar,) = (segment for segment in axes.collections[0].get_segments() if len(segment))
    interval = binomtest(1, 4).proportion_ci(method="wilson")
    assert bar[:, 1] == pytest.approx(100 * np.array(interval))


def test_each_box_has_its_methods_quartiles_place_and_colour(make_trials):
    parts = [
        make_trials("++++-", nsr=0.0),
        make_trials("??", method="robust-ident", label="Declines"),
        make_trials("++-!!", method="sindy-pde", label="Other"),
    ]
    axes = new_figure(2).subplots()
    boxes(axes, series_of(pd.concat(parts)), SCALE, "e_in")
    first, last = (container.boxes[0] for container in axes.containers)
    assert first.get_path().get_extents().intervaly.tolist() == [2, 2]
    assert last.get_path().get_extents().intervaly.tolist() == [2, 100]
    assert -0.5 < first.get_path().get_extents().x1 < 0
    assert 1 < last.get_path().get_extents().x0 < 1.5
    assert to_hex(last.get_edgecolor()).upper() == colour("sindy-pde")
    assert [label.get_text() for label in axes.get_xticklabels()] == ["0", "10"]


@pytest.mark.filterwarnings("ignore:Glyph")
def test_a_legend_of_hostile_labels_fits_and_counts_failures(make_trials, hostile, tmp_path):
    parts = [make_trials("+!", method=f"m{i}", label=text) for i, text in enumerate(hostile)]
    figure, series = new_figure(2), series_of(pd.concat(parts))
    axes = figure.subplots()
    legend(figure, series, SCALE, boxed=True)
    save(figure, tmp_path / "figure")
    texts = [text.get_text() for text in figure.legends[0].get_texts()]
    assert len(texts) == len(hostile)
    assert all(text.endswith("(1 failed of 2)") for text in texts)
    extent = figure.legends[0].get_window_extent()
    assert 0 <= extent.x0 < extent.x1 <= figure.bbox.x1
    assert 0 <= extent.y0 < extent.y1 <= axes.get_tightbbox().y0


def test_the_same_figure_gives_the_same_bytes(tmp_path):
    for name in "ab":
        figure = new_figure(1, 1)
        figure.subplots().plot([0, 1])
        save(figure, tmp_path / name)
    for suffix in (".png", ".pdf"):
        assert (tmp_path / f"a{suffix}").read_bytes() == (tmp_path / f"b{suffix}").read_bytes()
