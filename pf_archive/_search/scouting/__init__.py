"""A run that has converged sends out scouts, one after another. Each is a search from a new start.

A scout has a goal of its own, and learns from its own children alone. So it is not drawn back to
the front that the population lies on. What it finds competes for survival like any other child.

    goal          What a scout minimises: one place along the front.
    scout         Its life: how it starts, learns and ends.
    distribution  How it searches among numbers.
    breeding      How its children are made.
"""
