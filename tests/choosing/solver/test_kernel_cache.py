"""The disk cache of kernels, on a copy of the package with a small kernel of its own."""

import os
import shutil
import subprocess
import sys

import pytest

import pf_archive

HEAD = "from pf_archive._choosing.solver.jit import helper, kernel\n"
SOURCES = {
    "_extra/__init__.py": "",
    "_extra/constants.py": "OFFSET = 10\n",
    "_extra/inner/__init__.py": "",
    "_extra/inner/step.py": HEAD + "@helper\ndef step(a):\n    return a + 1\n",
    "_extra/outer.py": HEAD
    + "from pf_archive._extra.constants import OFFSET\n"
    + "from pf_archive._extra.inner.step import step\n"
    + "@kernel\ndef outer(values, i):\n    return step(values[i]) + OFFSET\n",
}
CALL = """
import numpy
from pf_archive._extra.outer import outer
try:
    print(outer(numpy.arange(3)[:2], 2), "cached" if outer.stats.cache_hits else "compiled")
except IndexError:
    print("refused")
"""
FULL_DISK = """
import resource, signal
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))
"""


class Install:
    def __init__(self, folder):
        self.folder, self.package = folder, folder / "pf_archive"
        skipped = shutil.ignore_patterns("__pycache__")
        shutil.copytree(pf_archive.__path__[0], self.package, ignore=skipped)
        for name, text in SOURCES.items():
            (self.package / name).parent.mkdir(exist_ok=True)
            (self.package / name).write_text(text)

    def run(self, prelude="", **settings):
        env = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA")}
        command = [sys.executable, "-B", "-c", prelude + CALL]
        result = subprocess.run(
            command, cwd=self.folder, env=env | settings, capture_output=True, text=True
        )
        assert not result.stderr
        return result.stdout.strip()

    def edit(self, name, old, new):
        (self.package / name).write_text(SOURCES[name].replace(old, new))


@pytest.fixture
def install(tmp_path):
    return Install(tmp_path)


def test_a_change_in_another_file_recompiles_and_clears_the_old_files(install):
    assert [install.run(), install.run()] == ["13 compiled", "13 cached"]
    files = len(list(install.folder.rglob("*.nb?")))
    install.edit("_extra/inner/step.py", "+ 1", "+ 2")
    assert install.run() == "14 compiled"
    install.edit("_extra/constants.py", "10", "20")
    assert install.run() == "24 compiled"
    assert len(list(install.folder.rglob("*.nb?"))) == files


def test_checked_and_unchecked_kernels_are_kept_apart(install):
    results = [install.run(), install.run(NUMBA_BOUNDSCHECK="1"), install.run()]
    assert results == ["13 compiled", "refused", "13 cached"]


@pytest.mark.skipif(os.name != "posix", reason="needs a limit on the size of files")
def test_a_failed_write_carries_on_and_revives_no_old_kernel(install):
    install.run()
    install.edit("_extra/inner/step.py", "+ 1", "+ 2")
    # The limit admits the index, but not the kernel that it names.
    assert [install.run(FULL_DISK), install.run()] == ["14 compiled"] * 2


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_file_is_replaced(suffix, install):
    install.run()
    for path in install.folder.rglob(f"*.{suffix}"):
        path.write_bytes(path.read_bytes()[:40])
    assert [install.run(), install.run()] == ["13 compiled", "13 cached"]


def test_works_where_no_cache_can_be_written(install):
    # Files where the cache folders would go stop root too, which permissions would not.
    for module in list(install.package.rglob("__init__.py")):
        (module.parent / "__pycache__").touch()
    home = install.folder / "home"
    home.touch()
    assert install.run(HOME=str(home), XDG_CACHE_HOME=str(home)) == "13 compiled"
    assert not list(install.folder.rglob("*.nbi"))


def test_a_zip_file_is_cached_and_never_stale(install, tmp_path_factory):
    folder = tmp_path_factory.mktemp("zipped")

    def run_zipped():
        archive = shutil.make_archive(folder / "site", "zip", install.folder, "pf_archive")
        prelude = f"import sys; sys.path[0] = {archive!r}"
        return [install.run(prelude, XDG_CACHE_HOME=str(folder)).split()[0] for _ in range(2)]

    assert run_zipped() == ["13", "13"]
    names = {path.name for path in folder.rglob("outer*.nbi")}
    install.edit("_extra/inner/step.py", "+ 1", "+ 2")
    assert run_zipped() == ["14", "14"]
    # An older numba caches nothing from a zip file.
    assert not names & {path.name for path in folder.rglob("outer*.nbi")}


@pytest.mark.parametrize(
    "change", ["del caching.CompileResultCacheImpl", "caching.FunctionCache.__init__ = lambda: 0"]
)
def test_it_goes_on_uncached_if_numba_moves_its_private_classes(change, install):
    prelude = f"import numba; from numba.core import caching; {change}"
    assert [install.run(prelude), install.run(prelude)] == ["13 compiled"] * 2
