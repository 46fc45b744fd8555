import pytest

from identbench.adapters import adapters
from identbench.cli import main
from identbench.runner.contract import examine


@pytest.mark.parametrize(
    "adapter", [one for one in adapters().values() if not one.costly], ids=lambda one: one.name
)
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


@pytest.mark.parametrize(
    ("claim", "body", "verdict"),
    [
        ("gaps", "size = problem.fields['u'].mean()", "missing points, S(2,2): ValueError"),
        ("gaps", "problem.fields['u'][0, 0]", "scattered samples, S(2,2): IndexError"),
        ("inputs", "assert not problem.dictionary.functions", "a further factor, S(2,2): Assert"),
        ("runs", "if problem.further_runs: raise Unsupported('no')", "with runs, which HANDLES"),
        ("varying", "pass", "returned no profile"),
        ("second-order", "pass", "returned no equation for u_t"),
    ],
)
def test_check_tries_what_handles_claims(folder, capfd, claim, body, verdict):
    source = f"""
        from identbench import Unsupported

        HANDLES = [{claim!r}]

        def fit(problem, rng, size=1.0):
            {body}
            return {{name: {{"u": size}} for name in problem.fields}}
    """
    folder.add_method("boastful", source=source)
    assert main(["check", "boastful"]) == 1
    assert verdict in capfd.readouterr().out.partition("FAILED")[2]


def test_a_method_that_keeps_its_claims_passes(folder):
    source = """
        from identbench import Found

        HANDLES = ["gaps", "inputs", "runs", "varying", "second-order"]

        def fit(problem, rng):
            if problem.forms.get("second-order"):
                return {"u": {"u_t": 1.0}, "u_t": {"u_xx": 1.0}}
            profiles = {"u": {"u": problem.t[:, None]}} if problem.forms else {}
            return Found({name: {"u": 1.0} for name in problem.fields}, profiles=profiles)
    """
    folder.add_method("wide", source=source)
    assert [finding.result for finding in examine(adapters()["wide"])] == ["ok"] * 12
