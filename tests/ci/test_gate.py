import pytest

from identbench.plugins import HOME, load_file
from identbench.study.config import resolve
from identbench.study.design import Study
from identbench.study.refit import Refitter

gate = load_file(HOME / ".ci" / "gate.py")
BASELINE = gate.read_baseline()
METHODS = {"s-ident", "projected-ident", "sindy-pde", "robust-ident", "weak-sindy", "weak-ident"}
METHODS |= {"stock-pysindy", "sgtr", "ensemble-sindy", "best-subset"}


def test_every_method_is_guarded_where_recovery_is_neither_nil_nor_certain():
    assert {guarded.cell.method for guarded in BASELINE} >= METHODS
    assert all(0 < len(guarded.errors) < gate.TRIALS for guarded in BASELINE)


def test_every_track_is_guarded():
    study = Study.of(resolve({})[0])
    guarded = {guarded.cell for guarded in BASELINE}
    experiments = study.config["experiments"]
    met = {
        experiments[name].get("track")
        for cell, demand in study.cells().items()
        if cell in guarded
        for name in demand.experiments
    }
    assert met >= {"classic", "drawn", "instrument", "scarce", "wider"}


@pytest.mark.parametrize(
    "degradation", [{"window": 15}, {"trim": 0}], ids=["fixed window", "no trimming"]
)
def test_a_degraded_method_is_caught_and_named(degradation):
    before = BASELINE[0]
    with Refitter(gate.SEED, degradation) as refitter:
        found = list(gate.regressions(before, gate.measure(before.cell, refitter)))
    assert found
    assert found[0].startswith("s-ident with S(6,4) on burgers at 10% noise: ")


def test_round_off_passes_and_larger_errors_do_not():
    for before in BASELINE:
        tipped = {trial: error * 1.001 for trial, error in list(before.errors.items())[1:]}
        assert not list(gate.regressions(before, before._replace(errors=tipped)))
        worse = {trial: error * 1.2 for trial, error in before.errors.items()}
        [message] = gate.regressions(before, before._replace(errors=worse))
        assert "median E_in" in message


def test_one_method_is_renewed_under_another_noise_and_the_rest_stay(tmp_path, monkeypatch, capsys):
    other = 's-ident,default,"S(6,4)",kdv,0.1,0:4.5,white,whole,'
    lines = [",".join(gate.COLUMNS), other, 'weak-sindy,default,"W(2,2)",burgers,0.01,,lagged']
    monkeypatch.setattr(gate, "BASELINE", tmp_path / "baseline.csv")
    monkeypatch.setattr(gate, "TRIALS", 2)
    gate.BASELINE.write_text("\n".join(lines))
    assert gate.main(["--renew", "weak-sindy"]) == 0
    assert "at 1% lagged noise" in capsys.readouterr().out
    assert gate.BASELINE.read_text().splitlines()[1] == other
    renewed = gate.read_baseline()[1]
    assert renewed.cell.noise == "lagged"
    assert renewed.errors
