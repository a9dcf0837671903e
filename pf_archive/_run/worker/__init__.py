"""What runs inside a worker.

It imports nothing of the search, since numba and the solver take half a second to load.
"""
