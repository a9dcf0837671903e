"""What both frameworks do with a journal. Any beginning of its file is what a crash may leave."""

import errno
import json
import os
from concurrent.futures import ThreadPoolExecutor

import pytest

from journalled import FRAMEWORKS, SIZE, Counted, run
from pf_archive import read_journal

pytestmark = [pytest.mark.parametrize("framework", FRAMEWORKS), pytest.mark.filterwarnings("error")]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.jsonl"


def list_designs(path):
    frame = read_journal(path)
    return list(frame.filter(regex="^x").itertuples(index=False, name=None))


def raise_at(number, error):
    def fault(x, call):
        if call == number:
            raise error

    return fault


@pytest.mark.parametrize("threads", [0, 3])
@pytest.mark.parametrize("option", ["intensify", "screen", "noise"])
def test_a_run_goes_on_from_any_beginning_of_its_journal(framework, option, threads, path, rng):
    noise = 0.1 if option == "noise" else 0
    with ThreadPoolExecutor(3) as executor:
        options = {"journal": path, option: True} | ({"executor": executor} if threads else {})
        run(framework, Counted(noise=noise), **options)
        whole = path.read_bytes()
        for cut in [0, 10, whole.index(b"\n"), *rng.integers(len(whole), size=6), len(whole) - 1]:
            path.write_bytes(whole[:cut])
            held, function = list_designs(path), Counted(noise=noise)
            job = run(framework, function, **options)
            assert len(function.calls) == 50 - len(held)
            assert job.evaluated[: len(held)] == held
            assert job.evaluated == list_designs(path)
            assert job.generation == 4
            assert len(job.front) == SIZE
            assert noise or len(set(job.evaluated)) == 50


def test_each_result_is_in_the_file_before_the_next_evaluation(framework, path):
    counts = []
    run(framework, Counted(lambda x, call: counts.append(len(read_journal(path)))), 1, journal=path)
    assert counts == list(range(20))


def test_each_result_is_synced(framework, path, monkeypatch):
    synced, sync = [], os.fsync
    monkeypatch.setattr(os, "fsync", lambda fd: synced.append(len(read_journal(path))) or sync(fd))
    run(framework, Counted(), 1, journal=path)
    assert set(synced) == set(range(21))


def test_a_journal_does_not_change_a_seeded_run(framework, path):
    written, remembered = (run(framework, Counted(), journal=one) for one in (path, True))
    assert written.evaluated == remembered.evaluated
    assert os.listdir(path.parent) == [path.name]


@pytest.mark.parametrize("staff", [{}, {"workers": 2}])
@pytest.mark.parametrize("seed", [1, 2])
def test_a_finished_run_returns_its_front_at_once(framework, seed, staff, path):
    first, function = run(framework, Counted(), 9, journal=path), Counted()
    content = path.read_bytes()
    again = run(framework, function, 9, journal=path, seed=seed, **staff)
    assert path.read_bytes() == content
    assert function.calls == []
    assert again.front == first.front


def test_a_larger_budget_goes_on(framework, path):
    first, function = run(framework, Counted(), journal=path), Counted()
    longer = run(framework, function, 7, journal=path, screen=True)
    assert longer.evaluated == first.evaluated + function.calls
    assert len(function.calls) == 30


def test_narrower_bounds_go_on_inside_them(framework, path):
    run(framework, Counted(), journal=path)
    function = Counted()
    with pytest.warns(UserWarning, match="do not fit"):
        job = run(framework, function, 7, journal=path, high=0.6)
    assert len(function.calls) == 30
    assert max(map(max, function.calls)) <= 0.6
    assert job.X.max() <= 0.6


def test_ctrl_c_never_counts_against_a_design(framework, path):
    for call in (14, 1, 1, 1):
        with pytest.raises(KeyboardInterrupt):
            run(framework, Counted(raise_at(call, KeyboardInterrupt)), journal=path)
        assert len(read_journal(path)) == 13
    assert not any(run(framework, Counted(), journal=path).reasons)


def test_a_design_that_ends_the_run_twice_counts_as_failed(framework, path):
    def fault(x, call):
        if x == deadly:
            raise MemoryError

    deadly = run(framework, Counted(), journal=True).evaluated[13]
    for _ in range(2):
        with pytest.raises(MemoryError):
            run(framework, Counted(fault), journal=path)
    function = Counted(fault)
    with pytest.warns(UserWarning, match="counts as failed"):
        job = run(framework, function, journal=path)
    assert len(function.calls) == 36
    assert [place for place, reason in enumerate(job.reasons) if reason] == [13]


def damage(text):
    lines = text.splitlines(keepends=True)
    return b"".join([*lines[:7], lines[7][:20], b"\n", *lines[8:]])


def drop_an_objective(text):
    lines = list(map(json.loads, text.splitlines()))
    lines[5]["f"].pop()
    return "".join(json.dumps(line) + "\n" for line in lines).encode()


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (bytes, {"n_var": 4}, "another problem: the number of variables is 3 in the journal"),
        (bytes, {"low": 2, "high": 3}, "another problem: the variable x1 lies from 0 to 1"),
        (lambda text: text.replace(b'"format": 2', b'"format": 3'), {}, "format 3.*upgrade"),
        (damage, {}, "damaged in line 8"),
        (drop_an_objective, {}, "damaged in line 6"),
        (lambda text: text[:40] + text[60:], {}, "damaged in line 1"),
        (lambda text: b"x1,x2\n1,2\n", {}, "no journal"),
        (lambda text: b"my notes", {}, "no journal"),
        (lambda text: b'{"a": 1}\n', {}, "no journal"),
        (lambda text: b"\x80\x04\xff\n\x00", {}, "no journal"),
    ],
)
def test_a_file_that_is_refused_is_left_untouched(framework, change, options, message, path):
    run(framework, Counted(), 1, journal=path)
    content, function = change(path.read_bytes()) + b'{"event": "resu', Counted()
    path.write_bytes(content)
    for _ in range(2):
        with pytest.raises(ValueError, match=message):
            run(framework, function, journal=path, **options)
    assert path.read_bytes() == content
    assert function.calls == []


def test_deleting_a_damaged_line_loses_only_that(framework, path):
    run(framework, Counted(), 1, journal=path)
    lines = path.read_bytes().splitlines(keepends=True)
    for place in (1, 2, 7):
        path.write_bytes(b"".join(lines[:place] + lines[place + 1 :]))
        held = list_designs(path)
        assert len(held) >= 19
        assert run(framework, Counted(), journal=path).evaluated[: len(held)] == held


def test_a_journal_that_another_run_holds_is_refused(framework, path):
    def run_another(x, call):
        if call == 5:
            before = path.read_bytes()
            with pytest.raises(RuntimeError, match="open in another run"):
                run(framework, Counted(), journal=path)
            assert path.read_bytes() == before

    assert len(run(framework, Counted(run_another), journal=path).evaluated) == 50


@pytest.mark.parametrize("threads", [0, 2])
def test_a_full_disk_stops_the_run_and_loses_nothing_written(framework, threads, path, monkeypatch):
    def fill_up(descriptor):
        if len(read_journal(path)) > 13:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    staff = {"executor": ThreadPoolExecutor(2)} if threads else {}
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fill_up)
        with pytest.raises(OSError, match=r"cannot be written.*No space left") as raised:
            run(framework, Counted(), journal=path, **staff)
    assert raised.value.errno == errno.ENOSPC
    assert path.read_bytes().endswith(b"\n")
    function = Counted()
    run(framework, function, journal=path, **staff)
    assert len(function.calls) == 37


def test_a_path_that_cannot_be_used_is_refused_before_any_evaluation(framework, path):
    function = Counted()
    with pytest.raises(FileNotFoundError, match="journal cannot be opened"):
        run(framework, function, journal=path / "no such folder")
    with pytest.raises(TypeError, match="journal must be the path"):
        run(framework, function, journal=3)
    assert function.calls == []


def test_an_evaluation_may_change_the_working_directory(framework, path, monkeypatch):
    monkeypatch.chdir(path.parent)
    (path.parent / "case").mkdir()
    run(framework, Counted(lambda x, call: os.chdir(path.parent / "case")), journal=path.name)
    assert len(read_journal(path)) == 50
