"""All that an adapter needs beyond the public names."""

from pf_archive import _checks as checks
from pf_archive import _stored as stored
from pf_archive._arrays import Floats
from pf_archive._front.rows import finite_rows
from pf_archive._history.memory import candidates, fitted, remember
from pf_archive.archiver import resolve
from pf_archive.archiver.even_steps import resolve_for_history
from pf_archive.intensification.box import Box, vector_table
from pf_archive.intensification.engine import Intensifier
from pf_archive.intensification.host import SHARE, Host, check_options
from pf_archive.intensification.members import Members
from pf_archive.intensification.targets import Standing
from pf_archive.survival import survive

__all__ = [
    "SHARE",
    "Box",
    "Floats",
    "Host",
    "Intensifier",
    "Members",
    "Standing",
    "candidates",
    "check_options",
    "checks",
    "finite_rows",
    "fitted",
    "remember",
    "resolve",
    "resolve_for_history",
    "stored",
    "survive",
    "vector_table",
]
