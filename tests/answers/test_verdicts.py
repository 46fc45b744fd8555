"""Verdicts, ladders, second order and profiles, in every output."""

import json
import shutil
import subprocess
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from identbench import Candidate, Found, Trajectory
from identbench.answers.as_json import as_json
from identbench.answers.latex import as_latex
from identbench.answers.plot import plot
from identbench.answers.text import as_text, side_by_side
from identbench.api.assessment import assessed
from identbench.api.result import Result
from identbench.gaps import filled
from identbench.reading.record import Record

T, X = np.linspace(0, 1, 40), np.linspace(-1, 1, 48, endpoint=False)


def wave(t, x):
    """u_t = −(1 + t) u_x."""
    return np.sin(np.pi * (x - t - t**2 / 2))


def on_grid(u=None, t=T, x=X):
    return Trajectory({"u": wave(t[:, None], x) if u is None else u}, t, (x,), (True,))


def with_holes():
    holes = np.random.default_rng(1).random((len(T), len(X))) < 0.2
    return on_grid(np.where(holes, np.nan, wave(T[:, None], X)))


def scattered():
    t, x = np.random.default_rng(1).uniform((0, -1), (1, 1), (900, 2)).T
    return Trajectory({"u": wave(t, x)}, t, (x,), (False,))


def drift(data):
    speed = -1 - (data.t if data.scattered else data.t[:, None])
    return Found(
        {"u": {"u_x": -1.5}},
        profiles={"u": {"u_x": speed}},
        profile_errors={"u": {"u_x": np.full(speed.shape, 0.01)}},
        ladder={"u": [Candidate({}, 9.0, 250.0), Candidate({"u_x": -1.5}, 1.0, 1.25)]},
        noise_correlation={"u": {"t": 0.62, "x": 0.01}},
        verdict="approximate",
        cause="a term may be missing",
    )


def answer(found, data, *further):
    return Record(data, {}, {}, [], further), Result("mine", "S(2,2)", assessed(found, data))


def texts(figure):
    return [text.get_text() for text in figure.findobj(lambda part: hasattr(part, "get_text"))]


def panel(figure, title):
    return [axes for axes in figure.axes if axes.get_title() == title]


def test_every_output_tells_verdict_cause_ladder_noise_and_profile():
    record, result = answer(drift(on_grid()), on_grid())
    outputs = {
        "text": as_text(record, result),
        "latex": as_latex(record, [result]),
        "plot": "\n".join(texts(plot(record, [result]))),
    }
    for output in outputs.values():
        for words in (
            "approximate",
            "A term may be missing",
            "0.62 along t",
            "u_t = 0",
            "95% band",
        ):
            assert words in output
        assert "-1 - t" in output
    assert "*     1     1.25  u_t = -1.5 u_x" in outputs["text"]
    assert "mean -1.5" in outputs["text"]
    assert r"u_t &= c_{1}(t)\, u_{x}" in outputs["latex"]


def test_json_adds_keys_to_those_of_format_1():
    record, result = answer(drift(on_grid()), on_grid())
    document = json.loads(as_json(record, [result]))
    assert (document["format"], document["fits"], document["verdict"]) == (1, True, "approximate")
    assert document["equations"] == {"u": {"u_x": -1.5}}
    assert "varies with t" in document["warnings"][0]
    assert [rung["misfit"] for rung in document["ladder"]["u"]] == [250, 1.25]
    assert document["noise_correlation"]["u"]["t"] == 0.62
    assert document["closed_forms"] == {"u": {"u_x": "-1 - t"}}
    t = np.array(document["data"]["coordinates"]["t"])
    np.testing.assert_allclose(document["profiles"]["u"]["u_x"], -1 - t[:, None])
    assert np.shape(document["profile_errors"]["u"]["u_x"]) == (len(T), 1)


def test_the_verdict_decides_and_not_the_words_of_a_warning():
    words = "No model in the dictionary explains the data"
    found = Found({"u": {"u_x": -1.5}}, warnings=[words])
    assert answer(found, on_grid())[1].fits
    _, result = answer(Found(found.equations, verdict="nothing", cause="too few"), on_grid())
    assert not result.fits
    assert result.found.warnings == [f"{words}. Too few."]


@pytest.mark.parametrize(
    ("verdict", "diffusivity", "expected"),
    [
        ("explained", 0.1, "explained"),
        ("unjudged", 0.1, "unjudged"),
        ("explained", -0.1, "ambiguous"),
        ("unjudged", -0.1, "approximate"),
    ],
)
def test_backward_diffusion_is_ill_posed_and_never_explained(verdict, diffusivity, expected):
    data = on_grid(np.exp(-diffusivity * np.pi**2 * T[:, None]) * np.sin(np.pi * X))
    record, result = answer(Found({"u": {"u_xx": diffusivity}}, verdict=verdict), data)
    assert result.found.verdict == expected
    assert ("ill posed" in as_text(record, result)) == (diffusivity < 0)
    assert json.loads(as_json(record, [result]))["ill_posed"] == (diffusivity < 0)


def test_second_order_is_written_as_such():
    data = on_grid(np.cos(np.pi * T[:, None]) * np.sin(np.pi * X))
    found = Found({"u": {"u_t": 1.0}, "u_t": {"u_xx": 1.0, "u_t": -0.004}}, r2={"u_t": 0.9})
    record, result = answer(found, data)
    first_order = answer(Found({"u": {"u": -1.0}}), data)[1]
    assert as_text(record, result).startswith("u_tt = 1 u_xx - 0.004 u_t\n\n")
    assert "Terms of u_t " not in as_text(record, result)
    assert r"u_{tt} &= 1\, u_{xx} - 0.004\, u_{t}" in as_latex(record, [result])
    assert "u_tt = 1 u_xx - 0.004 u_t" in texts(plot(record, [result]))
    tables = [line.split() for line in side_by_side(record, [result, first_order]).splitlines()]
    assert ["u_tt", "mine"] in tables
    assert ["u_t", "mine"] in tables
    assert assessed(replace(found, r2={"u_t": 0.1}), data).cause.endswith("10% of u_tt")


@pytest.mark.parametrize("data", [on_grid(), with_holes(), on_grid(t=T**1.5), scattered()])
def test_the_plot_sets_the_solution_beside_any_data(data):
    record, result = answer(drift(data), data)
    figure = plot(record, [result])
    [left] = panel(figure, "Data − solution")
    values = np.ma.masked_invalid(left.collections[0].get_array())
    assert values.count() == np.isfinite(data.fields["u"]).sum()
    assert np.sqrt(np.mean(values**2)) < 0.05
    assert any(text.endswith("≈ -1 - t") for text in texts(figure))


def test_each_run_gets_a_row_and_no_tick_labels_overlap():
    other = on_grid(t=T[:25], x=X[::2])
    record, result = answer(drift(on_grid()), on_grid(), other)
    figure = plot(record, [result])
    rows = panel(figure, "Data − solution")
    assert [abs(axes.collections[0].get_array()).max() < 0.02 for axes in rows] == [True, True]
    figure.draw_without_rendering()
    for axes in panel(figure, "Data") + rows:
        boxes = [label.get_window_extent() for label in axes.get_xticklabels()]
        assert len(boxes) > 1
        assert all(one.x1 < other.x0 for one, other in pairwise(boxes))


@pytest.mark.parametrize("data", [on_grid(t=T**1.5), scattered()])
def test_a_profile_on_the_filled_grid_returns_to_the_users_points(data):
    seen = filled(data)
    profile = assessed(drift(seen), data, seen).profiles["u"]["u_x"]
    np.testing.assert_allclose(profile, drift(data).profiles["u"]["u_x"])


def test_a_profile_that_fits_no_grid_is_not_shown():
    found = assessed(Found({"u": {"u_x": -1.5}}, profiles={"u": {"u_x": np.ones(7)}}), on_grid())
    assert not found.profiles
    assert "fits no term or grid" in found.warnings[0]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_of_the_wider_forms_compiles(tmp_path):
    side = {"u_t_xx": 0.1, "sin(u)^2": -1.0, "abs(u)*exp(u)": 2.0, "1/u": 1.0, "1": 1e-7, "u": 1.0}
    profiles = {"1": 1e-7 * np.exp(-9 * X**2), "u": on_grid().fields["u"]}
    found = Found({"u": {"u_t": 1.0}, "u_t": side}, profiles={"u_t": profiles})
    record, result = answer(found, on_grid())
    body = as_latex(record, [result])
    for part in (r"u_{txx}", r"\frac{1}{u}", r"1\times 10^{-7} \exp(-9 x^2)", "c_{2}(t, x)"):
        assert part in body
    page = rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{body}"
    (tmp_path / "page.tex").write_text(page + r"\end{document}")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-draftmode", "page.tex"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0


@pytest.mark.parametrize("clean", [with_holes(), on_grid(t=T**1.5), scattered()])
def test_noise_is_measured_on_the_samples_and_not_on_the_filling(clean):
    u = clean.fields["u"]
    data = replace(clean, fields={"u": np.random.default_rng(2).normal(u, 0.1)})
    assert assessed(Found({"u": {"u_x": -1.5}}), data).noise["u"] == pytest.approx(0.1, rel=0.2)
