import re

import pytest

from identbench.cli import main
from identbench.plugins import HOME


def test_list_shows_bundled_local_and_broken_plugins(folder, capsys):
    folder.add_method("broken", source="def fit(:")
    assert main(["list"]) == 0
    printed = capsys.readouterr().out
    for line in (
        r"s-ident +S-IDENT",
        r"broken +unusable: SyntaxError",
        r"toy +u_t = 0.1 u_xx",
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
