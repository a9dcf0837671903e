"""The `Archiver` interface, and one archiver a file."""

from pf_archive.archiver.interface import Archiver, Selection
from pf_archive.archiver.k_center import KCenterArchiver
from pf_archive.archiver.sum_radii import SumRadiiArchiver

__all__ = ["Archiver", "KCenterArchiver", "Selection", "SumRadiiArchiver"]

_DEFAULT = KCenterArchiver()


def resolve(archiver: object) -> Archiver:
    """The archiver that an ``archiver=`` argument stands for."""
    if archiver is None:
        return _DEFAULT
    if not isinstance(archiver, Archiver):
        raise TypeError(
            "archiver must be an instance of pf_archive.Archiver, such as KCenterArchiver(), "
            f"not {archiver!r}"
        )
    return archiver
