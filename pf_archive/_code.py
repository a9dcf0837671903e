"""Tells the user's own code from installed code, and what some code refers to."""

import dis
import functools
import sys
from pathlib import Path
from types import CodeType

LIBRARIES = frozenset(
    {"cloudpickle", "deap", "numpy", "pandas", "pymoo", "scipy"}
    | {"pf_archive", "pf_archive_deap", "pf_archive_optuna", "pf_archive_pymoo"}
    | sys.stdlib_module_names
)
"""These hold no settings of a problem."""
SCALARS = (bool, int, float, complex, str, type(None))


def is_plain(value: object) -> bool:
    """Tell whether it is a number or a text, or a list, tuple or dict of such."""
    if type(value) is dict:
        value = [*value, *value.values()]
    if type(value) is list or type(value) is tuple:
        return all(type(one) in SCALARS for one in value)
    return type(value) in SCALARS


def is_own(module_name: str) -> bool:
    """Tell whether a module is one of the user's own files: not the script, and not installed."""
    module = sys.modules.get(module_name)
    if module is None or module_name.partition(".")[0] in {"__main__", *LIBRARIES}:
        return False
    attributes = vars(module)
    path = attributes.get("__file__") or next(iter(attributes.get("__path__", ())), None)
    return path is not None and not is_installed(path)


def is_installed(path: str) -> bool:
    return not {"site-packages", "dist-packages"}.isdisjoint(Path(path).parts)


@functools.lru_cache(maxsize=4096)
def read_code(code: CodeType) -> tuple[frozenset[str], frozenset[str]]:
    """Return the modules that some code imports when it runs, and the texts that it holds."""
    steps = dis.get_instructions(code)
    imported = {step.argval for step in steps if step.opname == "IMPORT_NAME"}
    texts = {one for one in code.co_consts if isinstance(one, str)}
    if "import_module" in code.co_names:
        imported |= texts
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            more_imported, more_texts = read_code(inner)
            imported |= more_imported
            texts |= more_texts
    return frozenset(imported), frozenset(texts)
