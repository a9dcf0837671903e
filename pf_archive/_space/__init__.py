"""The variables of a run: what a design may be, how it is known, and where a step lands."""

__all__ = [
    "choices",
    "conditions",
    "digests",
    "logarithms",
    "margins",
    "naming",
    "placement",
    "rule_placement",
    "rulebook",
    "scales",
    "tables",
    "variables",
]
