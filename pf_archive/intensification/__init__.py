"""Breeding around a front's isolated points and extremes, for any framework.

Each generation, `engine` asks

- where to search: `targets` picks parents in the population, and `pools` among the best ever seen;
- how: `moves` makes children, by steps within the run's `domain` or by its own operators;
- how much: `credit` shares the offspring among the moves and the framework's own mating.

Every child then passes the `gate`. A framework supplies a `host.Host`, and `_run` keeps what is
learnt. docs/intensification.md has the reasons.
"""

from pf_archive import _stored
from pf_archive.intensification.report import Report

__all__ = ["Report"]

__getattr__ = _stored.former_names(__name__)
