"""From the configuration to jobs, and which edits change which jobs."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from identbench import InputError
from identbench.plugins import HOME
from identbench.study.config import resolve
from identbench.study.digests import Sources
from identbench.study.plan import make_plan


def planned(**overrides):
    return make_plan(resolve(overrides)[0], Sources()).jobs


def cells(**overrides):
    return [
        vars(asked) | asked.cell._asdict() | {"trials": [asked.trials.start, asked.trials.stop]}
        for job in planned(**overrides).values()
        if job.step == "fit"
        for asked in job.cells
    ]


@pytest.mark.parametrize(
    ("overrides", "folder"),
    [
        ({}, "results"),
        ({"trials": 50}, "results"),
        ({"preset": "quick"}, "results/quick"),
        ({"trials": 49}, "results/partial"),
        ({"seed": 1}, "results/partial"),
        ({"methods": "s-ident"}, "results/partial"),
    ],
)
def test_only_the_whole_study_writes_the_published_results(overrides, folder):
    assert resolve(overrides)[1] == Path(folder)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"trials": 0}, "trials: 0 is less than the minimum of 1"),
        ({"trials": "many"}, "trials: 'many' is not of type 'integer'"),
        ({"preset": "fast"}, "unknown preset 'fast'; choose from quick"),
        ({"methods": "s-ident,sindy"}, "unknown method 'sindy'"),
        ({"methods": "s-ident/s9"}, "unknown variant of s-ident 's9'"),
        ({"equations": "burger"}, "unknown equation 'burger'"),
        ({"levels": 5}, "unknown noise level 5"),
        ({"only": "table9"}, "unknown experiment 'table9'"),
        ({"experiments": {"table3": {"conventions": ["max"]}}}, "table3.conventions.0: 'max'"),
        ({"experiments": {"mine": {"methods": ["all"]}}}, "experiments.mine: '.*' is a required"),
        ({"experiments": {"instrument": {"noises": ["pink"]}}}, "unknown noise 'pink'"),
        ({"experiments": {"instrument": {"levels": "high"}}}, "levels: 'usual' was expected"),
        ({"experiments": {"scarce": {"samplings": ["9-rows"]}}}, "no sampling '9-rows'"),
        ({"on_request": {"equations": ["waves"]}}, "unknown equation 'waves'"),
        ({"methods": "weak-ident", "only": "table3"}, "no experiment has a fit"),
    ],
)
def test_a_mistake_is_named(overrides, message):
    with pytest.raises(InputError, match=message):
        planned(**overrides)


def test_a_subset_selects_methods_equations_levels_and_trials():
    chosen = cells(methods="s-ident/default,sindy-pde", equations="kdv", levels="0.01", trials=3)
    assert {(c["method"], c["variant"], c["pde"], c["nsr"], *c["trials"]) for c in chosen} == {
        ("s-ident", "default", "kdv", 0.01, 0, 3),
        ("sindy-pde", "default", "kdv", 0.01, 0, 3),
        ("sindy-pde", "tuned", "kdv", 0.01, 0, 3),
    }
    assert all(
        c["tuned"] == ("threshold_step" in c["parameters"]) == (c["method"] == "sindy-pde")
        for c in chosen
    )


def test_a_variant_that_is_named_joins_a_track_that_is_named():
    chosen = cells(methods="s-ident/default,weak-ident/capped,weak-sindy", only="leaderboard")
    assert {(c["method"], c["variant"]) for c in chosen} == {
        ("s-ident", "default"),
        ("weak-ident", "capped"),
        ("weak-sindy", "tuned"),
    }


def test_table_3_has_the_papers_31_cells_with_50_trials_unless_clean():
    table = cells(only="table3")
    assert len(table) == 31
    assert all(cell["trials"] == [0, 50 if cell["nsr"] else 1] for cell in table)


def test_only_the_papers_experiments_share_a_start():
    experiments = resolve({})[0]["experiments"]
    papers = {name for name, e in experiments.items() if e.get("paper") or e.get("paper_start")}
    for cell in cells():
        if cell["paper_start"]:
            assert cell["experiments"].keys() <= papers
        elif cell["pde"] not in ("burgers", "kdv"):
            assert not cell["experiments"].keys() & papers
    assert all(
        job.starts > 1
        for job in planned().values()
        if job.step == "generate" and not job.paper_start
    )


def test_no_fit_is_planned_twice():
    keys = ("method", "variant", "dictionary", "pde", "convention", "noise", "nsr")
    keys += ("sampling", "paper_start")
    fits = [(*map(c.get, keys), trial) for c in cells() for trial in range(*c["trials"])]
    assert len(fits) == len(set(fits))


def test_a_dropped_in_method_joins_the_comparisons_and_leaves_all_other_jobs(folder):
    before = planned()
    folder.add_method("three")
    after = planned()
    assert before.keys() < after.keys()
    new = [after[file] for file in after.keys() - before.keys()]
    assert {job.adapter.name for job in new} == {"three"}
    joined = {name for job in new for asked in job.cells for name in asked.experiments}
    tracks = {"leaderboard", "drawn", "instrument", "scarce", "wider"}
    assert joined == {"comparison", "conventions", "table2", *tracks}


def test_what_is_on_request_joins_only_the_experiments_that_name_it():
    config = resolve({})[0]
    for cell in cells():
        for name in cell["experiments"]:
            for key, own in (("methods", cell["method"]), ("equations", cell["pde"])):
                if own in config["on_request"][key]:
                    assert own in [e.partition("/")[0] for e in config["experiments"][name][key]]


def test_a_dropped_in_method_joins_even_under_a_name_that_is_on_request(folder):
    folder.add_method("sgtr")
    assert cells(only="leaderboard", methods="sgtr")


def test_a_dropped_in_equation_joins_the_leaderboard_and_a_noise_the_instruments(folder):
    folder.write("noises/mine.py", "LABEL, USUAL_LEVEL, corrupt = 'Mine', 0.07, print")
    joined = cells()
    assert {n for c in joined if c["pde"] == "toy" for n in c["experiments"]} == {
        "leaderboard",
        "projected",
    }
    assert {(*c["experiments"], c["nsr"]) for c in joined if c["noise"] == "mine"} == {
        ("instrument", 0.07)
    }


@pytest.fixture(scope="module")
def rerun_by(tmp_path_factory):
    """The (method, equation) pairs that an edit to a file would refit, in a copy of the project."""
    copy = tmp_path_factory.mktemp("copy")
    for name in ("src", "methods", "pdes", "metrics", "noises", "workflow"):
        shutil.copytree(HOME / name, copy / name)
    script = (
        "import json;"
        "from identbench.study.workspace import Workspace;"
        "jobs = Workspace({}, main=True).plan.fits.items();"
        "print(json.dumps({file: [c.cell._asdict() for c in job.cells] for file, job in jobs}))"
    )

    def fits():
        # Python imports first from the folder that it starts in, and so takes the copy.
        return json.loads(subprocess.check_output([sys.executable, "-c", script], cwd=copy / "src"))

    before = fits()
    assert before.keys() == {file for file, job in planned().items() if job.step == "fit"}

    def rerun(*files, shown=lambda cells: (cells[0]["method"], cells[0]["pde"])):
        originals = {copy / file: (copy / file).read_bytes() for file in files}
        for path, content in originals.items():
            path.write_bytes(content + b"# edited\n")
        after = fits()
        for path, content in originals.items():
            path.write_bytes(content)
        return {shown(after[file]) for file in after.keys() - before.keys()}

    return rerun


def test_editing_figures_or_metrics_reruns_no_fit(rerun_by):
    drawing = HOME.glob("src/identbench/report/**/*.py")
    assert rerun_by("metrics/tpr.py", *(path.relative_to(HOME) for path in drawing)) == set()


def test_editing_a_library_part_reruns_the_methods_that_use_it(rerun_by):
    methods = {method for method, _ in rerun_by("src/identbench/weak/corner.py")}
    assert {"weak-ident", "weak-sindy"} <= methods
    assert not methods & {"s-ident", "sindy-pde", "robust-ident", "projected-ident"}


def test_editing_a_solver_reruns_the_equations_that_use_it(rerun_by):
    equations = {pde for _, pde in rerun_by("src/identbench/stepping/implicit.py")}
    assert {"harry-dym", "thin-film"} <= equations
    assert not equations & {"burgers", "kdv", "dsw"}


def test_editing_a_noise_reruns_no_fit_to_whole_data_under_white_noise(rerun_by):
    def data_of(cells):
        return frozenset((cell["noise"], cell["sampling"]) for cell in cells)

    rerun = rerun_by("noises/lagged.py", shown=data_of)
    assert rerun
    assert all(("lagged", "whole") in data and ("white", "whole") not in data for data in rerun)
