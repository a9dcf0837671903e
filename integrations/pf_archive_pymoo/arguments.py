"""pymoo swallows any keyword, so a misspelt or misplaced option would do nothing."""

import difflib
import inspect
import os
from collections.abc import Collection, Iterable

import numpy as np
from pymoo.core.algorithm import Algorithm

_HOMES = {
    "minimize_async": ("workers", "timeout", "executor"),
    "minimize or minimize_async": ("progress", "copy_algorithm", "copy_termination"),
    "KCenterNSGA2": ("noise", "capacity", "intensify"),
    "KCenterNSGA2 or intensify": (
        "journal",
        "screen",
        "archiver",
        "vectors",
        "log_variables",
        "rules",
    ),
    "intensify": ("share", "operator"),
    "KCenterTermination": ("tol", "n_max_evals"),
}
_HOME_OF = {option: home for home, options in _HOMES.items() for option in options}
_FORMER_KEYWORDS = {"pf"}
"""pymoo's own examples still pass this to `minimize`."""


def check_constructor_keywords(kind: type, given: Iterable[str]) -> None:
    """Refuse what none of the base classes of an algorithm takes."""
    _refuse_unknown(given, _list_parameters(kind, "__init__"), kind.__name__)


def check_setup_keywords(algorithm: Algorithm, given: Iterable[str]) -> None:
    """`setup` makes each keyword an attribute, which has an effect only if there is such a one."""
    kind = type(algorithm)
    known = {*dir(algorithm), *_list_parameters(kind, "setup"), *_list_parameters(kind, "_setup")}
    _refuse_unknown(given, known | _FORMER_KEYWORDS, "minimize, minimize_async or setup")


def check_sampling(sampling: object) -> None:
    if sampling is None or isinstance(sampling, np.ndarray) or callable(sampling):
        return
    is_table = hasattr(sampling, "columns") or isinstance(sampling, str | os.PathLike)
    way_out = "from_frame(table, problem)" if is_table else "numpy.array(designs)"
    raise TypeError(
        f"sampling takes a Population, an array or a Sampling, not a {type(sampling).__name__}; "
        f"write sampling={way_out}"
    )


def check_termination(termination: object) -> None:
    is_described = isinstance(termination, tuple | str)
    if not (termination is None or is_described or hasattr(termination, "has_terminated")):
        count = termination if isinstance(termination, int) else 200
        raise TypeError(
            f"termination takes a Termination or a tuple, not {termination!r}; write "
            f'("n_eval", {count}) or ("n_gen", {count})'
        )


def _list_parameters(kind: type, method: str) -> set[str]:
    functions = [vars(base)[method] for base in kind.__mro__[:-1] if method in vars(base)]
    parameters = (one for each in functions for one in inspect.signature(each).parameters.values())
    return {one.name for one in parameters if one.kind not in (one.VAR_KEYWORD, one.VAR_POSITIONAL)}


def _refuse_unknown(given: Iterable[str], known: Collection[str], taker: str) -> None:
    for name in given:
        if name in known:
            continue
        similar = difflib.get_close_matches(name, [*_HOME_OF, *known], n=1, cutoff=0.7)
        meant = similar[0] if similar else name
        advice = [] if meant == name else [f"did you mean {meant}=?"]
        if meant in _HOME_OF and meant not in known:
            advice.append(f"{meant}= belongs to {_HOME_OF[meant]}")
        way_out = " ".join(advice) or "to keep a value of your own, set it on the algorithm"
        raise TypeError(f"{name}= is no option of {taker}; {way_out}")
