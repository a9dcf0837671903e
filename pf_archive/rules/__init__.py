"""Rules on designs that bounds cannot state. A run takes a list of them as ``rules=``.

Each names its variables by their names, or by their positions from 0.
"""

from pf_archive.rules.only_if import OnlyIf
from pf_archive.rules.require import Require
from pf_archive.rules.step import Step
from pf_archive.rules.sum import Sum

__all__ = ["OnlyIf", "Require", "Step", "Sum"]
