"""`identbench compare`, against a small study that the workflow has published."""

import io
import re
import shlex
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from identbench import InputError
from identbench.cli import main, preparing
from identbench.plugins import HOME
from identbench.study import direct, entrant, tracks
from identbench.study.config import resolve
from identbench.study.fingerprints import DataSet, Fingerprint, data_sets, read_fingerprints
from identbench.study.trials import read_trials
from identbench.trial import Trial


def change_the_equation(folder, factor):
    file = folder.path / "pdes/toy.py"
    file.write_text(file.read_text().replace('{"u": u}', f'{{"u": u * {factor}}}'))


def test_a_method_meets_the_published_trials_of_every_track_and_is_ranked(author, capsys):
    assert main(["compare", "mine"]) == 0
    printed = capsys.readouterr()
    assert printed.out.count("All 16 data sets are the published ones, bit for bit.") == 2
    assert printed.out.count("mine ranks 1= of 3 entries: ahead of 1 and behind 0") == 2
    assert "Fitting: 16/16" in printed.err
    assert [path.name for path in (author.path / "results/work/fit").iterdir()] == ["mine"]

    twin = read_trials(entrant.TABLE).query("method == 'one'")
    for track, noises in {"classic": ["white"], "coloured": ["blurred", "lagged"]}.items():
        written = author.path / "results/compare/mine" / track
        columns = ["noise", "nsr", "trial", "checksum", "equations", "e_in"]
        own = read_trials(written / "trials.parquet")[columns]
        assert own.values.tolist() == twin[twin["noise"].isin(noises)][columns].values.tolist()
        tests = pd.read_csv(written / "tables/paired-tests.csv", index_col="rival")
        assert tests.loc["one/default/S", ["wins", "losses", "outcome"]].tolist() == [0, 0, 0]
        # Eight heads in a row, two-sided, and the least of three p-values.
        expected = [8, 8, 100, 3 * 2 / 2**8]
        assert tests.loc["two/default/S", ["matches", "wins", "lead", "p"]].tolist() == expected
        assert r"\textbf{\boldmath mine}" in (written / "tables/standings.tex").read_text()
        assert {"recovery", "leads", "curves"} <= {f.stem for f in written.glob("figures/*.pdf")}


def test_round_off_passes_and_a_published_method_is_replaced(author, no_figures, capsys):
    change_the_equation(author, "(1 + 1e-12)")
    assert main(["compare", "one", "--track", "classic"]) == 1
    printed = capsys.readouterr().out
    assert "16 differ by round-off" in printed
    assert "16 × cannot be imported: RuntimeError: must not run" in printed
    assert "one ranks 1= of 2 entries" in printed
    assert "recovers 0%" in printed
    assert "coloured" not in printed


ABLATED = """
    def fit(problem, rng, term="u_xx"):
        print("fitting", term)
        if term == "none":
            raise RuntimeError("no term")
        return {"u": {term: 0.1}}
"""


def test_variants_meet_a_refitted_rival_on_another_seed_and_a_miss_is_rerun(
    author, no_figures, capsys, monkeypatch
):
    author.add_method("mine", source=ABLATED)
    author.add_method("two", source="def fit(problem, rng): return {'u': {'u': 1.0}}")
    author.write("v.yaml", "variants: {mine: {drift: {term: u_x}, broken: {term: none}}}")
    options = "--track classic --seed 5 --trials 2 --rival two --time-limit 999 --configfile v.yaml"
    assert main(["compare", "mine", "mine/drift", "mine/broken", *options.split()]) == 0
    printed = capsys.readouterr().out
    assert printed.index("two: 4 fits, about") < printed.index("Track classic")
    assert "A fit may take 999 CPU seconds" in printed
    assert printed.count("of 4 entries") == 3

    written = author.path / "results/compare/mine+mine.drift+mine.broken/classic"
    trials = read_trials(written / "trials.parquet")
    assert trials.groupby(["method", "variant"])["exact"].agg(["size", "sum"]).T.to_dict(
        "list"
    ) == {
        ("mine", "broken"): [4, 0],
        ("mine", "default"): [4, 4],
        ("mine", "drift"): [4, 0],
        ("two", "default"): [4, 0],
    }
    assert set(trials["seed"]) == {5}
    assert set(trials["checksum"]).isdisjoint(read_trials(entrant.TABLE)["checksum"])

    missed = pd.read_csv(written / "missed.csv").set_index("entry")
    assert set(missed.index) == {"mine, drift", "mine, broken"}
    drift, broken = (missed.loc[f"mine, {name}"].iloc[-1] for name in ("drift", "broken"))
    shown = ["u_t = 0.1 u_xx", "u_t = 0.1 u_x", "lacks u_xx; adds u_x"]
    assert drift[["true", "found", "difference"]].tolist() == shown

    [command] = re.findall(r"^    identbench (.+)", (written / "missed.md").read_text(), re.M)
    assert main([*shlex.split(command)[:-1], str(drift["row"])]) == 0
    printed = capsys.readouterr().out
    assert "fitting u_x\nNow:    u_t = 0.1 u_x\nMissed." in printed
    assert "differ" not in printed
    monkeypatch.setattr("sys.stdin", io.StringIO("p term\ncontinue\ncontinue\n"))
    assert main([*shlex.split(command)[:-1], str(broken["row"]), "--pdb"]) == 1
    printed = capsys.readouterr()
    assert "(Pdb) 'none'" in printed.out
    assert 'raise RuntimeError("no term")' in printed.err


def test_other_data_are_refused_before_any_fit(author, capsys):
    change_the_equation(author, 1.0001)
    assert main(["compare", "mine"]) == 2
    assert "16 data sets of toy are not the published ones" in capsys.readouterr().err
    assert not (author.path / "results/work/fit").exists()


@pytest.mark.parametrize(("change", "status"), [(0.002, 0), (0.5, 2)])
def test_a_few_tipped_samples_pass_and_other_noise_does_not(author, capsys, change, status):
    source = (HOME / "noises/lagged.py").read_text().replace("def corrupt", "def usual")
    tipped = f"usual(u, sigma, *more, **options) + {change} * sigma * (u > 0.9)"
    corrupt = f"def corrupt(u, sigma, *more, **options): return {tipped}"
    author.write("noises/lagged.py", f"{source}\n{corrupt}")
    assert main(["export", "problems", "--track", "coloured", "--trials", "1"]) == status
    printed = capsys.readouterr()
    if status:
        assert "1 data sets of toy are not the published ones" in printed.err
    else:
        assert "1 differ by round-off.\nYour own noises/lagged.py stands in" in printed.out


def test_only_a_missing_or_damaged_work_file_is_computed(author):
    config = preparing.resolve({})[0]
    rows = tracks.published(config, read_trials(entrant.TABLE))["classic"]
    plan = entrant.plan_entries(["mine"], config, "classic", rows)
    clean = next(iter(plan.fits.values())).clean
    direct.run_jobs(plan, [clean], 1, print)
    change_the_equation(author, 2)  # now the job can only fail
    direct.run_jobs(plan, [clean], 1, print)
    (author.path / clean).write_bytes(b"damaged")
    with pytest.raises(InputError, match=r"toy\.py was edited during the run"):
        direct.run_jobs(plan, [clean], 1, print)


@pytest.mark.parametrize(
    ("arguments", "file", "message"),
    [
        (["yours"], "", "there is no 'yours' in methods/"),
        (["mine", "--track", "wider"], "", "'wider' is published; choose from classic, coloured"),
        (["mine", "--cores", "0"], "", "--cores must be at least 1"),
        (["mine", "--trials", "0"], "", "--trials must be at least 1"),
        (["mine", "--time-limit", "nan"], "", "--time-limit must be a number"),
        (["mine", "--seed", "-1"], "", "seed: -1 is less than"),
        (["mine", "--rival", "three"], "", "'three' is no rival here; choose from all, one, two"),
        (["mine/wide"], "", "unknown variant of mine 'wide'"),
        (["mine", "--configfile", "v.yaml"], "v.yaml", "v.yaml has no key `variants`"),
        (["theirs.csv"], "", "cannot read theirs.csv: No such file"),
        (["mine"], "methods/mine.py", "mine.py is unusable: SyntaxError"),
        (["mine"], "metrics/exact.py", "exact.py replaces the metric"),
    ],
)
def test_bad_input_gets_one_line(author, capsys, arguments, file, message):
    if file:
        author.write(file, "(")
    assert main(["compare", *arguments]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert message in line


def test_rows_shared_with_another_experiment_do_not_publish_a_track(cell):
    rows = pd.concat([cell("a", "r"), cell("a", "r", experiments="leaderboard instrument")])
    assert list(tracks.published(resolve({})[0], rows)) == ["classic"]


def test_a_method_on_request_gets_the_trials_of_any_other(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "methods").mkdir()
    shutil.copy(HOME / "methods/mtee.py", tmp_path / "methods/mine.py")
    config = resolve({})[0]
    rows = tracks.published(config, read_trials(entrant.TABLE))["classic"]
    plans = (entrant.plan_entries([name], config, "classic", rows) for name in ("mtee", "mine"))
    mtee, mine = (sum(job.size for job in p.fits.values()) for p in plans)
    assert mtee == mine > 1000


def test_a_fingerprint_tells_round_off_from_other_noise_and_from_a_shift():
    trial = Trial.draw("beam", 0.01, seed=1)
    u, clean = trial.problem.fields["u"], trial.clean[0].fields["u"]

    def matches(values):
        changed = replace(trial.problem, fields={"u": values})
        return Fingerprint.of([trial.problem]).matches(Fingerprint.of([changed]))

    assert matches(u * (1 + 1e-8 * np.random.default_rng(1).standard_normal(u.shape)))
    assert not matches(clean + np.roll(u - clean, 1))
    assert not matches(np.roll(clean, 1) + u - clean)


def test_every_published_data_set_has_a_fingerprint_that_fits_the_code():
    known = read_fingerprints(entrant.FINGERPRINTS)
    for rows in tracks.published(resolve({})[0], read_trials(entrant.TABLE)).values():
        assert set(data_sets(rows)) <= known.keys()
    problem = Trial.draw("burgers", 0.1, seed=0, number=3).problem
    data = DataSet("burgers", False, "std", "white", "whole", 0.1, 3)
    assert known[data].matches(Fingerprint.of([problem]))
