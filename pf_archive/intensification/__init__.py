"""Breeding around a front's isolated points and extremes, for any framework.

For each batch of children, `engine` asks three questions.

- Where to search: `targets` picks parents in the population, and `elites` among the best ever seen.
- How: `moves` makes children, by steps in the run's space or by the run's own operators.
- How much: `credit` shares the batch among the moves and the framework's own mating, by the
  `leads` of their earlier children.

Every child then passes the `gate`. docs/intensification.md has the reasons.
"""

from pf_archive import _stored
from pf_archive.intensification.report import Report

__all__ = ["Report"]

__getattr__ = _stored.provide_former_names(__name__)
