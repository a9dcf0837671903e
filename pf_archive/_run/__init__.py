"""A run, and the one driver that evaluates its trials. docs/contributing.md follows the calls.

run, state            a run, and all that it remembers. `asking` and `telling` are its two halves
opening, reading      how it opens its journal, and how it reads a result
selectors, noisy      who competes for the next population
recognising           which trial a framework's individual stands for
starting, resuming    the first population, and going on from a journal or an exception
driver, loop          the loop of generations, and what an adapter lends to it
hosted                the same steps for a framework that owns its loop
supply                the same for one that keeps its own trials, and has no generations
dispatcher, controls  handing trials to `evaluators`, and who is to blame

`pool` evaluates side by side. What runs inside a process of that pool is in `worker`, which loads
neither numba nor the search. So this file imports nothing.
"""

__all__ = [
    "breeding",
    "dispatcher",
    "driver",
    "evaluators",
    "experience",
    "fitting",
    "history",
    "hosted",
    "loop",
    "noisy",
    "opening",
    "origins",
    "pool",
    "progress",
    "recognising",
    "reports",
    "resuming",
    "run",
    "selectors",
    "starting",
    "supply",
    "worker",
]
