"""`identbench tune`, and the settings that it has chosen for the bundled methods."""

from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

from identbench import InputError
from identbench.adapters import adapters
from identbench.cli import main
from identbench.report.entries import entries
from identbench.seeds import PUBLISHED
from identbench.study import tracks, tuning
from identbench.study.choices import Choice, Occasion, add_choices, read_choices, write_choices
from identbench.study.config import resolve
from identbench.study.design import Study
from identbench.study.jobs import Cell

# Its false term is smaller than the noise, which it measures in the highest wave.
THRESHOLDED = """
    import numpy as np

    GRID = [{"threshold": 0.02}, {"threshold": 5.0}]

    def fit(problem, rng, threshold=1e-9):
        noise = np.abs(np.fft.rfft(problem.fields["u"])[:, -1]).mean() / 100
        terms = {"u_xx": 0.1, "u": noise}
        return {"u": {term: c for term, c in terms.items() if c > threshold}}
"""
LEVELS = (0.0, 0.1, 0.2, 0.3, 0.4)


def at(nsr):
    return Occasion("S", "toy", "white", "whole", nsr)


def series(trials=6):
    cells = {nsr: Cell("m", "default", "S(2,2)", "toy", "std", nsr) for nsr in LEVELS}
    return tuning.Sweep("m", {at(nsr): {cell: trials} for nsr, cell in cells.items()})


def scores(exact, e_in=1.0):
    return {"exact": exact, "tpr": float(exact), "ppv": 1.0, "e_in": e_in}


def test_the_setting_that_recovers_most_wins_and_then_the_most_accurate():
    def fit(cell, trial, setting):
        lucky_at_first = setting["n"] == 0 and trial < 2
        return scores(
            lucky_at_first or setting["n"] in (1, 2), e_in=[0.1, 5, 3, 1, 1][setting["n"]]
        )

    choices = tuning.tune(series(), [{"n": n} for n in range(5)], fit, seed=1)
    assert choices[at(0.1)] == Choice({"n": 2}, 6, 6, 1)


def test_levels_beyond_two_hopeless_ones_are_not_tried_and_no_cell_exceeds_its_trials():
    tried = set()

    def fit(cell, trial, setting):
        tried.add((cell.nsr, trial))
        return scores(cell.nsr == 0)

    choices = tuning.tune(series(trials=1), [{}, {"n": 1}], fit, seed=1)
    assert tried == {(0.0, 0), (0.1, 0), (0.2, 0)}
    assert list(choices) == list(map(at, LEVELS))


def test_a_wrong_answer_is_preferred_to_none(folder, small):
    source = """
        from identbench.errors import Unsupported

        GRID = [{"bold": True}]

        def fit(problem, rng, bold=False):
            if not bold:
                raise Unsupported("too short")
            return {"u": {"u": 1.0}}
    """
    folder.add_method("mine", source=source)
    assert main(["tune", "mine", "--cores", "1"]) == 0
    assert [choice.setting for choice in read_choices("mine").values()] == [{"bold": True}] * 2


def test_what_cannot_be_expressed_gets_no_choice():
    assert tuning.tune(series(), [{}, {"n": 1}], lambda *_: None, seed=1) == {}


def entered(method, experiment):
    study = Study.of(resolve({"methods": method, "equations": "toy"})[0])
    return {c.nsr: (c.variant, study.parameters(c)) for c in tracks.trials_of(study, experiment)}


def test_the_command_chooses_by_level_and_the_track_then_takes_its_choice(folder, small):
    folder.add_method("mine", source=THRESHOLDED)
    assert entered("mine", "leaderboard")[0.1] == ("default", {})
    assert main(["tune", "mine", "--cores", "1"]) == 0
    on_the_track = entered("mine", "leaderboard")
    assert on_the_track[0] == ("tuned", {})
    assert on_the_track[0.1] == ("tuned", {"threshold": 0.02})
    assert {choice.seed for choice in read_choices("mine").values()} == {1}


@pytest.fixture
def small(folder, monkeypatch):
    """A study of the toy equation at two levels, for `tune`."""
    subset = resolve({"equations": "toy", "levels": "0,0.1"})
    monkeypatch.setattr("identbench.study.config.resolve", lambda _: subset)
    return folder


@pytest.mark.parametrize(
    ("old", "new", "status", "message"),
    [
        ("import numpy as np", "import lacking", 2, "mine.py cannot be imported: ModuleNotFound"),
        ("        noise =", "        import lacking; noise =", 1, "choices are unchanged: ModuleN"),
    ],
)
def test_an_adapter_that_only_fails_leaves_its_choices(small, capsys, old, new, status, message):
    small.add_method("mine", source=THRESHOLDED.replace(old, new))
    good = write_choices("mine", {at(0.1): Choice({"threshold": 0.02}, 2, 2, 1)}).read_bytes()
    assert main(["tune", "mine", "--cores", "1"]) == status
    assert message in "".join(capsys.readouterr())
    assert (small.path / "workflow/tuned/mine.csv").read_bytes() == good


def test_the_choices_that_another_tune_makes_meanwhile_stay(small, monkeypatch):
    small.add_method("mine", source=THRESHOLDED)
    theirs, ours = ({at(nsr): Choice({"threshold": nsr}, 1, 2, 1)} for nsr in (0.3, 0.1))

    def overtaken(*_):
        write_choices("mine", theirs)
        yield tuning.Tuned("mine", ours)

    monkeypatch.setattr(tuning, "tune_all", overtaken)
    assert main(["tune", "mine"]) == 0
    assert read_choices("mine") == theirs | ours


def test_choices_that_are_added_at_the_same_time_are_all_kept(folder):
    def add(number):
        add_choices("mine", {at(number): Choice({}, 0, 0, 1)}, local_only=True)

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(add, range(24)))
    assert len(read_choices("mine")) == 24


def test_an_interrupted_tune_goes_on_where_it_was_and_an_edit_starts_it_anew(small):
    # The adapter counts its fits. In the fifth, it kills the process that asked for it.
    counting = """
        import os, psutil

        def count():
            with open("fits", "a") as file:
                file.write(".")
            if os.path.getsize("fits") == 5:
                psutil.Process().parent().parent().kill()
                os._exit(1)
    """
    source = THRESHOLDED.replace("        noise =", "        count(); noise =")

    def fits_of_a_tune(status=0):
        before = (small.path / "fits").stat().st_size
        assert main(["tune", "mine", "--cores", "1"]) == status
        return (small.path / "fits").stat().st_size - before

    small.write("fits", "")
    small.add_method("mine", before=counting, source=source)
    assert fits_of_a_tune(status=2) == 5
    rest, resumed = fits_of_a_tune(), read_choices("mine")
    small.add_method("mine", before=counting, source=source + "    # edited")
    assert fits_of_a_tune() == 4 + rest
    assert read_choices("mine") == resumed


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["s-ident", "--seed", "0"], "not the published seed 0"),
        (["one"], "one.py declares no settings"),
        (["projected-ident"], "declares no settings"),
        ([], "name the methods to tune"),
        (["--equation", "heat"], "unknown equation 'heat'"),
        (["sgtr", "--equation", "toy"], "nothing to tune"),
        (["nobody"], "there is no 'nobody' in methods/"),
        (["s-ident", "--track", "easy"], "unknown track 'easy'"),
    ],
)
def test_bad_input_gets_one_line(folder, capsys, arguments, message):
    assert main(["tune", *arguments]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert message in line


def test_an_added_equation_is_untuned_until_the_command_that_the_run_names(small, monkeypatch):
    def run():
        printed = small.run("methods=mine", "only=leaderboard")
        [entry] = entries(small.trials())
        return printed.splitlines(), entry.label

    small.add_method("mine", source=THRESHOLDED)
    elsewhere = {at(0.1)._replace(pde="kdv"): Choice({"threshold": 5.0}, 1, 2, 1)}
    write_choices("mine", elsewhere)
    printed, label = run()
    assert label == "mine, not yet tuned"
    [advice] = [line.split() for line in printed if "identbench tune" in line]
    assert advice == ["identbench", "tune", "mine", "--equation", "toy"]

    wider = resolve({"equations": "toy,kdv", "levels": "0,0.1"})
    monkeypatch.setattr("identbench.study.config.resolve", lambda _: wider)
    assert main([*advice[1:], "--cores", "1"]) == 0
    assert read_choices("mine").items() > elsewhere.items()
    printed, label = run()
    assert label == "mine, tuned"
    assert "Still to tune" not in "".join(printed)


def test_an_entry_that_is_tuned_in_some_cells_says_so(cell):
    rows = [cell("a", "r", variant="tuned", tuned=tuned) for tuned in (True, False)]
    assert entries(pd.concat(rows))[0].label == "a, partly tuned"
    rows[1]["expressible"] = False
    assert entries(pd.concat(rows))[0].label == "a, tuned"


def test_a_damaged_file_of_choices_is_named(folder):
    file = write_choices("mine", {at(0.1): Choice({"n": 1}, 1, 2, 1)})
    file.write_text(file.read_text()[:-9])
    with pytest.raises(InputError, match=r"cannot read the settings in .*mine\.csv"):
        read_choices("mine")


def test_an_adapter_with_a_grid_of_another_kind_still_runs(folder):
    folder.add_method("mine", before="import numpy; GRID = numpy.arange(3)")
    assert (adapters()["mine"].fault, adapters()["mine"].grid) == ("", ())


def test_a_users_file_inherits_neither_the_choices_nor_the_mark_of_its_namesake(folder):
    folder.add_method("s-ident", source=THRESHOLDED, before="OURS = True")
    assert entered("s-ident", "leaderboard")[0.1] == ("default", {})
    ours = {name for name, adapter in adapters().items() if adapter.ours}
    assert ours == {"projected-ident", "best-subset"}


def test_each_baseline_enters_a_track_once_with_settings_of_its_grid_from_another_seed():
    study = Study.of(resolve({})[0])
    for experiment in tracks.declared(study.config).values():
        for cell in tracks.trials_of(study, experiment):
            assert cell.variant == ("default" if cell.method == "projected-ident" else "tuned")
    for method, choices in study.choices.items():
        for choice in choices.values():
            assert choice.setting in ({}, *study.adapters[method].grid)
            assert choice.seed != PUBLISHED
    papers = [cell for cell, demand in study.cells().items() if demand.paper_trials]
    assert "tuned" not in {cell.variant for cell in papers}
