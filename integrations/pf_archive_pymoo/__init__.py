"""Exact K-center survival, archives and intensification for pymoo."""

from pf_archive import _checks

_checks.require("pymoo", extra="pymoo", user=__name__)

import pf_archive._stored.kinds  # noqa: F401
from pf_archive_pymoo.archive import KCenterArchive
from pf_archive_pymoo.frames import from_frame, to_frame
from pf_archive_pymoo.intensification import evaluations, intensification_reports, intensify
from pf_archive_pymoo.nsga2 import KCenterNSGA2
from pf_archive_pymoo.survival import KCenterSurvival
from pf_archive_pymoo.termination import KCenterTermination
from pf_archive_pymoo.workers import minimize_async

__all__ = [
    "KCenterArchive",
    "KCenterNSGA2",
    "KCenterSurvival",
    "KCenterTermination",
    "evaluations",
    "from_frame",
    "intensification_reports",
    "intensify",
    "minimize_async",
    "to_frame",
]
