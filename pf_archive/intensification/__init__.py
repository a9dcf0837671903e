"""Breeding around a front's isolated points and extremes, for any framework.

Each generation, `engine` asks

- where to search: `targets` picks parents in the population, `pools` among the best seen in a few
  directions, and `stepping_stones` among the best seen if constraints are ignored;
- how: `moves` holds one way of making children a file;
- how much: `credit` shares the offspring among the moves and the framework's own mating.

A framework supplies a `host.Host`. docs/intensification.md has the reasons and the measurements.
"""

from pf_archive import _stored
from pf_archive.intensification.report import Report

__all__ = ["Report"]

__getattr__ = _stored.former_names(__name__)
