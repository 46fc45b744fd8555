import pytest

from identbench.adapters import adapters
from identbench.cli import main
from identbench.runner.contract import examine


@pytest.mark.parametrize("adapter", adapters().values(), ids=lambda adapter: adapter.name)
def test_every_adapter_keeps_the_contract(adapter):
    findings = list(examine(adapter))
    assert [finding for finding in findings if finding.result == "FAILED"] == []
    assert any(finding.result == "ok" for finding in findings)


@pytest.mark.parametrize(
    ("body", "verdict"),
    [
        ("return {'u': {'u': random.random()}}", "not deterministic"),
        ("problem.fields['u'] *= 2", "read-only"),
        ("return {'u': {'u': float('inf')}}", "returned inf"),
        ("raise Unsupported('never')", "declined every problem"),
        ("pass\nLABEL = str(1)", "LABEL must be written as a plain literal"),
    ],
)
def test_check_names_the_breach(folder, capfd, body, verdict):
    imports = "import random\nfrom identbench import Unsupported"
    folder.add_method("bad", before=imports, source=f"def fit(problem, rng):\n    {body}")
    assert main(["check", "bad"]) == 1
    printed = capfd.readouterr().out
    assert verdict in printed
    assert printed.endswith("bad fails the adapter contract.\n")
