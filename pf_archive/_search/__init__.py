"""Makes children, for any framework. An adapter lends it a `host`.

For each batch, `engine` asks three questions.

- Where to search: `targets` picks parents in the population's `ranking`, and `elites` among the
  best ever seen.
- How: `moves` makes children, by steps in the run's space or by the run's own operators.
- How much: `credit` shares the batch among the moves and the framework's own mating, by the
  `leads` of their earlier children.

The children gather in a `brood`, and then pass the `gate`. `chords` and `scouting` serve a run that
slows down, and `screening` and `noise` serve the options of those names.
"""

__all__ = [
    "brood",
    "chords",
    "credit",
    "elites",
    "engine",
    "families",
    "gate",
    "groups",
    "host",
    "keeper",
    "leads",
    "moves",
    "noise",
    "point_operators",
    "ranking",
    "scouting",
    "screening",
]
