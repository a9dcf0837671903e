"""Keeps the copies of a random generator from all drawing the same numbers."""

import hashlib
import pickle
import random
from typing import Any

import numpy as np

KINDS = (
    random.Random,
    np.random.RandomState,
    np.random.Generator,
    np.random.BitGenerator,
    np.random.SeedSequence,
)


def list_global() -> list[Any]:
    """Return the generators behind the functions of `random` and of `numpy.random`."""
    methods: tuple[Any, ...] = random.random, np.random.normal
    return [method.__self__ for method in methods]


def get_global(place: int) -> object:
    return list_global()[place]


def digest_state(generator: Any) -> bytes:
    return hashlib.sha256(pickle.dumps(_read_state(generator))).digest()


class Stream:
    """A worker's generator. With the same `origin` and `salt`, it draws the same numbers."""

    def __init__(self, generator: Any, origin: bytes | None = None) -> None:
        self._generator = generator
        self._first_state = digest_state(generator)
        self._origin = origin or self._first_state

    def branch(self, salt: bytes, *, is_noisy: bool) -> None:
        """Give the next evaluation numbers of its own.

        A problem that is not noisy may draw its fixed data on first use, and every worker has to
        draw the same. So there a generator is left alone until it has been used.
        """
        generator = self._generator
        if not is_noisy and digest_state(generator) == self._first_state:
            return
        seed = int.from_bytes(hashlib.sha256(self._origin + salt).digest(), "big")
        if isinstance(generator, random.Random):
            generator.seed(seed)
        elif isinstance(generator, np.random.SeedSequence):
            np.random.SeedSequence.__init__(generator, seed)
        elif isinstance(generator, np.random.RandomState):
            kind = getattr(np.random, _read_state(generator)["bit_generator"])
            generator.set_state(kind(seed).state)
        else:
            bits = getattr(generator, "bit_generator", generator)
            bits.state = type(bits)(seed).state


def _read_state(generator: Any) -> Any:
    if isinstance(generator, random.Random):
        return generator.getstate()
    if isinstance(generator, np.random.RandomState):
        return generator.get_state(legacy=False)
    return getattr(generator, "bit_generator", generator).state
