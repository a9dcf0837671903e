"""Chooses among the points of a front. It knows no designs, and no run.

arguments  which problem a solver gets, and what it may use
front      from a user's rows to a checked, sorted, scaled and weighted front
solver     the exact kernels, for two objectives
many       the certified kernels, for 3 to 15
dispatch   the one place that chooses between those two
holding    what is behind an `Archive`
solutions  rows of objective values, each with its violation
"""

__all__ = ["arguments", "dispatch", "front", "holding", "solutions", "solver"]
