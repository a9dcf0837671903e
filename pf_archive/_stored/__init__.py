"""How private classes are pickled, and how earlier formats are read.

A private object is stored as a call of `restore` with its kind, the number of the format, and its
fields by name. So its class can move. `kinds` lists those classes. Every migration lies here:
`runs` reads the runs of earlier formats, `holders` the adapters' objects that held them, and
`journals` earlier journals. This file loads none of them until they are needed.
"""

import functools
import importlib
import sys
from collections.abc import Mapping
from types import ModuleType

__all__ = ["FORMAT", "check_format", "holders", "journals", "kinds"]

FORMAT = 5

_FORMER_MODULES = {
    "pf_archive.curve": {"CurveArchiver": "archiver.even_steps.EvenStepArchiver"},
    "pf_archive.intensification": {
        "Intensifier": "_stored.runs.FirstIntensifier",
        "Order": "_stored.runs.FirstOrder",
        "Report": "reports.Report",
        "_Brood": "_stored.runs.FirstOffspring",
    },
    "pf_archive.intensification.report": {"Report": "reports.Report"},
    "pf_archive_pymoo.screening": {
        "CarefulEvaluator": "_stored.holders.ScreenedEvaluator",
        "Start": "_stored.holders.ScreenedStart",
    },
}
"""Released pickles name these modules. For each of their classes, this has today's."""


def restore(kind: str, version: int, fields: Mapping[str, object]) -> object:
    """Pickles name this function, so it keeps its name and its place."""
    check_format(kind, {"format": version})
    return importlib.import_module("pf_archive._stored.kinds").build(kind, version, fields)


def check_format(name: str, state: Mapping[str, object]) -> None:
    """Refuse a pickle that a later version wrote. Format 1 did not number them all."""
    if state.get("format", 1) not in range(1, FORMAT + 1):
        raise ValueError(
            f"this {name} was stored in format {state['format']!r}, and this pf_archive reads "
            f"formats up to {FORMAT}; upgrade pf_archive"
        )


def _find_former_class(former_module: str, name: str) -> object:
    if name not in _FORMER_MODULES[former_module]:
        raise AttributeError(f"module {former_module!r} has no attribute {name!r}")
    module, _, name = _FORMER_MODULES[former_module][name].rpartition(".")
    return getattr(importlib.import_module(f"pf_archive.{module}"), name)


for _name in _FORMER_MODULES:
    sys.modules[_name] = ModuleType(_name)
    vars(sys.modules[_name])["__getattr__"] = functools.partial(_find_former_class, _name)
