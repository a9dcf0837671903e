"""Keep K well-spread representatives of a bi-objective Pareto front, exactly."""

from pf_archive.archiver import Archiver, KCenterArchiver, Selection, SumRadiiArchiver
from pf_archive.clustering import Clustering, cluster
from pf_archive.model_choice import CostTable, cost_table, elbow
from pf_archive.survival import select

__all__ = [
    "Archiver",
    "Clustering",
    "CostTable",
    "KCenterArchiver",
    "Selection",
    "SumRadiiArchiver",
    "cluster",
    "cost_table",
    "elbow",
    "select",
]
