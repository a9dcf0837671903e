"""Pickles what passes between a run and its workers, including lambdas and a script's classes."""

import copyreg
import io
import marshal
import random
import sys
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from _pf_archive_worker import generators


class Findings:
    """What pickling has come across."""

    def __init__(self) -> None:
        self.modules: set[str] = set()
        """The names of those that a worker will import."""
        self.code: list[CodeType] = []
        """That of the functions which travel whole, as those of a script do."""
        self.generators: list[Any] = []


class _Pickler(cloudpickle.Pickler):
    findings: Findings

    def reducer_override(self, value: Any) -> object:
        if isinstance(value, CodeType):
            self.findings.code.append(value)
            # cloudpickle would drop a script's file name, and so the source lines of a traceback.
            return marshal.loads, (marshal.dumps(value),)
        if isinstance(value, type) and type(value) in copyreg.dispatch_table:
            # DEAP registers how its classes are pickled, and cloudpickle's own way fails on them.
            return NotImplemented
        if isinstance(value, generators.KINDS):
            for place, shared in enumerate(generators.list_global()):
                if value is shared:
                    # A copy would part `random.seed` from `random.gauss`.
                    return generators.get_global, (place,)
            if not isinstance(value, random.SystemRandom):
                self.findings.generators.append(value)
        reduced = super().reducer_override(value)
        if isinstance(value, ModuleType) and value.__name__ in sys.modules:
            self.findings.modules.add(value.__name__)
        elif isinstance(value, type | FunctionType) and reduced is NotImplemented:
            self.findings.modules.add(value.__module__)
        elif not isinstance(value, type):
            _refuse_lost_attributes(value)
        return reduced


def pickle_for_worker(value: object, findings: Findings | None = None) -> bytes:
    buffer = io.BytesIO()
    pickler = _Pickler(buffer)
    pickler.findings = findings or Findings()
    pickler.dump(value)
    return buffer.getvalue()


def _refuse_lost_attributes(value: object) -> None:
    """pymoo's problems send None for the attributes that they name. Some can build them anew."""
    attributes = getattr(value, "__dict__", {})
    excluded = attributes.get("exclude_from_serialization") or ()
    lost = [name for name in excluded if attributes.get(name) is not None]
    if lost and not hasattr(type(value), "__setstate__"):
        raise TypeError(
            f"exclude_from_serialization would leave a worker with None for {', '.join(lost)}"
        )
