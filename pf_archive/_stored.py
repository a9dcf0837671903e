"""Every pickle format and migration, and the class paths that released pickles name.

Format 1 stored private objects under their class paths. Since format 2 each is a call of `restore`
with a kind and plain state, so that its class can move. Format 3 holds all of a run as one "run",
where the others have an "intensifier" and the front beside it.
"""

import importlib
import sys
from collections import namedtuple
from collections.abc import Callable
from operator import attrgetter
from types import ModuleType
from typing import Any

FORMAT = 3

_KINDS = {
    "run": ("_run.run", "Run.restored"),
    "intensifier": ("_run.run", "Run.restored"),
    "history": ("_run.history", "History"),
    "history archiver": ("archiver.even_steps", "EvenStepArchiver"),
    "faced weights": ("_front.weights", "WeightsInUserSenses"),
}
"""What builds each kind from its state, given as keywords."""


def check_format(name: str, state: dict[str, Any]) -> None:
    """Refuse a pickle that a later version wrote. Format 1 did not number them all."""
    if state.get("format", 1) not in range(1, FORMAT + 1):
        raise ValueError(
            f"this {name} was stored in format {state['format']!r}, and this pf_archive reads "
            f"formats up to {FORMAT}; upgrade pf_archive"
        )


def reduced(kind: str, state: dict[str, Any]) -> tuple[Any, ...]:
    """What a private class returns from `__reduce__`."""
    return restore, (kind, FORMAT, state)


def restore(kind: str, version: int, state: dict[str, Any]) -> Any:
    check_format(kind, {"format": version})
    return _builder(kind)(**state)


def _builder(kind: str) -> Any:
    module, name = _KINDS[kind]
    return attrgetter(name)(importlib.import_module(f"pf_archive.{module}"))


class _Intensifier1:
    """Takes the attributes of format 1's `Intensifier`."""


def as_run(stored: Any) -> Any:
    """An intensifier of format 1 or 2 as a run.

    Format 1's reports and pending children carry over. Its record of failed children steered rules
    that no longer exist; accounts and pools start afresh.
    """
    if not isinstance(stored, _Intensifier1):
        return stored
    old = vars(stored)
    brood = old["_brood"]
    if brood is not None:
        brood = brood.children, [order.operator for order in brood.orders], brood.isolated, None
    reports = [tuple(vars(report).values()) for report in old["reports"]]
    return _builder("run")(generation=old["_generation"], reports=reports, brood=brood)


_FORMER: dict[str, dict[str, Callable[[], Any]]] = {
    "pf_archive.curve": {"CurveArchiver": lambda: _builder("history archiver")},
    "pf_archive.intensification": {
        "Intensifier": lambda: _Intensifier1,
        "Order": lambda: namedtuple("Order", "parent mate operator step aim"),
        "_Brood": lambda: namedtuple("_Brood", "isolated children orders"),
    },
}


def former_names(module: str) -> Callable[[str], Any]:
    """A module's `__getattr__`, for the classes that format 1 looks for in it."""

    def find(name: str) -> Any:
        if name not in _FORMER[module]:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return _FORMER[module][name]()

    return find


sys.modules["pf_archive.curve"] = ModuleType("pf_archive.curve")
vars(sys.modules["pf_archive.curve"])["__getattr__"] = former_names("pf_archive.curve")
