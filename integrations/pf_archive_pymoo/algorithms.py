"""Ways to reach into pymoo's objects, and to refuse the algorithms that cannot take our parts."""

import contextlib
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, SupportsIndex

from pymoo.core.algorithm import Algorithm


def refuse_unsupported(
    algorithm: Algorithm | None, reasons: Mapping[str, str], message: str
) -> None:
    """Raise `message`, filled with a name and its reason, if the algorithm is one so named."""
    for kind in type(algorithm).__mro__:
        if kind.__name__ in reasons and kind.__module__.startswith("pymoo."):
            raise TypeError(message.format(name=kind.__name__, reason=reasons[kind.__name__]))


class Mixin:
    """Its methods can be put before those of an object's own class."""

    @classmethod
    def mix_into(cls, target: object) -> None:
        if not isinstance(target, cls):
            bases: tuple[type, type] = cls, type(target)
            target.__class__ = derive_class(*bases)

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[object, ...]:
        """No module holds a derived class, so a pickle names its bases."""
        reduced: Any = super().__reduce_ex__(protocol)
        is_derived = "_is_derived" in vars(type(self))
        return (create_mixed, type(self).__bases__, *reduced[2:]) if is_derived else reduced


def create_mixed(mixin: type, original: type) -> object:
    """Return a blank object for pickle to fill. Stored runs name this function."""
    return object.__new__(derive_class(mixin, original))


@cache
def derive_class(mixin: type, original: type) -> type:
    return type(original.__name__, (mixin, original), {"_is_derived": True})


@contextlib.contextmanager
def swapped(target: Any, **attributes: object) -> Iterator[None]:
    """Set attributes of an object for a while, and of any that it wraps in pymoo's manner."""
    targets = list_wrapped(target)
    originals = [{name: getattr(one, name) for name in attributes} for one in targets]
    try:
        for one in targets:
            vars(one).update(attributes)
        yield
    finally:
        for one, original in zip(targets, originals, strict=True):
            vars(one).update(original)


def list_wrapped(target: Any) -> list[Any]:
    targets = [target]
    while (inner := getattr(targets[-1], "__object__", None)) is not None:
        if any(inner is one for one in targets):
            break
        targets.append(inner)
    return targets
