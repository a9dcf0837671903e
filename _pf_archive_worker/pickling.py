"""Pickles what passes between a run and its workers, including lambdas and a script's classes."""

import copyreg
import io
import marshal
from types import CodeType

import cloudpickle


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, value: object) -> object:
        if isinstance(value, CodeType):
            # cloudpickle would drop a script's file name, and so the source lines of a traceback.
            return marshal.loads, (marshal.dumps(value),)
        if isinstance(value, type) and type(value) in copyreg.dispatch_table:
            # DEAP registers how its classes are pickled, and cloudpickle's own way fails on them.
            return NotImplemented
        return super().reducer_override(value)


def pickle_for_worker(value: object) -> bytes:
    buffer = io.BytesIO()
    _Pickler(buffer).dump(value)
    return buffer.getvalue()
