"""All that an adapter needs beyond the public names."""

from pf_archive import _checks as checks
from pf_archive import _stored as stored
from pf_archive._arrays import Floats
from pf_archive._front import finite_rows, usable_rows
from pf_archive._history.memory import candidates, remember, resolve_for_history
from pf_archive.archiver import resolve
from pf_archive.survival import survive

__all__ = [
    "Floats",
    "candidates",
    "checks",
    "finite_rows",
    "remember",
    "resolve",
    "resolve_for_history",
    "stored",
    "survive",
    "usable_rows",
]
