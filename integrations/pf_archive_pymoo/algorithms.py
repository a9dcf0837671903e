"""What an operator needs to know of the algorithm that it is given to."""

from typing import Any

from pf_archive._host import Run


def refuse(algorithm: Any, reasons: dict[str, str], message: str) -> None:
    """Raise `message`, filled with a name and its reason, if the algorithm is one so named."""
    for kind in type(algorithm).__mro__:
        if kind.__name__ in reasons and kind.__module__.startswith("pymoo."):
            raise TypeError(message.format(name=kind.__name__, reason=reasons[kind.__name__]))


def follow(run: Run, algorithm: Any) -> bool:
    """Begin `run` anew if the algorithm has begun anew, and say whether it has.

    A mating first hears of a run in its generation 2. That number also comes round in a run that
    resumes from a callback, so pymoo's start time tells them apart. Later, a new start time is only
    a user's way to renew a time limit.
    """
    start, generation = getattr(algorithm, "start_time", 0) or 0, getattr(algorithm, "n_iter", None)
    if generation is None:
        return False
    starting = not algorithm.is_initialized or (generation <= 2 and start != run.origin)
    anew = starting and run.origin is not None
    if anew:
        run.begin()
    run.origin = start
    return anew
