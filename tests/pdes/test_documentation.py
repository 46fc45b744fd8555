import re

import pytest

from identbench.equations import load_pde
from identbench.plugins import HOME

PAGE = (HOME / "docs" / "equations.md").read_text(encoding="utf-8")
ROWS = dict(re.findall(r"^\| `([a-z-]+)`(.*)", PAGE, flags=re.MULTILINE))


@pytest.mark.parametrize("listed", ROWS)
def test_the_table_gives_the_grid_and_dictionary_of_each_equation(listed, solved):
    pde, data, row = load_pde(listed), solved(listed), ROWS[listed]
    strong, weak = (data.pose(pde.dictionary(kind)).dictionary for kind in "SW")
    sizes = f"S {strong.size:,}" + (f", W {weak.size}" if weak.express(pde.truth) else "")
    assert f"| {' × '.join(map(str, data.shape))}" in row
    assert f"| ({strong.order},{strong.degree}): {sizes} |" in row


def test_the_example_adds_an_equation(tmp_path, monkeypatch, residual):
    equation, usage = re.findall(r"```python\n(.*?)```", PAGE, flags=re.DOTALL)
    (tmp_path / "pdes").mkdir()
    (tmp_path / "pdes" / "swift_hohenberg.py").write_text(equation, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    session = {}
    exec(usage, session)
    assert residual(session["clean"], session["pde"]) < 1e-4
    assert (session["noisy"].fields["u"] != session["clean"].fields["u"]).all()
