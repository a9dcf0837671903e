"""The private classes that pickles hold. Importing this file tells pickle how to store them."""

import copyreg
import dataclasses
import functools
from collections.abc import Callable, Mapping
from typing import Any

from pf_archive._choosing.front.weights import WeightsInUserSenses
from pf_archive._choosing.solutions import Solutions
from pf_archive._run.experience import Experience, Lesson
from pf_archive._run.history import History
from pf_archive._run.noisy import NoisySelector
from pf_archive._run.origins import Batch, Origin
from pf_archive._run.progress import Progress
from pf_archive._run.reports import ReportLog
from pf_archive._run.run import Run
from pf_archive._run.selectors import ExactSelector, Selector
from pf_archive._search.credit import Accounts
from pf_archive._search.elites import Elites
from pf_archive._search.families.register import Register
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
from pf_archive._stored import FORMAT, journals, restore, runs  # noqa: F401
from pf_archive._trials import events
from pf_archive._trials.evaluations import Evaluations
from pf_archive._trials.journal.journal import FileJournal, Journal
from pf_archive._trials.table import Blocks, Table
from pf_archive._trials.trial import Trial
from pf_archive.archiver.even_steps import EvenStepArchiver
from pf_archive.reports import Report

_CLASSES: dict[str, type] = {
    "accounts": Accounts,
    "baseline": Baseline,
    "batch": Batch,
    "blamed": events.Blamed,
    "blocks": Blocks,
    "digest set": DigestSet,
    "distribution": Distribution,
    "elites": Elites,
    "evaluations": Evaluations,
    "estimates": Estimates,
    "exact selector": ExactSelector,
    "expectations": Expectations,
    "experience": Experience,
    "faced weights": WeightsInUserSenses,
    "file journal": FileJournal,
    "finished": events.Finished,
    "frame": Frame,
    "goal": Goal,
    "history": History,
    "history archiver": EvenStepArchiver,
    "journal": Journal,
    "last fit": LastFit,
    "lesson": Lesson,
    "margins": Margins,
    "marks": Marks,
    "migrated run": runs.MigratedRun,
    "noise model": NoiseModel,
    "noisy selector": NoisySelector,
    "origin": Origin,
    "prediction": Prediction,
    "probe": Probe,
    "progress": Progress,
    "register": Register,
    "regression": Regression,
    "reports": ReportLog,
    "run": Run,
    "scout": Scout,
    "selector": Selector,
    "solutions": Solutions,
    "table": Table,
    "tallies": Tallies,
    "trial": Trial,
    "trust": Trust,
    "tuning": Tuning,
}


def build(kind: str, version: int, fields: Mapping[str, Any]) -> object:
    if version < FORMAT and (migrate := runs.find_migration(kind, version)):
        return migrate(**fields)
    if kind == "blocks":
        trials = [list(map(Trial._make, block)) for block in fields["blocks"]]
        return Blocks([{trial.number: trial for trial in block} for block in trials])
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
    if isinstance(value, Blocks):
        # The fields' names would take more room than a trial. These tuples follow `Trial`.
        return {"blocks": [list(map(tuple, block.values())) for block in value.blocks]}
    if dataclasses.is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    # The storage of evaluations is only room to spare.
    return {name: field for name, field in value._asdict().items() if name != "storage"}


for _kind, _class in _CLASSES.items():
    copyreg.pickle(_class, functools.partial(_reduce, _kind))
