"""All that a run remembers. An adapter stores one `run.Run`, and calls its `ask` and `tell`.

`pool` runs evaluations side by side. What runs inside a process of that pool is in `worker`, which
loads neither numba nor the search. So this file imports nothing.
"""

__all__ = [
    "breeding",
    "experience",
    "fitting",
    "history",
    "pending",
    "pool",
    "progress",
    "reports",
    "resuming",
    "run",
    "worker",
]
