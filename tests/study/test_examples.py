"""The adapters in examples/, run from that folder as the docs say."""

import pytest

from identbench.adapters import adapters
from identbench.equations import load_pde
from identbench.plugins import HOME
from identbench.runner.contract import examine
from identbench.runner.sandbox import Sandbox


@pytest.fixture
def examples(monkeypatch):
    monkeypatch.chdir(HOME / "examples")
    return adapters()


def test_neither_is_in_the_default_run(examples):
    assert examples.keys() - adapters(local=False).keys() == {"external", "operon"}


@pytest.mark.parametrize(
    ("method", "parameters"), [("external", {}), ("operon", {"evaluations": 30_000})]
)
def test_it_finds_burgers(examples, observe, method, parameters):
    with Sandbox(examples[method].path) as sandbox:
        outcome = sandbox.fit(observe("burgers").pose("S(2,2)"), parameters, seed=0)
    assert outcome.status == "ok", outcome.reason
    assert outcome.equations["u"] == pytest.approx(load_pde("burgers").truth["u"], rel=0.02)


def test_the_external_program_keeps_the_contract(examples):
    results = [finding.result for finding in examine(examples["external"])]
    assert results == ["ok", "ok", "declined", "declined"]


def test_a_missing_program_is_named(examples, observe, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with Sandbox(examples["external"].path) as sandbox:
        outcome = sandbox.fit(observe("burgers").pose("S(2,2)"), {}, seed=0)
    assert (outcome.status, "awk is not installed" in outcome.reason) == ("error", True)
