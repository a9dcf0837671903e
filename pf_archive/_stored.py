"""Every pickle format and migration, and the class paths that released pickles name."""

import importlib
import sys
from types import ModuleType
from typing import Any

FORMAT = 1


def check_format(name: str, state: dict[str, Any]) -> None:
    """Refuse a pickle that a later version wrote."""
    if state.get("format") not in range(1, FORMAT + 1):
        raise ValueError(
            f"this {name} was stored in format {state.get('format')!r}, and this pf_archive reads "
            f"formats up to {FORMAT}; upgrade pf_archive"
        )


class _Curve(ModuleType):
    """Stands in for `pf_archive.curve`, where format 1 looks for the default archiver of a run."""

    @property
    def CurveArchiver(self) -> Any:
        return importlib.import_module("pf_archive._history.even_steps").EvenStepArchiver


sys.modules["pf_archive.curve"] = _Curve("pf_archive.curve")
