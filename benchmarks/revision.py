"""Worker processes that run today's benchmarks on the library of any git revision."""

import io
import multiprocessing
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing.pool import Pool
from pathlib import Path

ROOT = Path(__file__).parents[1]


@contextmanager
def start_workers(revision: str | None, count: int | None) -> Iterator[Pool]:
    """Start workers that import the library of `revision`, or that of the working tree for None."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = ROOT if revision is None else _export(revision, Path(scratch))
        # A spawned process starts with its parent's path, and imports everything anew.
        own_path = list(sys.path)
        sys.path[:0] = [str(folder), str(folder / "integrations")]
        try:
            workers = multiprocessing.get_context("spawn").Pool(count)
        finally:
            sys.path[:] = own_path
        with workers:
            for path in workers.apply(_locate_library):
                if not path.is_relative_to(folder):
                    raise RuntimeError(f"the workers for {revision} have imported {path}")
            yield workers


def _export(revision: str, folder: Path) -> Path:
    # The pattern also takes the package of the workers, in the revisions that have one.
    command = ["git", "archive", revision, "*pf_archive*/*", "integrations"]
    archive = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder


def _locate_library() -> list[Path]:
    import pf_archive
    import pf_archive_deap
    import pf_archive_pymoo

    return [Path(package.__file__) for package in (pf_archive, pf_archive_deap, pf_archive_pymoo)]
