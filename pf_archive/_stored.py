"""How private classes are pickled, and the class paths that released pickles name.

A private object is stored as a call of `restore` with its kind, the number of the format, and its
fields by name. So its class can move. `_run/migration.py` describes and reads the earlier formats.
"""

import importlib
import sys
from collections.abc import Callable, Mapping
from types import ModuleType

FORMAT = 5

Reduced = tuple[Callable[..., object], tuple[object, ...]]
"""This is what `__reduce__` returns."""

_BUILDERS = {
    "accounts": "intensification.credit.Accounts",
    "baseline": "intensification.leads.Baseline",
    "batch": "_run.pending.Batch",
    "digest set": "_space.digests.DigestSet",
    "distribution": "_scouting.distribution.Distribution",
    "elites": "intensification.elites.Elites",
    "evaluations": "_run.evaluations.Evaluations",
    "estimates": "_noise.estimates.Estimates",
    "expectations": "_noise.pooling.Expectations",
    "experience": "_run.experience.Experience",
    "faced weights": "_front.weights.WeightsInUserSenses",
    "frame": "_scouting.scout.Frame",
    "goal": "_scouting.goal.Goal",
    "history": "_run.history.History",
    "history archiver": "archiver.even_steps.EvenStepArchiver",
    "journal": "_journal.journal.Journal",
    "last fit": "_screening.model.LastFit",
    "margins": "_space.margins.Margins",
    "marks": "_ranking.Marks",
    "noise model": "_noise.model.NoiseModel",
    "pending": "_run.pending.Pending",
    "prediction": "_screening.trust.Prediction",
    "probe": "_space.margins.Probe",
    "progress": "_run.progress.Progress",
    "proposal": "_run.pending.Proposal",
    "regression": "_noise.regression.Regression",
    "reports": "_run.reports.restore_log",
    "results": "_run.experience.Results",
    "run": "_run.run.Run",
    "scout": "_scouting.scout.Scout",
    "solutions": "_solutions.Solutions",
    "tallies": "_noise.tallies.Tallies",
    "ticket": "_journal.journal.Ticket",
    "trust": "_screening.trust.Trust",
    "tuning": "_noise.tuning.Tuning",
}
"""For each kind, what builds it from its fields, given as keywords."""

_BUILDERS_BEFORE_FORMAT_4 = _BUILDERS | {
    "history": "_run.migration.migrate_history",
    "intensifier": "_run.migration.migrate_run",
    "run": "_run.migration.migrate_run",
}

_FORMER_NAMES = {
    "pf_archive.curve.CurveArchiver": _BUILDERS["history archiver"],
    "pf_archive.intensification.Intensifier": "_run.migration.FirstIntensifier",
    "pf_archive.intensification.Order": "_run.migration.FirstOrder",
    "pf_archive.intensification._Brood": "_run.migration.FirstOffspring",
}
"""Format 1 stored private objects under their class paths. These classes now stand in for them."""


def reduce_fields(kind: str, fields: Mapping[str, object]) -> Reduced:
    """Return what a private class gives to pickle."""
    return restore, (kind, FORMAT, dict(fields))


def restore(kind: str, version: int, fields: Mapping[str, object]) -> object:
    check_format(kind, {"format": version})
    builders = _BUILDERS if version >= 4 else _BUILDERS_BEFORE_FORMAT_4
    return _find(builders[kind])(**fields)


def check_format(name: str, state: Mapping[str, object]) -> None:
    """Refuse a pickle that a later version wrote. Format 1 did not number them all."""
    if state.get("format", 1) not in range(1, FORMAT + 1):
        raise ValueError(
            f"this {name} was stored in format {state['format']!r}, and this pf_archive reads "
            f"formats up to {FORMAT}; upgrade pf_archive"
        )


def provide_former_names(module: str) -> Callable[[str], object]:
    """Return a `__getattr__` for a module in which format 1 looks for classes."""

    def find_former_name(name: str) -> object:
        if f"{module}.{name}" not in _FORMER_NAMES:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return _find(_FORMER_NAMES[f"{module}.{name}"])

    return find_former_name


def _find(path: str) -> Callable[..., object]:
    """The modules that store their classes import this one, so it imports them only when asked."""
    module, _, name = path.rpartition(".")
    found: Callable[..., object] = getattr(importlib.import_module(f"pf_archive.{module}"), name)
    return found


sys.modules["pf_archive.curve"] = ModuleType("pf_archive.curve")
vars(sys.modules["pf_archive.curve"])["__getattr__"] = provide_former_names("pf_archive.curve")
