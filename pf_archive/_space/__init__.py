"""The variables of a run: what a design may be, how it is known, and where a step lands."""
