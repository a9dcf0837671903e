"""Gives a worker's modules the settings of the script's."""

import contextlib
import functools
import importlib
import os
import pickle
import sys
import threading
from collections.abc import Iterator
from pathlib import PurePath
from typing import Any

from pf_archive._code import is_plain
from pf_archive._run.worker.generators import Stream
from pf_archive._run.worker.pickling import Findings, digest_setting
from pf_archive._run.worker.settings import LARGE, Place, Setting, Settings

_MISSING = object()
_lock = threading.Lock()
_adopted: dict[Place, tuple[bytes, list[Stream]]] = {}
"""For each place, the run and the digest of its setting, and the generators that this holds."""
_scratch_names: list[bytes] = []
"""The names of the temporary files and folders that this process's imports have made."""
_is_importing = False


class LargeSettingNeeded(Exception):
    """A value that was not sent, for its size, differs from the worker's own."""


def adopt_settings(settings: Settings, run: str, script_id: int) -> list[Stream]:
    """Import the modules, and change what differs. Return the random generators in them.

    A setting that the script has not changed again is passed over, so a worker keeps its caches.
    """
    with _lock:
        os.environ.update(settings.environment)
        prepared = set(sys.modules)
        with _note_scratch():
            for name in dict.fromkeys(place[0] for place in settings.values):
                # If the evaluation really needs a module that is missing, it says so itself.
                with contextlib.suppress(ModuleNotFoundError):
                    importlib.import_module(name)
        streams = []
        for place, setting in settings.values.items():
            if place[0] not in sys.modules:
                continue
            digest = run.encode() + setting.digest
            if place not in _adopted or _adopted[place][0] != digest:
                is_prepared = place[0] in prepared and place not in _adopted
                _adopted[place] = digest, _adopt(place, setting, script_id, is_prepared)
            streams += _adopted[place][1]
        return streams


def _adopt(place: Place, setting: Setting, script_id: int, is_prepared: bool) -> list[Stream]:
    """`is_prepared` tells whether the executor's own set-up may have filled this place."""
    owner = functools.reduce(_get_member, place[1:-1], sys.modules[place[0]])
    own = _get_member(owner, place[-1])
    if not setting.digest or owner is _MISSING:
        is_private = any(str(key).startswith("_") for key in place[1:])
        if type(own).__name__ != setting.kind and not is_private:
            raise TypeError(
                f"{'.'.join(map(str, place))} is a {setting.kind} in your script, which cannot be "
                "sent to other processes. Make it in its module or inside your function, or use "
                "threads with executor=ThreadPoolExecutor(...)"
            )
        return []
    findings, own_digest, own_pickled = Findings(), b"", b""
    with contextlib.suppress(Exception):
        own_digest, own_pickled = digest_setting(own, findings, LARGE)
    # An equal value stays, since other objects may know it by its identity.
    if own is _MISSING or own_digest != setting.digest:
        if not setting.pickled:
            raise LargeSettingNeeded
        value = pickle.loads(setting.pickled)
        is_built_here = value is None and is_prepared and not is_plain(own)
        is_scratch = any(name in own_pickled for name in _scratch_names)
        if own is _MISSING or not (is_built_here or is_scratch or _is_id(own, value, script_id)):
            _set_member(owner, place[-1], value)
            findings = Findings()
            digest_setting(value, findings)
    return list(map(Stream, findings.generators))


def _is_id(own: object, scripts: object, script_id: int) -> bool:
    """Tell whether two values differ only by the id of their process, as names of files may."""
    if not isinstance(own, int | str | PurePath):
        return False
    return str(own) != str(scripts) == str(own).replace(str(os.getpid()), str(script_id))


def _get_member(owner: Any, key: Any) -> Any:
    return owner.get(key, _MISSING) if isinstance(owner, dict) else getattr(owner, key, _MISSING)


def _set_member(owner: Any, key: Any, value: object) -> None:
    if isinstance(owner, dict):
        owner[key] = value
    else:
        setattr(owner, key, value)


@contextlib.contextmanager
def _note_scratch() -> Iterator[None]:
    """A module that makes a temporary folder means each process to have one of its own."""
    global _is_importing
    _listen()
    _is_importing = True
    try:
        yield
    finally:
        _is_importing = False


@functools.cache
def _listen() -> None:
    def note(event: str, arguments: tuple[Any, ...]) -> None:
        if _is_importing and event in ("tempfile.mkdtemp", "tempfile.mkstemp"):
            _scratch_names.append(os.fsencode(os.path.basename(arguments[0])))

    sys.addaudithook(note)
