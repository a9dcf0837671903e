"""What runs inside a worker.

It imports nothing else of pf_archive, since numba and the solver take half a second to load.
"""
