"""The private classes that pickles hold. Importing this file tells pickle how to store them."""

import copyreg
import dataclasses
import functools
from collections.abc import Callable, Mapping
from typing import Any

from pf_archive._choosing.front.weights import WeightsInUserSenses
from pf_archive._choosing.solutions import Solutions
from pf_archive._run.experience import Experience, Results
from pf_archive._run.history import History
from pf_archive._run.pending import Batch, Pending, Proposal
from pf_archive._run.progress import Progress
from pf_archive._run.reports import ReportLog
from pf_archive._run.run import Run
from pf_archive._search.credit import Accounts
from pf_archive._search.elites import Elites
from pf_archive._search.leads import Baseline
from pf_archive._search.noise.estimates import Estimates
from pf_archive._search.noise.model import NoiseModel
from pf_archive._search.noise.pooling import Expectations
from pf_archive._search.noise.regression import Regression
from pf_archive._search.noise.tallies import Tallies
from pf_archive._search.noise.tuning import Tuning
from pf_archive._search.ranking import Marks
from pf_archive._search.scouting.distribution import Distribution
from pf_archive._search.scouting.goal import Goal
from pf_archive._search.scouting.scout import Frame, Scout
from pf_archive._search.screening.model import LastFit
from pf_archive._search.screening.trust import Prediction, Trust
from pf_archive._space.digests import DigestSet
from pf_archive._space.margins import Margins, Probe
from pf_archive._stored import FORMAT, restore, runs
from pf_archive._trials.evaluations import Evaluations
from pf_archive._trials.journal.journal import Journal, Ticket
from pf_archive.archiver.even_steps import EvenStepArchiver
from pf_archive.reports import Report

_CLASSES: dict[str, type] = {
    "accounts": Accounts,
    "baseline": Baseline,
    "batch": Batch,
    "digest set": DigestSet,
    "distribution": Distribution,
    "elites": Elites,
    "evaluations": Evaluations,
    "estimates": Estimates,
    "expectations": Expectations,
    "experience": Experience,
    "faced weights": WeightsInUserSenses,
    "frame": Frame,
    "goal": Goal,
    "history": History,
    "history archiver": EvenStepArchiver,
    "journal": Journal,
    "last fit": LastFit,
    "margins": Margins,
    "marks": Marks,
    "noise model": NoiseModel,
    "pending": Pending,
    "prediction": Prediction,
    "probe": Probe,
    "progress": Progress,
    "proposal": Proposal,
    "regression": Regression,
    "reports": ReportLog,
    "results": Results,
    "run": Run,
    "scout": Scout,
    "solutions": Solutions,
    "tallies": Tallies,
    "ticket": Ticket,
    "trust": Trust,
    "tuning": Tuning,
}

_BEFORE_FORMAT_4: dict[str, Callable[..., object]] = {
    "history": runs.migrate_history,
    "intensifier": runs.migrate_run,
    "run": runs.migrate_run,
}


def build(kind: str, version: int, fields: Mapping[str, Any]) -> object:
    if version < 4 and kind in _BEFORE_FORMAT_4:
        return _BEFORE_FORMAT_4[kind](**fields)
    if kind == "reports":
        reports = (Report(**one) for one in fields["reports"])
        return functools.reduce(ReportLog.add, reports, ReportLog())
    return _CLASSES[kind](**fields)


def _reduce(kind: str, value: Any) -> tuple[Callable[..., object], tuple[object, ...]]:
    return restore, (kind, FORMAT, _read_fields(value))


def _read_fields(value: Any) -> dict[str, object]:
    if isinstance(value, ReportLog):
        # Pickle would recurse once for each link of the chain.
        return {"reports": list(map(vars, value.list_all()))}
    if dataclasses.is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    # A table's storage is only room to spare.
    return {name: field for name, field in value._asdict().items() if name != "storage"}


for _kind, _class in _CLASSES.items():
    copyreg.pickle(_class, functools.partial(_reduce, _kind))
