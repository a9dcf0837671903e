"""Journals that an editor, a crash or another program has left untidy."""

import io

import pytest

from journalled import Counted, run
from pf_archive import read_journal
from pf_archive._trials.journal import file


@pytest.fixture
def path(tmp_path):
    run("pymoo", Counted(), 1, journal=tmp_path / "run.jsonl")
    return tmp_path / "run.jsonl"


def insert(path, place, text):
    lines = path.read_bytes().splitlines(keepends=True)
    path.write_bytes(b"".join([*lines[:place], text, *lines[place:]]))


@pytest.mark.parametrize("blank", [b"\n", b" \t\r\n\n"])
@pytest.mark.parametrize("place", [0, 1, 7, 999])
def test_a_blank_line_is_passed_over(path, place, blank):
    before = read_journal(path)
    insert(path, place, blank)
    function = Counted()
    run("pymoo", function, 2, journal=path)
    assert len(function.calls) == 10
    assert read_journal(path)[:20].equals(before)


def test_a_torn_line_is_still_the_last_before_blank_ones(path):
    insert(path, 999, b'{"event": "res\n\n\n')
    assert len(read_journal(path)) == 20


@pytest.mark.parametrize(
    "text", [b"\0" * 4096, b"[" * 100_000, b'{"event": "%b"}' % (b"x" * 4096)], ids=len
)
def test_damage_gets_a_short_error_with_its_line(path, text):
    insert(path, 4, text + b"\n")
    with pytest.raises(ValueError, match="damaged in line 5") as raised:
        read_journal(path)
    assert len(str(raised.value)) < 250 + len(str(path))


def test_it_is_read_although_the_lock_of_windows_denies_the_first_byte(path, monkeypatch):
    class Locked(io.FileIO):
        def read(self, size=-1):
            if self.tell() == 0:
                raise PermissionError("another process has locked a portion of the file")
            return super().read(size)

    expected = read_journal(path)
    monkeypatch.setattr(file, "open", lambda path, *more, **options: Locked(path), raising=False)
    assert read_journal(path).equals(expected)
