"""The command that lists and runs the benchmarks. Nothing here is timed."""

import subprocess
import sys
from pathlib import Path


def command(*arguments):
    call = [sys.executable, "-m", "benchmarks", *arguments]
    return subprocess.run(call, cwd=Path(__file__).parents[1], capture_output=True, text=True)


def test_it_lists_the_commands_and_no_helper():
    names = [line.split()[0] for line in command().stdout.splitlines()]
    assert {"quality.peers", "speed.solver", "problems.references"} <= set(names)
    assert "speed.timing" not in names


def test_it_passes_options_on():
    assert "--seed" in command("quality.many_fronts", "--help").stdout


def test_an_unknown_name_is_refused():
    result = command("speed.nothing")
    assert result.returncode
    assert "no benchmark is called 'speed.nothing'" in result.stderr
