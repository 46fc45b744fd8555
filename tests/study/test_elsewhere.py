"""Export the problems, answer them elsewhere, and be ranked."""

import runpy
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.io import loadmat, savemat

from identbench import InputError
from identbench.cli import main
from identbench.edition import EDITION, release
from identbench.plugins import HOME, load
from identbench.study import direct, entrant
from identbench.study.__main__ import main as run_step
from identbench.study.admission import examine_submission
from identbench.study.config import resolve
from identbench.study.jobs import ELSEWHERE, DataSet, Reply
from identbench.study.problem_names import ProblemName
from identbench.study.replies import outcome_of
from identbench.study.submissions import submitted_files
from identbench.study.trials import read_trials
from identbench.study.workspace import Workspace
from identbench.trial import Trial

EXAMPLES = HOME / "examples" / "elsewhere"
ABOUT = "name: Theirs\nauthors: [A, B]\ncitation: none\ncode: none\nhardware: a GPU\n"
ODD = r"=1+1 <script>x</script> [a](b) \input{x} 100% $_^ | é"


@pytest.fixture(autouse=True)
def jobs_in_this_process(monkeypatch):
    """Starting a job takes longer than any of these."""

    def run_jobs(plan, files, cores, advance):
        plan.write(Path("plan.gz"))
        for file in (file for file in files if not Path(file).exists()):
            run_step(plan.jobs[file].step, "plan.gz", file)

    monkeypatch.setattr(direct, "run_jobs", run_jobs)


@pytest.fixture
def only(tmp_path, monkeypatch):
    """only(query) cuts the real tracks down to some of their published rows."""
    monkeypatch.chdir(tmp_path)
    whole = entrant.published(resolve({})[0])

    def cut(query):
        tracks = {track: rows.query(query) for track, rows in whole.items()}
        kept = {track: rows for track, rows in tracks.items() if len(rows)}
        monkeypatch.setattr(entrant, "published", lambda _: kept)

    return cut


def name(nsr=0.1, trial=0, track="classic", seed=0):
    data = DataSet("toy", False, "std", "white", "whole", nsr, trial)
    return str(ProblemName.of(track, seed, data))


def table(*rows):
    return "\n".join(["problem,equation", *(f"{problem},u_t = 0.1*u_xx" for problem in rows)])


@pytest.mark.parametrize(
    ("method", "described", "rows", "track"),
    [
        ("weak-ident", "dictionary: W", "pde in ['drawn-w4', 'drawn-s2']", "drawn"),
        ("weak-ident", "dictionary: W", "pde == 'nagumo' and nsr == 0.02", "scarce"),
        ("sgtr", "handles: [varying]", "pde == 'radial-diffusion' and nsr < 0.03", "wider"),
    ],
)
def test_a_bundled_method_scores_from_exported_files_exactly_as_inside(
    only, no_figures, method, described, rows, track
):
    only(rows)
    options = ["--track", track, "--trials", "1"]
    assert main(["export", "problems", "--fill-gaps", *options]) == 0
    module = load("methods", method)
    kind = "W" if "W" in described else "S"
    answer = runpy.run_path(EXAMPLES / "answer.py")["answer"]
    answer(module.fit, kind, Path("problems"), Path("theirs.csv"))
    Path("theirs.yaml").write_text(described)
    assert main(["compare", f"{method}/default", "theirs.csv", "--output", "out", *options]) == 0

    trials = read_trials(f"out/{track}/trials.parquet").set_index("method")
    inside, outside = (trials.loc[key].reset_index() for key in (method, "theirs"))
    assert inside["tpr"].any()
    same = ["checksum", "dictionary", "status", "exact", "tpr", "ppv", "e_in", "e_out", "r2"]
    pd.testing.assert_frame_equal(inside[same], outside[same], rtol=1e-9)


def test_an_export_tells_neither_equation_nor_noise(only):
    only("pde in ['drawn-w2', 'drawn-s2']")
    assert main(["export", "problems", "--trials", "2"]) == 0
    listing = pd.read_csv("problems/problems.csv")
    files = [Path("problems", file) for file in listing["file"]]
    assert len(listing) == 2 * 4 * 2
    assert listing["problem"].str.fullmatch(rf"drawn-{EDITION}-seed0-[0-9a-f]{{10}}").all()
    assert listing["problem"].is_monotonic_increasing
    assert sorted(files, key=lambda file: file.stat().st_mtime_ns) == files
    assert len({file.stat().st_size for file in files}) == 1
    assert {tuple(np.load(file)) for file in files} == {("u", "t", "x")}
    # The generator's seed is all that differs, and it goes with the trial's number.
    assert len(listing.drop(columns=["problem", "file"]).drop_duplicates()) == 2

    assert main(["export", "problems", "--trials", "2", "--format", "mat"]) == 2
    assert main(["export", "other", "--trials", "2", "--format", "mat"]) == 0
    as_mat = loadmat(Path("other", files[0].with_suffix(".mat").name))
    assert np.array_equal(as_mat["u"], np.load(files[0])["u"])


def test_further_runs_and_factors_reach_the_other_side(only):
    only("pde in ['two-solitons', 'sine-gordon'] and nsr == 0.02")
    assert main(["export", "problems", "--trials", "1", "--seed", "1"]) == 0
    problem_of = runpy.run_path(EXAMPLES / "answer.py")["problem_of"]
    for row in pd.read_csv("problems/problems.csv", dtype=str, na_filter=False).to_dict("records"):
        read = problem_of(Path("problems"), row, "S")
        posed = Trial.draw("sine-gordon" if row["functions"] else "two-solitons", 0.02, seed=1)
        assert read.dictionary == posed.problem.dictionary
        for ours, theirs in zip(posed.problem.runs, read.runs, strict=True):
            assert np.array_equal(ours.fields["u"], theirs.fields["u"])
            assert (ours.periodic, ours.steps) == (theirs.periodic, theirs.steps)


@pytest.mark.skipif(not shutil.which("octave"), reason="needs Octave: apt install octave")
def test_the_octave_example_finds_a_drawn_equation(only, no_figures):
    only("pde == 'drawn-w2' and nsr == 0.01")
    assert main(["export", "problems", "--trials", "2", "--format", "mat"]) == 0
    call = "answer('problems', 'octave.csv')"
    subprocess.run(["octave", "--norc", "--path", EXAMPLES, "--eval", call], check=True)
    shutil.copy(EXAMPLES / "octave.yaml", ".")
    assert main(["compare", "octave.csv", "--trials", "2"]) == 0
    trials = read_trials("results/compare/octave/drawn/trials.parquet")
    assert trials["exact"].tolist() == [True, True]
    assert trials["e_in"].max() < 5


def test_bad_rows_are_failed_fits_and_text_stays_text(author, capsys):
    rows = ["u_t = (0.2*u_xx)/2", "u_t = u*(u_x", "", "declined: too noisy", f'"{ODD}"']
    lines = [f"{name(trial=trial)},{text}" for trial, text in enumerate(rows)]
    author.write("theirs.csv", "\n".join(["problem,equation", *lines]))
    author.write("theirs.yaml", f"name: '{ODD}'\nhardware: '{ODD}'")
    assert main(["compare", "theirs.csv"]) == 0
    printed = capsys.readouterr().out
    assert "theirs.csv, line 3: cannot read" in printed
    assert "no row for 11 of 16 problems" in printed
    assert "add --trials 5" in printed

    written = Path("results/compare/theirs/classic")
    trials = read_trials(written / "trials.parquet")
    statuses = ["ok", "error", "error", "unsupported", *["error"] * 4]
    assert trials.query("nsr == 0.1")["status"].tolist() == statuses
    assert (trials["exact"].sum(), len(trials)) == (1, 16)
    assert (trials.attrs["edition"], trials.attrs["seed"]) == (EDITION, 0)

    for file in written.rglob("*"):
        if file.suffix in (".md", ".tex", ".bib"):
            text = file.read_text()
            assert release() in text and "seed 0" in text and " cores" in text
            assert "<script>" not in text and r" \input" not in text
            assert file.suffix != ".md" or "[a](b)" not in text
        elif file.suffix == ".csv":
            cells = pd.read_csv(file, dtype=str, na_filter=False)
            assert {"identbench", "edition", "seed", "hardware"} <= set(cells)
            assert not any(cell.startswith("=") for cell in cells.to_numpy().flat)
    assert ", run elsewhere" in (written / "tables/standings.md").read_text()
    assert r"\label{tab:classic-standings}" in (written / "tables/standings.tex").read_text()

    if not shutil.which("pdflatex"):
        pytest.skip("all but the LaTeX passed; that needs texlive-latex-recommended")
    inputs = "".join(rf"\input{{{file}}}" for file in written.glob("tables/*.tex"))
    head = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    author.write("paper.tex", head + inputs + r"\end{document}")
    subprocess.run(["pdflatex", "-halt-on-error", "-interaction=batchmode", "paper"], check=True)
    assert r"\newlabel{tab:classic-paired-tests}" in Path("paper.aux").read_text()


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ([name(), "p17"], [], "theirs.csv, line 3: unknown problem 'p17'"),
        ([name(nsr=0.7)], [], "line 2: unknown problem 'classic-"),
        ([name(), name(0.0), name()], [], "is repeated from theirs.csv, line 2"),
        ([name().replace(EDITION, "2019.3")], [], f"edition 2019.3, and this is edition {EDITION}"),
        ([name(), name(seed=4)], [], "is of seed 4, and the rows above it of seed 0"),
        ([name(seed=4)], ["--seed", "0"], "answers problems of seed 4, not of 0"),
        ([name()], ["--track", "coloured"], "answers problems of classic, not of coloured"),
        ([], [], "has a header, and no answers"),
    ],
)
def test_a_table_of_other_problems_is_refused(author, capsys, rows, options, message):
    author.write("theirs.csv", table(*rows))
    assert main(["compare", "theirs.csv", *options]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert message in line
    assert not Path("results").exists()


def test_a_varying_coefficient_may_be_an_array_from_matlab(tmp_path):
    trial = Trial.draw("radial-diffusion", 0, seed=1)
    [x] = trial.problem.space

    def outcome(equation, **arrays):
        savemat(tmp_path / "p.mat", arrays)
        return outcome_of(Reply("here", equation, profiles=str(tmp_path / "p.mat")), trial.problem)

    found = outcome("u_t = 0.1*(u_xx + a*u_x)", a=1 / x[None, :])
    assert trial.scores(found)["e_in"] == pytest.approx(0, abs=1e-9)
    assert "broadcast from (256, 1) to (200, 256)" in outcome("a*u_x", a=x[:, None]).reason
    assert outcome("u_t = (a*u)_x", a=x).status == "error"


def test_a_submission_joins_its_track_and_leaves_the_other_fits_alone(author):
    def fits(**more):
        subset = {"equations": "toy", "levels": "0,0.1", "only": "leaderboard,projected"}
        return Workspace(subset | more, main=True).plan.fits

    before = fits()
    author.write("methods/submitted/theirs.csv", table(name()))
    with pytest.raises(InputError, match=r"needs a file methods/submitted/theirs\.yaml that gives"):
        fits()
    author.write("methods/submitted/theirs.yaml", ABOUT + "trials: 3")
    after = fits()
    [job] = (after[file] for file in after.keys() - before.keys())
    assert len(after) == len(before) + 1
    assert [(c.cell.variant, c.experiments) for c in job.cells] == [
        (ELSEWHERE, {"leaderboard": 3})
    ] * 2
    assert job.submission.about["authors"] == "A, B"
    assert [job for job in fits(seed=1).values() if job.submission] == []

    author.write("methods/submitted/theirs.csv", table(name(), name(0.0)))
    assert len(fits().keys() - after.keys()) == 1


def test_the_check_of_a_submission_names_each_fault(author, capsys):
    author.write("methods/submitted/theirs.csv", table(name()) + f"\n{name(0.0)},")
    author.write("methods/submitted/theirs.yaml", ABOUT)
    assert main(["check", "theirs"]) == 0
    assert "2 of the 16 of classic" in capsys.readouterr().out
    author.write("methods/submitted/theirs.csv", table(name()) + " + w")
    author.write("methods/submitted/theirs.yaml", "name: Theirs")
    assert main(["check", "theirs"]) == 1
    printed = capsys.readouterr().out
    assert "gives its authors, citation, code, hardware" in printed
    assert "FAILED    row: theirs.csv, line 2" in printed


def test_every_bundled_submission_passes_its_check():
    checks = [check for file in submitted_files().values() for check in examine_submission(file)]
    assert [detail for passed, _, detail in checks if not passed] == []
