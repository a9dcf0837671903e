"""The variables of a run: what a design may be, how it is known, and where a step lands."""

__all__ = [
    "choices",
    "digests",
    "log_placement",
    "logarithms",
    "margins",
    "placement",
    "scales",
    "tables",
    "variables",
]
