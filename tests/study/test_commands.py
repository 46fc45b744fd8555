import re

import numpy as np
import pytest

from identbench.cli import main
from identbench.equations import load_pde
from identbench.plugins import HOME


def test_list_shows_bundled_local_and_broken_plugins(folder, capsys):
    folder.add_method("broken", source="def fit(:")
    assert main(["list"]) == 0
    printed = capsys.readouterr().out
    for line in (
        r"s-ident +S-IDENT",
        r"broken +unusable: SyntaxError",
        r"toy +Toy +\[pdes/toy.py\]",
        r"burgers +u_t = -1 u\*u_x",
        "e_in",
    ):
        assert re.search(f"^  {line}", printed, re.MULTILINE)


def test_new_method_writes_a_short_adapter_that_passes_the_check(folder, capfd):
    assert main(["new-method", "Mine-2"]) == 0
    assert len((folder.path / "methods/mine_2.py").read_text().splitlines()) < 70
    assert main(["check", "mine-2"]) == 0
    assert capfd.readouterr().out.endswith("mine-2 passes the adapter contract.\n")


@pytest.mark.parametrize("name", ["one", "s_ident", "../up", 'a"b', "all"])
def test_new_method_refuses_taken_and_unfit_names(folder, capsys, name):
    before = {path: path.read_bytes() for path in folder.path.rglob("*.py")}
    assert main(["new-method", name]) == 2
    assert len(capsys.readouterr().err.splitlines()) == 1
    assert {path: path.read_bytes() for path in folder.path.rglob("*.py")} == before


def test_the_documented_method_and_metric_join_the_study(folder):
    page = (HOME / "docs/adding-a-method.md").read_text()
    files = dict(
        re.findall(r"`((?:methods|metrics)/\w+\.py)`:\n\n```python\n(.*?)```", page, re.DOTALL)
    )
    assert list(files) == ["methods/fourier_pairs.py", "metrics/terms.py"]
    assert len(files["methods/fourier_pairs.py"].splitlines()) < 40
    for name, source in files.items():
        folder.write(name, source)
    folder.run("methods=fourier-pairs", "equations=burgers", "only=comparison", "levels=0")
    trials = folder.trials()
    assert list(trials["label"]) == ["Fourier pairs"] * 3
    assert trials["exact"].all()
    assert list(trials["terms"]) == [2] * 3


TRAP = "open('ran', 'w').close()\nimport no_such_library"


def test_list_runs_no_local_file_and_shows_where_each_lies(folder, capsys):
    files = ["metrics/losses.py", "pdes/burgers.py", "noises/white.py", "methods/s_ident.py"]
    for file in files:
        folder.write(file, TRAP)
    assert main(["list"]) == 0
    printed = capsys.readouterr().out
    assert all(f"[{file}]" in printed for file in files)
    assert not (folder.path / "ran").exists()


def test_list_survives_local_files_that_share_a_name(folder, capsys):
    folder.write("metrics/loss_a.py", "")
    folder.write("metrics/loss-a.py", "")
    assert main(["list"]) == 0
    assert re.search(r"both named loss-a.*\n  e_in ", capsys.readouterr().out)


def test_identify_runs_a_local_method_only_when_it_is_named(folder, capsys):
    data = load_pde("toy").clean(1)
    np.savez("heat.npz", u=data.fields["u"], t=data.t, x=data.space[0])
    command = ["identify", "heat.npz", "--dictionary", "S(2,1)"]
    folder.add_method("projected_ident", before="open('ran', 'w').close()")
    assert main(command) == 0
    assert not (folder.path / "ran").exists()
    assert "projected_ident.py" not in capsys.readouterr().err
    assert main([*command, "--method", "projected-ident"]) == 0
    assert (folder.path / "ran").exists()
    assert "the local file methods/projected_ident.py" in capsys.readouterr().err
