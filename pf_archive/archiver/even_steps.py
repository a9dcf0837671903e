"""The archiver with which `KCenterNSGA2` and `eaKCenter` choose from their whole history."""

from dataclasses import fields
from typing import Any

from pf_archive.archiver import Archiver, resolve
from pf_archive.archiver.k_center import KCenterArchiver


class EvenStepArchiver(KCenterArchiver):
    """Covers as `KCenterArchiver` does, and also keeps the steps between kept points short.

    A small hole in the history needs no covering, so the largest hypervolume takes its longest
    steps across such holes, although the true front runs through them. Of the sets that cover
    within the slack, this one considers only those whose longest step is nearly the shortest.
    """

    _even_steps = True


def _options(archiver: KCenterArchiver) -> dict[str, Any]:
    return {field.name: getattr(archiver, field.name) for field in fields(archiver)}


_DEFAULT = EvenStepArchiver()


def resolve_for_history(archiver: Archiver | None) -> Archiver:
    """Return a run's default archiver, with the options that a `KCenterArchiver` names.

    One that names no option asks for itself, as any other archiver does.
    """
    if archiver is None:
        return _DEFAULT
    if type(archiver) is not KCenterArchiver:
        return resolve(archiver)
    # An archiver from an earlier release's pickle has not noted whether it names any.
    if not archiver._names_options and archiver == KCenterArchiver():
        return archiver
    return EvenStepArchiver(**_options(archiver))
