"""A fingerprint is the same in every process, and changes with what a function uses."""

import os
import subprocess
import sys

import pytest

SCRIPT = """
import functools, math, os, threading
import numpy as np
import loads
from pf_archive._fingerprints import take_fingerprint

LOCK, TABLE, KINDS, RNG = threading.Lock(), np.arange(9.0), {"oak", "ash"}, np.random.default_rng()
UNUSED = 1

@functools.lru_cache
def stiffness(x, power=2):
    import lazy
    return x**power * lazy.FACTOR + float(os.environ["WIND"])

class Beam:
    density = 7.8

    def __init__(self):
        self.length, self.own = 3, self

    def __call__(self, x):
        with LOCK:
            return stiffness(x) * self.length * self.density, loads.weigh(TABLE), KINDS, RNG

print(take_fingerprint(Beam()))
"""
FILES = {
    "script.py": SCRIPT,
    "loads.py": "LOAD = 1000\ndef weigh(table):\n    return LOAD * table\n",
    "lazy.py": "FACTOR = 5\n",
}


def take(folder, old="", new="", wind="1"):
    assert not old or any(old in text for text in FILES.values())
    for name, text in FILES.items():
        (folder / name).write_text(text.replace(old, new))
    command = [sys.executable, "-B", folder / "script.py"]
    return subprocess.check_output(command, env=os.environ | {"WIND": wind})


@pytest.fixture(scope="module")
def usual(tmp_path_factory):
    return take(tmp_path_factory.mktemp("usual"))


@pytest.mark.parametrize(
    "change", [(), ("UNUSED = 1", "UNUSED = 2"), ("class Beam", "# A comment.\nclass Beam")]
)
def test_it_stays_the_same(change, usual, tmp_path):
    assert take(tmp_path, *change) == usual


@pytest.mark.parametrize(
    "change",
    [
        ("power=2", "power=3"),
        ("x**power *", "x**power /"),
        ("7.8", "7.9"),
        ("= 3, self", "= 4, self"),
        ("arange(9.0)", "arange(9.0)[::-1]"),
        ('"ash"', '"elm"'),
        ("1000", "2000"),
        ("import loads", "import loads; loads.LOAD = 5"),
        ("FACTOR = 5", "FACTOR = 6"),
        ("", "", "2"),
    ],
    ids=str,
)
def test_it_changes(change, usual, tmp_path):
    assert take(tmp_path, *change) != usual
