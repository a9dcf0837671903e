"""The archiver with which `KCenterNSGA2` and `eaKCenter` choose from their whole history."""

from typing import Any

from pf_archive import _stored
from pf_archive.archiver.k_center import KCenterArchiver


class EvenStepArchiver(KCenterArchiver):
    """Covers as `KCenterArchiver` does, and also keeps the steps between kept points short.

    A small hole in the history needs no covering, so the largest hypervolume takes its longest
    steps across such holes, although the true front runs through them. Of the sets that cover
    within the slack, this one considers only those whose longest step is nearly the shortest.
    """

    _even_steps = True

    def __reduce__(self) -> tuple[Any, ...]:
        return _stored.reduced("history archiver", dict(vars(self)))
