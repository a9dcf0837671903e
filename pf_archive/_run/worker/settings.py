"""Finds the settings of the modules that an evaluation uses, as the script has left them.

A worker imports those modules afresh, and would otherwise compute with their defaults. A setting is
a value in a module, in one of its classes, or among the defaults of one of its functions. Of an
installed package, only the public numbers and texts count.
"""

import contextlib
import enum
import functools
import inspect
import os
import sys
from types import FunctionType, SimpleNamespace
from typing import Any, NamedTuple

from pf_archive._code import LIBRARIES, SCALARS, is_own, is_plain, read_code
from pf_archive._run.worker.pickling import Findings, digest_setting

Place = tuple[Any, ...]
"""The name of a module, and then the attributes or keys that lead to a value."""

LARGE = 1e6
"""A value of more bytes is sent only if a worker asks for it."""


class Setting(NamedTuple):
    digest: bytes
    """It is empty for a value that cannot be sent, such as a lock or a connection."""
    pickled: bytes
    """It is empty for a large value too, which a worker's own import has probably loaded."""
    kind: str
    """The name of the value's class."""


class Settings(NamedTuple):
    values: dict[Place, Setting]
    environment: dict[str, str]
    """The variables that the script has set, and that the evaluation's code names."""


def collect_settings(findings: Findings, largest: float) -> Settings:
    """Return those of the modules that pickling has found, and of all that they lead to.

    Of a value with more than `largest` bytes, only the digest is kept.
    """
    collector = _Collector(findings, largest)
    visited: set[str] = set()
    texts: set[str] = set()
    while findings.code or findings.modules - visited:
        while findings.code:
            imported, named = read_code(findings.code.pop())
            findings.modules |= imported
            texts |= named
        for name in sorted(findings.modules - visited):
            visited.add(name)
            collector.add_module(name)
    return Settings(dict(sorted(collector.values.items(), key=_order)), _list_changed(texts))


class _Collector:
    def __init__(self, findings: Findings, largest: float) -> None:
        self._findings, self._largest = findings, largest
        self._opened: set[int] = set()
        self.values: dict[Place, Setting] = {}

    def add_module(self, name: str) -> None:
        if is_own(name):
            self._add_members((name,), sys.modules[name])
        elif name in sys.modules and name.partition(".")[0] not in {"__main__", *LIBRARIES}:
            for key, value in list(vars(sys.modules[name]).items()):
                if not key.startswith("_") and is_plain(value):
                    self._add((name, key), value)

    def _add_members(self, place: Place, owner: object) -> None:
        if id(owner) in self._opened:
            return
        self._opened.add(id(owner))
        for key, value in list((owner if isinstance(owner, dict) else vars(owner)).items()):
            if type(key) in SCALARS and not str(key).startswith(("__", "_abc_")):
                # A proxy may raise at any question, and holds no value of its own.
                with contextlib.suppress(Exception):
                    self._add_member((*place, key), value)

    def _add_member(self, place: Place, value: Any) -> None:
        """A definition is the same on a worker, so only what it holds is a setting."""
        is_defined_here = _is_defined_at(place, value)
        if isinstance(value, type) and is_defined_here:
            if not issubclass(value, enum.Enum):
                self._add_members(place, value)
        elif isinstance(value, property | functools.cached_property):
            self._add_code(value.fget if isinstance(value, property) else value.func)
        elif is_defined_here:
            self._add_code(value)
            for name in ("__defaults__", "__kwdefaults__"):
                if isinstance(value, FunctionType) and getattr(value, name):
                    self._add((*place, name), getattr(value, name))
        elif not inspect.isdatadescriptor(value):
            self._add(place, value)

    def _add(self, place: Place, value: object) -> None:
        try:
            digest, pickled = digest_setting(value, self._findings, self._largest)
        except Exception:
            digest = pickled = b""
            # Beside its lock or its handle, an object may hold settings that can be sent.
            is_record = isinstance(value, SimpleNamespace) or is_own(type(value).__module__)
            if isinstance(value, dict) or (is_record and hasattr(value, "__dict__")):
                self._add_members(place, value)
        self.values[place] = Setting(digest, pickled, type(value).__name__)

    def _add_code(self, function: Any) -> None:
        function = inspect.unwrap(function)
        if isinstance(function, FunctionType):
            self._findings.code.append(function.__code__)
            if read_code(function.__code__)[0]:
                # A relative import names no package.
                self._findings.modules.add(function.__module__.partition(".")[0])


def _is_defined_at(place: Place, value: object) -> bool:
    is_definition = isinstance(value, type | FunctionType | classmethod | staticmethod)
    if not (is_definition or "__wrapped__" in getattr(value, "__dict__", ())):
        return False
    origin = getattr(value, "__module__", None), getattr(value, "__name__", None)
    return origin == (place[0], place[-1])


def _list_changed(names: set[str]) -> dict[str, str]:
    """The rest of the environment belongs to this machine, and may hold secrets."""
    import psutil

    present = sorted(names & os.environ.keys())
    first = psutil.Process().environ() if present else {}
    return {name: os.environ[name] for name in present if os.environ[name] != first.get(name)}


def _order(item: tuple[Place, Setting]) -> list[str]:
    """An object comes before what it holds."""
    return list(map(str, item[0]))
