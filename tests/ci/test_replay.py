import json

import pandas as pd
import pytest

from identbench.api import solving
from identbench.plugins import HOME, load_file
from identbench.study.trials import COLUMNS, read_trials

replay = load_file(HOME / ".ci" / "replay.py")


@pytest.fixture(scope="module")
def published():
    if not replay.PUBLISHED.exists():
        pytest.skip("results/trials.parquet is being rebuilt")
    return read_trials(replay.PUBLISHED)


def test_the_published_table_opens_whole(published):
    provenance = json.loads(replay.PUBLISHED.with_name("provenance.json").read_text())
    assert published["status"].value_counts().to_dict() == provenance["fits"]
    assert set(COLUMNS) <= set(published)


def test_identify_prefers_methods_in_the_order_of_the_leaderboard(published):
    cells = pd.read_csv(replay.PUBLISHED.with_name("leaderboard.csv"))
    best_ranks = cells.query("track == 'classic'").groupby("method")["rank"].min()
    assert best_ranks[list(solving.RANKING)].is_monotonic_increasing


def test_the_sample_reaches_every_method_variant_and_equation(published):
    rows = replay.sample(published)
    for by in (["method", "variant"], ["pde"]):
        sizes = rows.groupby(by).size()
        assert len(sizes) == published[published["status"] == "ok"].groupby(by).ngroups
        assert sizes.min() >= replay.ROWS_PER_GROUP


def test_results_that_no_longer_match_the_code_are_caught(published, tmp_path, capsys):
    rows = published.query("method == 's-ident' and variant == 'default' and pde == 'burgers'")
    rows = rows.query("convention == 'std' and nsr == 0.01").head(3)
    rows.to_parquet(tmp_path / "sound.parquet")
    rows.assign(trial=rows["trial"] + 1).to_parquet(tmp_path / "other-fits.parquet")
    rows.assign(e_in=2 * rows["e_in"]).to_parquet(tmp_path / "other-scores.parquet")
    assert replay.main(tmp_path / "sound.parquet") == 0
    assert replay.main(tmp_path / "other-fits.parquet") == 1
    assert replay.main(tmp_path / "other-scores.parquet") == 1
    assert (
        "s-ident default S(6,4) burgers std 0.01 white whole False, trial 0: e_in was"
        in capsys.readouterr().out
    )


def test_cells_not_yet_published_or_no_longer_studied_fail_nothing(published, tmp_path, capsys):
    rows = published.query("method == 's-ident' and variant == 'default' and pde == 'burgers'")
    rows = rows.query("convention == 'std' and nsr == 0.01 and noise == 'white'").head(1)
    retired = pd.concat([rows.assign(method="retired"), rows.assign(pde="retired")])
    pd.concat([rows, retired], ignore_index=True).to_parquet(tmp_path / "few.parquet")
    retired.to_parquet(tmp_path / "none.parquet", index=False)
    assert replay.main(tmp_path / "few.parquet") == 0
    assert "are not published yet.\n1 of 1 trials replay." in capsys.readouterr().out
    assert replay.main(tmp_path / "none.parquet") == 1
