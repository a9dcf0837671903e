"""An archiver that tells how it was used."""

from pf_archive import KCenterArchiver


def counting():
    """An archiver, and a list that gets an entry for each of its searches for isolated points."""

    class Counting(KCenterArchiver):
        def isolated(self, front):
            calls.append(len(front))
            return super().isolated(front)

    calls = []
    return Counting(), calls
