"""Keep K well-spread representatives of a Pareto front: exactly, or with a certificate."""

import importlib
from typing import TYPE_CHECKING

from pf_archive import _stored as _stored

if TYPE_CHECKING:
    from pf_archive.archive import Archive
    from pf_archive.archiver import Archiver, KCenterArchiver, Selection, SumRadiiArchiver
    from pf_archive.clustering import Clustering, cluster
    from pf_archive.journal import read_journal
    from pf_archive.model_choice import CostTable, cost_table, elbow
    from pf_archive.points import Points
    from pf_archive.regions import region
    from pf_archive.reports import Report
    from pf_archive.shortlisting import Shortlist, shortlist
    from pf_archive.survival import select

__version__ = "0.1.0"

__all__ = [
    "Archive",
    "Archiver",
    "Clustering",
    "CostTable",
    "KCenterArchiver",
    "Points",
    "Report",
    "Selection",
    "Shortlist",
    "SumRadiiArchiver",
    "cluster",
    "cost_table",
    "elbow",
    "read_journal",
    "region",
    "select",
    "shortlist",
]

_MODULES = {
    "Archive": "archive",
    "Archiver": "archiver",
    "Clustering": "clustering",
    "CostTable": "model_choice",
    "KCenterArchiver": "archiver",
    "Points": "points",
    "Report": "reports",
    "Selection": "archiver",
    "Shortlist": "shortlisting",
    "SumRadiiArchiver": "archiver",
    "cluster": "clustering",
    "cost_table": "model_choice",
    "elbow": "model_choice",
    "read_journal": "journal",
    "region": "regions",
    "select": "survival",
    "shortlist": "shortlisting",
}


def __getattr__(name: str) -> object:
    """Load a name on first use. So workers start without numba, and only plots need matplotlib."""
    if name in _MODULES:
        globals()[name] = getattr(importlib.import_module(f"pf_archive.{_MODULES[name]}"), name)
        return globals()[name]
    if name in ("plot", "rules") or name in _MODULES.values():
        return importlib.import_module(f"pf_archive.{name}")
    raise AttributeError(f"module 'pf_archive' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
