"""What the answer says about itself: its verdict, the cause, and the ladder."""

import numpy as np
import pytest

import identbench

T, X = np.linspace(0, 2, 40), np.arange(48) * 2 * np.pi / 48
DRIFT = sum(
    np.exp(-0.1 * k * k * T[:, None]) * np.sin(k * (X - T[:, None]) + k * k) / k for k in (1, 2, 3)
)


def noisy(u, nsr):
    return u + nsr * u.std() * np.random.default_rng(1).normal(size=u.shape)


def identify(data, **options):
    return identbench.identify(data.fields["u"], t=data.t, x=data.space[0], **options)


def test_the_ladder_has_one_model_of_each_size_and_its_knee_at_the_truth():
    found = identbench.identify(noisy(DRIFT, 0.05), t=T, x=X)
    assert (found.verdict, found.cause) == ("explained", "")
    rungs = found.ladder["u"]
    assert [len(rung.equation) for rung in rungs] == [1, 2, 3, 4]
    assert (list(rungs[0].equation), rungs[1].equation) == (["u_x"], found.equations["u"])
    assert rungs[0].misfit > 10
    assert [rung.misfit for rung in rungs[1:]] == pytest.approx([1, 1, 1], abs=0.4)


def test_one_soliton_cannot_tell_kdv_from_advection():
    x = np.linspace(-12, 12, 128, endpoint=False)
    u = 1 / np.cosh((x - 2 * T[:, None] + 2) / np.sqrt(2)) ** 2
    found = identbench.identify(noisy(u, 0.01), t=T, x=x)
    assert found.verdict == "ambiguous"
    assert "u_xxx" in found.cause


def test_heavy_noise_is_too_poor_to_tell():
    found = identbench.identify(noisy(DRIFT, 2), t=T, x=X)
    assert "u_x" in found.equations["u"]
    assert found.verdict == "ambiguous"


@pytest.mark.parametrize(
    ("name", "dictionary", "term"), [("nagumo", "S(6,2)", "u^3"), ("kawahara", "S(4,4)", "u_xxxxx")]
)
def test_a_missing_term_is_named_and_not_mimicked_by_a_profile(observe, name, dictionary, term):
    found = identify(observe(name, 0.05), dictionary=dictionary)
    assert found.verdict == "approximate"
    assert f"the dictionary lacks {term};" in found.cause
    assert not found.profiles


def test_backward_diffusion_is_never_explained():
    found = identbench.identify(noisy(DRIFT[::-1], 0.01), t=T, x=X)
    assert found.equations["u"] == pytest.approx({"u_x": 1, "u_xx": -0.1}, rel=0.02)
    assert found.verdict == "ambiguous"
    assert "ill posed" in found.cause


@pytest.mark.parametrize("nsr", [0, 0.01, 0.1])
def test_an_array_reshaped_instead_of_transposed_is_never_explained(nsr):
    found = identbench.identify(noisy(DRIFT, nsr).reshape(48, 40).T, t=T, x=X)
    assert found.verdict != "explained"
    assert "reshaped" in found.cause


@pytest.mark.parametrize(("frames", "points"), [(2000, 12), (190, 48), (6, 400), (48, 48)])
def test_a_slow_field_on_an_oblong_grid_is_not_taken_for_reshaped(frames, points):
    t, x = np.linspace(0, 0.1, frames), np.arange(points) * 2 * np.pi / points
    u = sum(np.exp(-0.1 * k * k * t[:, None]) * np.sin(k * x + k) for k in (1, 2, 3))
    assert "reshaped" not in identbench.identify(u, t=t, x=x).cause
