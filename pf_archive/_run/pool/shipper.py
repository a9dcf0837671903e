"""Decides which tasks carry the function, so that each worker gets it about once."""

import uuid
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace

from pf_archive._run.worker.shipment import Function, Origin, Shipment
from pf_archive._run.worker.tasks import Again, Task

_ROUNDS = 2
"""A new function goes with so many tasks a worker. One that still lacks it asks for it."""


class Shipper:
    _function: Function

    def __init__(self, executor: Executor | None, workers: int, is_noisy: bool) -> None:
        self._executor, self._workers = executor, workers
        self._origin = Origin.describe(uuid.uuid4().hex, is_noisy)
        self._shipment: Shipment | None = None
        self._is_complete = False
        self._version = self._copies_left = 0

    def set_function(self, function: Function) -> None:
        """Pack it with its modules' settings. Workers keep their copies until either changes."""
        self._function = function
        if isinstance(self._executor, ThreadPoolExecutor):
            return
        try:
            shipment = self._pack()
        except TypeError:
            if self._executor is None or isinstance(self._executor, ProcessPoolExecutor):
                raise
            # An unknown executor may have threads. If it has not, a worker will ask.
            shipment = None
        if shipment != self._shipment:
            self._shipment, self._version = shipment, self._version + 1
            self._copies_left = _ROUNDS * self._workers

    def make_task(self, argument: object, number: int) -> Task:
        shipment = self._shipment if self._copies_left > 0 else None
        self._copies_left -= 1
        return Task(self._function, argument, self._label, number, shipment)

    def enclose_function(self, task: Task, request: Again) -> Task:
        """Return the task for a worker that has asked for it again."""
        if request is Again.LARGE_SETTING and not self._is_complete:
            self._is_complete, self._shipment = True, None
        self._shipment = self._shipment or self._pack()
        return replace(task, label=self._label, shipment=self._shipment)

    def _pack(self) -> Shipment:
        return Shipment.pack(self._function, self._origin, is_complete=self._is_complete)

    @property
    def _label(self) -> str:
        return f"{self._origin.run} {self._version}"
