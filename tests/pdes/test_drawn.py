"""The equations that are drawn from the seed. No test draws those of the published one."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import yaml
from scipy import fftpack, integrate, special

from identbench import InputError, Term
from identbench.plugins import HOME
from identbench.stepping import drawing
from identbench.stepping.drawing import EquationSampler
from identbench.stepping.grids import Grid
from identbench.study.__main__ import main as run_step
from identbench.study.config import resolve
from identbench.study.digests import Sources
from identbench.study.plan import make_plan
from identbench.study.trials import read_trials
from identbench.trial import Trial

SAMPLER = EquationSampler("S(3,3)", terms=2)
RESIDUAL = 3e-3  # the splines set it: a draw may hold waves of three points


@pytest.fixture(params=["S2", "S4", "S6", "W2", "W4", "W6"])
def trial(request):
    return Trial.draw(f"drawn-{request.param}", 0, seed=1, dictionary=request.param[0])


def sine(x):
    return {"u": np.sin(x)}


def test_a_draw_has_its_number_of_terms_and_its_type(trial):
    kind, terms = trial.pde.name[-2:]
    assert len(trial.truth.equations["u"]) == int(terms)
    assert trial.pde.truth["u"]["u_xx"] > 0
    weak = Trial.draw(trial.pde.name, 0, seed=1, dictionary="W")
    assert bool(weak.obstacle([])) == (kind == "s")


def test_each_term_starts_at_three_tenths_to_one(trial, right_side):
    for term, value in trial.truth.equations["u"].items():
        parts = {str(part): n * value for part, n in Term.parse(term).expanded().items()}
        assert 0.297 < np.sqrt(np.mean(right_side(trial.clean[0], parts)[0] ** 2)) < 1.01


def test_the_truth_fits_the_data_and_a_coefficient_off_by_5_percent_would_not(trial, residual):
    data, equation = trial.clean[0], trial.pde.truth["u"]
    assert residual(data, trial.pde) < RESIDUAL
    for term, value in equation.items():
        wrong = replace(trial.pde, truth={"u": equation | {term: 1.05 * value}})
        assert residual(data, wrong) > RESIDUAL


def test_another_integrator_finds_the_same_solution(trial):
    data = trial.clean[0]
    terms = [(c, Term.parse(name).factors) for name, c in trial.pde.truth["u"].items()]

    def rate(_, u):
        slopes = [fftpack.diff(u, order) for order in range(4)]
        return sum(c * np.prod([slopes[len(f.derivative)] for f in fs], 0) for c, fs in terms)

    u = data.fields["u"][:11]
    solved = integrate.solve_ivp(rate, data.t[[0, 10]], u[0], "DOP853", rtol=1e-9, atol=1e-9)
    assert abs(solved.y[:, -1] - u[-1]).max() < 1e-5 * abs(u).max()


def test_seed_and_trial_decide_the_equation_and_the_method_does_not_see_it():
    first, noisier, other_trial, other_seed = (
        Trial.draw("drawn-w2", nsr, seed=seed, number=number)
        for nsr, seed, number in [(0, 1, 0), (0.1, 1, 0), (0, 1, 1), (0, 2, 0)]
    )
    assert first.pde.truth == noisier.pde.truth == first.pde.clean(1).truth
    assert first.pde.truth not in (other_trial.pde.truth, other_seed.pde.truth)
    assert first.scores(first.truth)["exact"]
    assert first.scores(other_trial.truth)["e_in"] > 1
    assert not any(hasattr(run, "truth") for run in first.problem.runs)


def test_a_sound_equation_is_solved_to_its_closed_form():
    run = SAMPLER.solution({"u_xx": 0.5, "u*u_x": -1.0}, sine)
    k = np.arange(1, 20)[:, None, None]
    modes = 2 * special.iv(k, 1) * np.exp(-0.5 * k**2 * run.t[:, None])
    heat = special.iv(0, 1) + (modes * np.cos(k * run.space[0])).sum(axis=0)
    cole_hopf = (k * modes * np.sin(k * run.space[0])).sum(axis=0) / heat
    np.testing.assert_allclose(run.fields["u"], cole_hopf, atol=1e-9)


@pytest.mark.parametrize(
    "equation",
    [
        {"u_xx": 0.1, "u^2": 3.0},  # infinite near t = 1/3
        {"u_xx": 0.1, "u": 3.0},  # grows by exp(1.45)
        {"u_xx": 0.01, "u*u_x": -4.0},  # a shock, a tenth of the spacing wide
        {"u_xx": 0.1, "u*u_xx": 0.13},  # heat flows backward where u < −0.77
    ],
)
def test_an_unsound_equation_is_rejected(equation):
    assert SAMPLER.solution(equation, sine) is None


def test_a_solution_that_depends_on_the_step_is_rejected():
    equation = {"u_xx": 0.1, "u^3": -3.0}
    hasty = replace(SAMPLER, grid=replace(SAMPLER.grid, frames=3))
    assert hasty.solution(equation, sine) is None
    assert replace(hasty, substeps=40).solution(equation, sine)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"dictionary": "S(1,3)"}, "cannot draw u_xx"),
        ({"terms": 36}, "35 further terms from S"),
        ({"dictionary": "S(5,2)"}, "at most 4 derivatives"),
        ({"grid": Grid(points=16, frames=9, duration=1, dimension=2)}, "periodic grid in 1D"),
        ({"dictionary": "S(3,1)"}, "none of 5 equations"),  # Type-W expresses them all
    ],
)
def test_an_impossible_draw_says_why(changes, message, monkeypatch):
    monkeypatch.setattr(drawing, "ATTEMPTS", 5)
    with pytest.raises(InputError, match=message):
        replace(SAMPLER, **changes).draw(np.random.default_rng(1))


def test_the_documented_experiment_scores_each_trial_by_its_own_equation(tmp_path, monkeypatch):
    page = (HOME / "docs/equations.md").read_text(encoding="utf-8")
    overrides = yaml.safe_load(page.partition("```yaml")[2].partition("```")[0])
    subset = {"methods": "mine", "equations": "drawn-w2", "levels": "0", "trials": 2}
    truths = [Trial.draw("drawn-w2", 0, seed=1, number=n).pde.truth for n in range(2)]
    monkeypatch.chdir(tmp_path)
    Path("methods").mkdir()
    Path("methods/mine.py").write_text(f"def fit(problem, rng): return {truths[1]}")
    plan = make_plan(resolve(overrides | subset)[0], Sources())
    plan.write(Path("plan.gz"))
    for file, job in plan.jobs.items():
        run_step(job.step, "plan.gz", file)
    run_step("score", "plan.gz", "trials.parquet")
    trials = read_trials("trials.parquet")
    assert [json.loads(text)["u"]["truth"] for text in trials["profiles"]] == [
        truth["u"] for truth in truths
    ]
    assert (trials["e_in"] < 1e-3).tolist() == [False, True]
