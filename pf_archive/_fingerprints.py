"""A fingerprint of a function: the user's own code, and the data that this refers to.

It is the same in every process. Installed code counts by its name alone. It cannot see a file that
the function reads. Where it is in doubt it changes, since that costs only two controls.
"""

import contextlib
import functools
import hashlib
import importlib.util
import os
import random
import sys
import uuid
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from pf_archive._code import LIBRARIES, SCALARS, is_installed, is_own, is_plain, read_code

_MOST_OBJECTS = 200_000
"""A function that refers to more objects gets a fingerprint that equals no other."""
_WITHOUT_CONTENT = random.Random, np.random.Generator, np.random.RandomState
"""The state of a generator says nothing of the problem."""


def take_fingerprint(value: object, *, classes: bool = True) -> str:
    """Without `classes`, an object counts by its attributes, and not by its methods."""
    digest, places, alive = hashlib.sha256(), dict[int, int](), list[object]()
    stack = [value]
    while stack:
        part = stack.pop()
        if type(part) in (*SCALARS, bytes) or (type(part) in (tuple, list) and is_plain(part)):
            digest.update(part if type(part) is bytes else _print(part))
        elif (place := places.setdefault(id(part), len(alive))) < len(alive):
            digest.update(b"again %d" % place)
        elif place >= _MOST_OBJECTS:
            return uuid.uuid4().hex
        else:
            alive.append(part)
            digest.update(_name(type(part)).encode())
            # A proxy may raise at any question, and a lock or a file has no content to give.
            with contextlib.suppress(Exception):
                parts = _list_parts(part, classes)
                stack += [*parts, len(parts)]
    return digest.hexdigest()[:32]


def list_names(kinds: Iterable[type]) -> set[str]:
    """Return the names that the methods of some classes use, but for their constructors."""
    methods = [one for kind in kinds for name, one in vars(kind).items() if name != "__init__"]
    codes = [one.__code__ for one in methods if isinstance(one, FunctionType)]
    return {name for code in codes for name in _list_names(code)}


def _list_parts(value: Any, classes: bool) -> list[object]:
    if isinstance(value, FunctionType) and _is_users(value.__globals__.get("__name__")):
        return _list_function_parts(value)
    if isinstance(value, type) and classes and _is_users(value.__module__):
        return [value.__name__, value.__bases__, *_list_members(vars(value))]
    if isinstance(value, ModuleType):
        return [value.__name__, *(_list_members(vars(value)) if is_own(value.__name__) else ())]
    if isinstance(value, CodeType):
        return [value.co_code, value.co_names, value.co_consts]
    if isinstance(value, property):
        return [value.fget]
    if isinstance(value, functools.partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, _WITHOUT_CONTENT):
        return []
    if isinstance(value, type):
        return [_name(value)]
    # This finds the user's function behind a decorator, also one of numba's.
    wrapped = [value.__wrapped__] if hasattr(value, "__wrapped__") and callable(value) else []
    if isinstance(value, FunctionType):
        return [_name(value), *wrapped, *_list_closure(value)]
    return wrapped if wrapped and not _is_users(type(value).__module__) else _list_content(value)


def _list_content(value: Any) -> list[object]:
    if type(value) in (list, tuple):
        return list(value)
    if type(value) is dict:
        return [part for pair in value.items() for part in pair]
    if type(value) in (set, frozenset):
        return sorted(value, key=repr)
    if isinstance(value, np.memmap):
        return [str(value.filename), os.path.getmtime(value.filename or ""), value.shape]
    if type(value) is np.ndarray and not value.dtype.hasobject:
        content = np.ascontiguousarray(value).reshape(-1).view(np.uint8)
        return [value.dtype.str, value.shape, hashlib.sha256(content.data).digest()]
    if isinstance(value, classmethod):
        return [value.__func__]
    # An object's own way to be pickled may leave out what the function uses.
    is_users = _is_users(type(value).__module__)
    parts = [type(value), getattr(value, "__dict__", None) if is_users else None]
    with contextlib.suppress(Exception):
        reduced = value.__reduce_ex__(4)
        parts += [list(one) if isinstance(one, Iterator) else one for one in reduced]
    return parts


def _list_function_parts(function: FunctionType) -> list[object]:
    code, known = function.__code__, function.__globals__
    names = sorted(_list_names(code))
    imported, texts = read_code(code)
    return [
        code,
        function.__defaults__,
        function.__kwdefaults__,
        vars(function),
        *_list_closure(function),
        *(known[name] for name in names if name in known and not name.startswith("__")),
        *(os.environ.get(text) for text in sorted(texts & os.environ.keys())),
        *map(_find_module, sorted(imported)),
    ]


def _list_closure(function: FunctionType) -> list[object]:
    contents = []
    for cell in function.__closure__ or ():
        with contextlib.suppress(ValueError):
            contents.append(cell.cell_contents)
    return contents


def _find_module(name: str) -> object:
    """A module that a function imports only when it is called counts by its source."""
    if name in sys.modules:
        return sys.modules[name]
    top = name.partition(".")[0]
    spec = importlib.util.find_spec(top) if top.isidentifier() and top not in LIBRARIES else None
    if spec is None or not spec.has_location or is_installed(str(spec.origin)):
        return name
    origin = Path(str(spec.origin))
    files = sorted(origin.parent.rglob("*.py")) if spec.submodule_search_locations else [origin]
    return list(map(Path.read_bytes, files))


def _list_members(members: Mapping[str, object]) -> list[object]:
    """Of the members that Python names, only the methods say anything."""
    return [
        (name, value)
        for name, value in list(members.items())
        if isinstance(value, FunctionType) or not name.startswith(("__", "_abc_"))
    ]


def _list_names(code: CodeType) -> set[str]:
    inner = [one for one in code.co_consts if isinstance(one, CodeType)]
    return set(code.co_names).union(*map(_list_names, inner))


def _is_users(module_name: object) -> bool:
    """Code that was run from a text, as in some notebooks, belongs to no module."""
    return module_name == "__main__" or module_name not in sys.modules or is_own(str(module_name))


def _name(definition: Any) -> str:
    return f"{definition.__module__} {definition.__qualname__}"


def _print(value: object) -> bytes:
    try:
        return ascii(value).encode() + b" "
    except ValueError:
        # Python refuses to print an integer of thousands of digits.
        return uuid.uuid4().bytes
