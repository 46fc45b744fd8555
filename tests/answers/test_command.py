import shutil
import subprocess
import sys
import time
from io import StringIO

import numpy as np
import pytest
from matplotlib.image import imread

from identbench.algebra.equation import DifferentialEquation
from identbench.algebra.latex import number
from identbench.answers.wording import abridged
from identbench.api import comparison, progress, solving

QUICK = ("--method", "quick")


@pytest.mark.parametrize(
    ("name", "truth"),
    [
        ("pysindy/burgers.mat", {"u*u_x": -1, "u_xx": 0.1}),
        ("pysindy/kdv.mat", {"u*u_x": -6, "u_xxx": -1}),
        ("weakident/KdV.mat", {"u*u_x": -1, "u_xxx": -1}),
        ("weakident/heat.mat", {"u_xx": 0.15915}),
        ("weakident/transportDiff.mat", {"u_x": -1, "u_xx": 0.05}),
    ],
)
def test_public_files_give_their_equation_with_no_options(public_data, run, name, truth):
    answer = run(public_data / name, "--json").json
    assert answer["equations"]["u"] == pytest.approx(truth, rel=0.05)
    assert answer["fits"]


def test_text_has_all_that_the_method_gives_and_stdout_nothing_else(folder, run):
    done = run("wave.npz", *QUICK)
    assert done.status == 0
    assert done.out.startswith("u_t = -1 u_x + 2.5e-07 u^2\n")
    for part in ("standard error", "0.012", "Estimated noise", "R^2 = 0.99", "u_t = 3 u_xx"):
        assert part in done.out
    for aside in ("chatter", "Inferred: x is periodic [--periodic]"):
        assert aside in done.err
        assert aside not in done.out


def test_json_is_strict(folder, run):
    answer = run("wave.npz", *QUICK, "--json", "--set", "scale=2").json
    assert answer["equations"] == {"u": {"u_x": -2, "u^2": 2.5e-7}}
    assert answer["standard_errors"] == {"u": {"u_x": 0.0123, "u^2": None}}
    assert answer["runners_up"] == {"u": [{"equation": {"u_xx": 3}, "score": None, "misfit": None}]}
    assert (answer["method"], answer["dictionary"]) == ("quick", "S(6,4)")
    assert answer["data"]["axes"]["x"]["periodic"] is True


def test_latex(folder, run):
    expected = r"u_t &= -(1.000 \pm 0.012)\, u_{x} + 2.5 \times 10^{-7}\, u^{2}"
    assert expected in run("wave.npz", *QUICK, "--latex").out
    assert number(1.2345e8, 2.1e5) == r"(1.2345 \pm 0.0021) \times 10^{8}"


@pytest.fixture
def odd_names(folder):
    columns = np.broadcast_arrays(folder.t[:, None], folder.x, folder.u)
    header = "t ($\\bad{),x (\x1b[2J),Höhe_1$\\input{a}% (\\end{x}$^$)"
    np.savetxt("odd.csv", np.reshape(columns, (3, -1)).T, delimiter=",", header=header)


def test_names_and_units_stay_text(odd_names, folder, run):
    done = run("odd.csv", *QUICK, "--plot", "odd.svg")
    assert done.status == 0
    assert "\x1b" not in done.out + done.err + run("odd.csv", "--x", "absent").err
    assert r"($\bad{)" in (folder.path / "odd.svg").read_text().replace(r"\$", "$")
    axes = run("odd.csv", "--inspect", "--json").json["data"]["axes"]
    assert axes["x"]["unit"] == "\x1b[2J"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles_whatever_the_names(odd_names, folder, run):
    body = run("odd.csv", *QUICK, "--latex").out
    page = (
        rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{body}\end{{document}}"
    )
    (folder.path / "page.tex").write_text(page)
    command = ["pdflatex", "-halt-on-error", "-no-shell-escape", "-draftmode", "page.tex"]
    assert subprocess.run(command, capture_output=True, stdin=subprocess.DEVNULL).returncode == 0


def test_pure_noise_fits_nothing_even_if_the_method_is_sure(folder, run):
    noise = np.random.default_rng(1).standard_normal(folder.u.shape)
    np.savez("noise.npz", u=noise, t=folder.t, x=folder.x)
    assert "Nothing fits" in run("noise.npz", *QUICK).out
    assert "No model in the dictionary explains" in run("noise.npz", *QUICK, "--latex").out
    assert run("noise.npz", *QUICK, "--json").json["fits"] is False
    assert "Nothing fits" not in run("wave.npz", *QUICK).out


def test_all_methods_side_by_side_whatever_some_do(folder, run, monkeypatch):
    folder.add("crashes", "os._exit(3)")
    folder.add("declines", "raise Unsupported('too smooth')")
    folder.add("weak", "return {'u': {'u_x': -1.5, '(u^2)_x': 0.25}}", "W")
    (folder.path / "methods" / "unparsed.py").write_text("def (")
    own = [adapter for adapter in solving.ranked_adapters() if folder.path in adapter.path.parents]
    monkeypatch.setattr(comparison, "ranked_adapters", lambda: own)

    done = run("wave.npz", "--method", "all", "--dictionary", "S(2,2)", "--plot", "all.png")
    lines = [" ".join(line.split()) for line in done.out.splitlines()]
    assert done.status == 0
    assert "crashes failed: the interpreter exited with status 3" in lines
    assert "declines declined: too smooth" in lines
    assert any(line.startswith("unparsed failed: SyntaxError") for line in lines)
    assert {"u_t quick weak", "u_x -1 -1.5", "u*u_x . 0.5", "dictionary S(2,2) W(2,2)"} < set(lines)

    del own[0]
    answer = run("wave.npz", "--method", "all", "--json").json
    assert answer["equations"] == answer["methods"]["quick"]["equations"] != {}
    assert answer["methods"]["declines"]["status"] == "unsupported"


def test_a_long_equation_is_abridged_between_terms():
    equation = {f"u^{power}": 1.5 for power in range(2, 10)}
    assert (
        abridged(DifferentialEquation.of("u", equation), 35) == "u_t = 1.5 u^2 + 1.5 u^3 + 6 more"
    )
    assert abridged(DifferentialEquation("u", {})) == "u_t = 0"


def test_a_method_that_fails_or_declines_gets_one_line(folder, run):
    folder.add("fails", "1 / 0")
    folder.add("declines", "raise Unsupported('too smooth')")
    for method, status, words in (("fails", 1, "ZeroDivisionError"), ("declines", 2, "too smooth")):
        done = run("wave.npz", "--method", method, "--json")
        assert (done.status, done.out) == (status, "")
        assert words in done.err.splitlines()[-1]


@pytest.mark.parametrize("dimension", [1, 2])
def test_the_plot_has_a_part_for_each_field(folder, run, dimension):
    u, y = (folder.u, {}) if dimension == 1 else (folder.u[..., None] * folder.t[:12], {"dy": 1})
    fields = {"u": u} if dimension == 1 else {"u": u, "v": u**2}
    np.savez("data.npz", **fields, t=folder.t, x=folder.x, **y)
    assert run("data.npz", *QUICK, "--plot", "plot.PNG").status == 0
    image = imread("plot.PNG", format="png")
    coloured = (np.ptp(image[..., :3], axis=-1) > 0.1).mean(axis=1) > 0.3
    assert np.count_nonzero(np.diff(coloured.astype(int)) == 1) == len(fields)


def test_a_bad_plot_path_is_refused_before_the_fit(folder, run):
    shutil.copy("wave.npz", "data.png")
    (folder.path / "link.png").symlink_to("data.png")
    (folder.path / "folder.png").mkdir()
    for path in ("data.png", "link.png", "folder.png", "absent/a.png", "a.txt", "a" * 300 + ".png"):
        done = run("data.png", *QUICK, "--plot", path)
        assert (done.status, done.err.count("\n")) == (2, 1)
        assert done.err.startswith("identbench: --plot")
    assert (folder.path / "data.png").read_bytes() == (folder.path / "wave.npz").read_bytes()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--method nonesuch", "choose from"),
        ("--dictionary 6,4", "not a dictionary"),
        ("--dictionary S(12,12)", "limit"),
        ("--axes tt", "not an order of axes"),
        ("--dt -1", "above zero"),
        ("--t 1:1", "two different"),
        ("--seed -1", "seed"),
        ("--set scale", "KEY=VALUE"),
        ("--method all --set a=1", "one method"),
        ("--method all --time-limit 0", "above zero"),
        ("--inspect --latex", "fits nothing"),
        ("--field w", "no variable 'w'"),
    ],
)
def test_bad_options_get_one_line(folder, run, options, words):
    done = run("wave.npz", *options.split())
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert words in done.err


def test_a_huge_dictionary_is_refused_at_once(folder, run):
    u = folder.u[..., None] * folder.t[:12]
    np.savez("pair.npz", u=u, v=u**2, t=folder.t, x=folder.x, dy=1)
    done = run("pair.npz", "--dictionary", "S(6,6)")
    assert (done.status, done.err.count("\n")) == (2, 1)
    assert "61,474,519 terms" in done.err


def test_grid_options_reach_the_reader(folder, run):
    np.save("u.npy", folder.u.T)
    done = run("u.npy", "--axes", "x,t", "--dt", "0.5", "--x=-1:1", "--periodic", "no", "--inspect")
    assert done.out.splitlines()[:2] == [
        "t: 60 points from 0 to 29.5, spacing 0.5",
        "x: 64 points from -1 to 1, spacing 0.031746",
    ]


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_on_a_terminal_only(monkeypatch, terminal):
    stream = StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(progress, "PATIENCE", 0.01)
    with progress.working("Fitting"):
        for _ in range(1000 if terminal else 5):
            if not stream.getvalue():
                time.sleep(0.01)
    assert ("Fitting ..." in stream.getvalue()) == terminal


def test_the_command_loads_without_numpy():
    code = "import sys, identbench.cli.identify; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
