"""What runs inside a worker of pf_archive.

It is a package of its own so that a worker starts without importing numba and the solver, which
takes half a second each time.
"""
