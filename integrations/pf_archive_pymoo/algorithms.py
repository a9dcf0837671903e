"""Refuses the algorithms of pymoo that cannot work with one of our parts."""

from collections.abc import Mapping

from pymoo.core.algorithm import Algorithm


def refuse_unsupported(
    algorithm: Algorithm | None, reasons: Mapping[str, str], message: str
) -> None:
    """Raise `message`, filled with a name and its reason, if the algorithm is one so named."""
    for kind in type(algorithm).__mro__:
        if kind.__name__ in reasons and kind.__module__.startswith("pymoo."):
            raise TypeError(message.format(name=kind.__name__, reason=reasons[kind.__name__]))
