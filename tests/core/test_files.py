import errno

import pytest

from identbench import InputError
from identbench.files import atomic


def test_a_failed_write_leaves_the_old_content_and_nothing_else(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text("old")
    with (
        pytest.raises(InputError, match=r"cannot write .*table\.csv: No space"),
        atomic(path) as part,
    ):
        part.write_text("half of the n")
        raise OSError(errno.ENOSPC, "No space left on device")
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"table.csv": "old"}
