"""Pickles what passes between a run and its workers, including lambdas and a script's classes."""

import copyreg
import hashlib
import io
import marshal
import mmap
import pickle
import random
import sys
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle
import numpy as np

from pf_archive._run.worker import generators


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
            # Later versions of marshal give other bytes whenever a count of references changes.
            return marshal.loads, (marshal.dumps(value, 2),)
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


class _SettingPickler(_Pickler):
    def reducer_override(self, value: Any) -> object:
        if type(value) is np.memmap and isinstance(value.base, mmap.mmap) and value.mode != "c":
            # The file may be far larger than the memory, and the worker's import maps it too.
            mode, order = "r" if value.mode == "r" else "r+", "F" if np.isfortran(value) else "C"
            return np.memmap, (value.filename, value.dtype, mode, value.offset, value.shape, order)
        return super().reducer_override(value)


class _Digester:
    """Takes the place of a file, and keeps what is written only up to a limit."""

    def __init__(self, limit: float) -> None:
        self.digest, self.buffer, self.room = hashlib.sha256(), io.BytesIO(), limit

    def write(self, data: Any) -> None:
        view = data.raw() if isinstance(data, pickle.PickleBuffer) else data
        self.digest.update(view)
        self.room -= len(view)
        if self.room >= 0:
            self.buffer.write(view)


def digest_setting(value: object, findings: Findings, limit: float = 0) -> tuple[bytes, bytes]:
    """Return the digest of a value's pickle, and that pickle unless it passes the limit."""
    file = _Digester(limit)
    pickler = _SettingPickler(file)
    pickler.findings = findings
    pickler.dump(value)
    return file.digest.digest(), file.buffer.getvalue() if file.room >= 0 else b""


def _refuse_lost_attributes(value: object) -> None:
    """pymoo's problems send None for the attributes that they name. Some can build them anew."""
    attributes = getattr(value, "__dict__", {})
    excluded = attributes.get("exclude_from_serialization") or ()
    lost = [name for name in excluded if attributes.get(name) is not None]
    if lost and not hasattr(type(value), "__setstate__"):
        raise TypeError(
            f"exclude_from_serialization would leave a worker with None for {', '.join(lost)}"
        )
