"""Exact K-center selection, archives and intensification for DEAP."""

from pf_archive import _checks

_checks.require("deap", extra="deap", user=__name__)

import pf_archive._stored.kinds  # noqa: F401
from pf_archive_deap.algorithm import eaKCenter
from pf_archive_deap.frames import to_frame
from pf_archive_deap.hall_of_fame import KCenterHallOfFame
from pf_archive_deap.selection import selKCenter
from pf_archive_deap.state import KCenterState
from pf_archive_deap.variation import varIntensify

__all__ = [
    "KCenterHallOfFame",
    "KCenterState",
    "eaKCenter",
    "selKCenter",
    "to_frame",
    "varIntensify",
]
