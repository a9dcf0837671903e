"""Evaluates one design in each framework's manner. It lies here, so that no worker loads numba."""

import contextlib
import pickle
import traceback
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from pf_archive._run.worker.pickling import pickle_for_worker
from pf_archive._run.worker.tasks import Failure


def _keep_sendable(outputs: Mapping[str, object]) -> dict[str, object]:
    """An output that cannot be pickled must not hide why its evaluation has failed."""
    sendable = {}
    for name, value in outputs.items():
        with contextlib.suppress(Exception):
            pickle_for_worker(value)
            sendable[name] = value
    return sendable


@dataclass
class Raised:
    error: Exception
    trace: str
    outputs: Mapping[str, object]

    def restore(self) -> Exception:
        """An exception from another process has lost its traceback, so that becomes its cause."""
        if self.error.__traceback__ is None:
            self.error.__cause__ = RuntimeError(self.trace)
        return self.error


@dataclass
class Catching:
    """A function for a user's own pool, whose map would drop all results for one exception."""

    function: Callable[[Any], object]

    def __call__(self, argument: object) -> object:
        try:
            return self.function(argument)
        except Exception as error:
            trace = "".join(traceback.format_exception(error))
            return Raised(error, trace, _keep_sendable(find_outputs(error)))


def evaluate_problem(evaluate: Callable[[Any], object], X: object) -> object:
    """Call the method `evaluate` of a pymoo problem."""
    try:
        return evaluate(X)
    except Exception as error:
        return replace(Failure.describe(error), outputs=_keep_sendable(find_outputs(error)))


def find_outputs(error: BaseException) -> dict[str, object]:
    """Return the further outputs that a pymoo problem had set when it raised."""
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    own = [one for one in frames if one.f_globals.get("__name__") == "pymoo.core.problem"]
    out = own[-1].f_locals.get("out", {}) if own else {}
    return {name: value for name, value in out.items() if name not in ("F", "G", "H")}


class Evaluated(NamedTuple):
    """It holds no individual, since unpickling one replaces its class in DEAP's `creator`."""

    values: Sequence[float] | None
    genes: object | None
    """They are None unless the evaluation has changed them, as a repair would."""
    attributes: dict[str, object]
    """Those that the evaluation has set or changed."""
    removed: set[str]
    fitness_attributes: dict[str, object]


def evaluate_individual(evaluate: Callable[[Any], Any], individual: Any) -> Evaluated | Failure:
    """Evaluate a copy of one of DEAP's individuals, and find what that has changed on it."""
    old_genes = _freeze(_read_genes(individual))
    before = {name: _freeze(one) for name, one in _read_attributes(individual).items()}
    try:
        values = evaluate(individual)
    except Exception as error:
        outputs = _keep_sendable(_read_changed(individual, before))
        return replace(Failure.describe(error), outputs=outputs)
    genes = _read_genes(individual)
    return Evaluated(
        values,
        None if _freeze(genes) == old_genes else genes,
        _read_changed(individual, before),
        before.keys() - _read_attributes(individual),
        {name: value for name, value in vars(individual.fitness).items() if name != "wvalues"},
    )


def _read_changed(individual: object, before: Mapping[str, object]) -> dict[str, object]:
    attributes = _read_attributes(individual).items()
    return {name: one for name, one in attributes if _freeze(one) != before.get(name)}


def _read_genes(individual: Any) -> object | None:
    if isinstance(individual, Mapping):
        return dict(individual)
    if hasattr(individual, "tolist"):
        return list(individual.tolist())
    return list(individual) if isinstance(individual, Collection) else None


def _read_attributes(individual: object) -> dict[str, object]:
    attributes = getattr(individual, "__dict__", {})
    return {name: value for name, value in attributes.items() if name != "fitness"}


def _freeze(value: object) -> bytes | int:
    """A value that cannot be pickled is known by its identity."""
    try:
        return pickle.dumps(value)
    except Exception:
        return id(value)
