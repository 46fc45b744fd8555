import re

import pytest

from identbench.noise import load_noise
from identbench.plugins import HOME

PAGE = (HOME / "docs" / "equations.md").read_text(encoding="utf-8")
ROWS = dict(re.findall(r"^\| `([a-z0-9-]+)`(.*\d × \d.*)", PAGE, flags=re.MULTILINE))


def examples(page):
    return re.findall(r"```python\n(.*?)```", page, flags=re.DOTALL)


@pytest.mark.parametrize("listed", ROWS)
def test_the_table_gives_the_grid_and_dictionary_of_each_equation(listed, posed):
    strong, weak = (posed(listed, kind) for kind in "SW")
    dictionary, row = strong.problem.dictionary, ROWS[listed]
    sizes = f"S {dictionary.size:,}" + (f", W {weak.problem.dictionary.size}" if weak.truth else "")
    assert "| " + "<br>".join(" × ".join(map(str, run.shape)) for run in strong.clean) in row
    assert f"| ({dictionary.order},{dictionary.degree}): {sizes} |" in row


def test_the_example_scores_a_trial():
    session = {}
    exec(examples(PAGE)[0], session)
    assert session["scores"]["exact"]
    assert session["scores"]["e_in"] == pytest.approx(100 / 64)


def test_the_example_adds_an_equation(tmp_path, monkeypatch, residual):
    equation, usage = examples(PAGE)[1:]
    (tmp_path / "pdes").mkdir()
    (tmp_path / "pdes" / "gardner.py").write_text(equation, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    session = {}
    exec(usage, session)
    assert residual(session["clean"], session["pde"]) < 1e-4
    assert (session["noisy"].fields["u"] != session["clean"].fields["u"]).all()


def test_the_page_on_noise_gives_each_usual_level_and_its_examples_run(tmp_path, monkeypatch):
    page = (HOME / "docs" / "noise.md").read_text(encoding="utf-8")
    levels = re.findall(r"^\| `([\w/-]+)` \|.*\| (\d+)% \|", page, flags=re.MULTILINE)
    assert len(levels) >= 14
    assert all(load_noise(kind).usual_level == int(level) / 100 for kind, level in levels)

    usage, hum = examples(page)
    (tmp_path / "noises").mkdir()
    (tmp_path / "noises" / "hum.py").write_text(hum, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    for kind in ("lagged/long", "hum/slow"):
        session = {}
        exec(usage.replace("lagged/long", kind), session)
        sigma = 0.1 * session["trial"].clean[0].fields["u"].std()
        assert session["error"].std() == pytest.approx(sigma, rel=0.05)
