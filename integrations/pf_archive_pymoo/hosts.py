"""Checks of the problem and the algorithm that an operator is given to."""

from typing import Any

from pf_archive._host import checks


def check_problem(problem: Any) -> None:
    checks.two_objectives("the problem", problem.n_obj)


def refuse(algorithm: Any, reasons: dict[str, str], message: str) -> None:
    """Raise `message`, filled with a name and its reason, if the algorithm is one so named."""
    for kind in type(algorithm).__mro__:
        if kind.__name__ in reasons and kind.__module__.startswith("pymoo."):
            raise TypeError(message.format(name=kind.__name__, reason=reasons[kind.__name__]))
