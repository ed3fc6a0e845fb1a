from contextlib import closing

import pytest

from experiments.store.journal import Journal, read_header
from experiments.store.rows import make_row
from sim.result import Result
from sim.scenario import Scenario

HEADER = {"format": 1}
ROWS = [make_row("naive", "standard", Scenario(seed=n), Result("fall", n / 3)) for n in range(3)]


def finish(path, order=None):
    """Returns the numbers of the rows that were missing."""
    with closing(Journal(path, HEADER, 3)) as journal:
        missing = order or list(journal.missing())
        for number in missing:
            journal.add(number, ROWS[number])
        assert list(journal.rows()) == ROWS
    return missing


def test_a_journal_cut_anywhere_keeps_its_whole_rows(tmp_path):
    path = tmp_path / "journal"
    finish(path, [2, 0, 1])
    whole = path.read_bytes()
    for length in range(len(whole) + 1):
        path.write_bytes(whole[:length])
        kept = max(0, whole[:length].count(b"\n") - 1)
        assert finish(path) == sorted([2, 0, 1][kept:])
        assert finish(path) == []


def test_a_row_damaged_in_the_middle_is_run_again(tmp_path):
    path = tmp_path / "journal"
    finish(path)
    path.write_bytes(path.read_bytes().replace(b"0.333", b"0.733"))
    assert finish(path) == [1]


def test_another_file_is_not_taken_for_a_journal(tmp_path):
    (tmp_path / "journal").write_text("my notes\n")
    with pytest.raises(ValueError, match="not a sweep's journal"):
        read_header(tmp_path / "journal")
