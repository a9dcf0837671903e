"""What one process has learnt of one study, and the plans that it makes from that."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from optuna import Study
from optuna.distributions import BaseDistribution
from optuna.samplers import RandomSampler
from optuna.trial import FrozenTrial, TrialState

from pf_archive._arrays import Flags, Floats
from pf_archive._run.supply import Supply
from pf_archive._search.host import Host, Options
from pf_archive._search.noise.repeats import REPEAT
from pf_archive._search.point_operators import PointOperators
from pf_archive._space.variables import Space
from pf_archive._trials.points import Point, PointReader, stack
from pf_archive.archiver.checked import CheckedArchiver
from pf_archive.archiver.even_steps import resolve_for_history
from pf_archive.archiver.senses import adapt_to_senses
from pf_archive_optuna.layout import Layout, encode_value
from pf_archive_optuna.record import (
    PLAN,
    Number,
    Params,
    Record,
    move_inside,
    read_constraints,
    read_design,
)

POPULATION_SIZE = 20
_DRAWS = 100
"""Before a design is repeated, so many are drawn from anywhere."""
_USED_UP = "KCenterSampler finds no design that this study has not tried, so it repeats some"


class Search:
    # These two are built with each new layout.
    _space: Space
    _supply: Supply

    def __init__(self, study: Study, options: Options, size: int, rng: np.random.Generator) -> None:
        self._maximize = [one.name == "MAXIMIZE" for one in study.directions]
        archiver = resolve_for_history(options.archiver)
        CheckedArchiver(archiver).require_objectives(len(self._maximize), "the study")
        self._archiver = adapt_to_senses(archiver, self._maximize)
        self._options, self._size, self._rng = options, size, rng
        self._random = RandomSampler(int(rng.integers(2**32)))

        self._record, self._layout = Record(), Layout({}, [])
        self._told = 0
        """How many of the results the supply has."""
        self._queue: list[tuple[Params, bool]] = []
        """Plans that no trial has yet, each with whether it may repeat a design."""
        self._plans: dict[int, Params] = {}
        self._warns_of_repeats = not options.noise

    def plan(self, study: Study, trial: FrozenTrial) -> None:
        """Choose the trial's design, and show it to other processes."""
        record = self._record
        record.follow(study, trial.number)
        self._plans = {n: plan for n, plan in self._plans.items() if n in record.unfinished}
        for plan, may_repeat in self._list_plans():
            plan = plan | trial.system_attrs.get("fixed_params", {}) | trial.params
            if may_repeat or plan not in record:
                claim = {"params": plan, "noise": self._options.noise}
                study._storage.set_trial_system_attr(trial._trial_id, PLAN, claim)
                # Of two processes that claim one design, at least the later sees the other's claim.
                record.follow(study, trial.number)
                if may_repeat or plan not in record:
                    self._plans[trial.number] = plan
                    return

    def choose_value(
        self, study: Study, trial: FrozenTrial, name: str, distribution: BaseDistribution
    ) -> Any:
        """Return the planned value. Once a trial has left its plan, it must still end as new."""
        plan = self._plans.get(trial.number, {})
        fits = name in plan and distribution._contains(encode_value(plan[name], distribution))
        if fits and trial.params.items() <= plan.items():
            return plan[name]
        may_keep = fits or (name in plan and isinstance(distribution, Number))
        if name in plan and not may_keep:
            # The other plans are for the same outdated categories.
            self._queue = []
        for attempt in range(_DRAWS):
            if attempt or not may_keep:
                value = self._random.sample_independent(study, trial, name, distribution)
            else:
                value = plan[name]
            value = move_inside(value, distribution)
            if plan | trial.params | {name: value} not in self._record:
                return value
        # Otherwise a later parameter may still make the design new.
        if trial.params | {name: value} in self._record and self._warns_of_repeats:
            warnings.warn(_USED_UP, stacklevel=1)
            self._warns_of_repeats = False
        return value

    def list_front(self, study: Study) -> list[Point]:
        self._record.follow(study)
        return supply.list_front() if (supply := self._learn()) else []

    def _learn(self) -> Supply | None:
        """Return the supply, which knows all that has been read, unless there is no parameter."""
        record, layout = self._record, Layout.infer(self._record)
        if not layout.distributions:
            return None
        if layout != self._layout:
            self._space, options = layout.apply(self._options)
            operators = PointOperators(self._space, self._find_new, self._rng)
            host = Host(PointReader(self._space), operators, operators, options, self._archiver)
            self._layout, self._supply, self._told = layout, Supply(host, self._size), 0
        pending = self._encode(list(filter(None, map(read_design, record.unfinished.values()))))
        results, self._told = record.results[self._told :], len(record.results)
        points = self._encode(list(map(read_design, results)))
        for point, trial in zip(points, results, strict=True):
            values = trial.values if trial.state == TrialState.COMPLETE else np.nan
            point.values = (np.where(self._maximize, -1.0, 1.0) * values).tolist()
            point.constraints, point.source = read_constraints(trial, layout.constraints), trial
        self._supply.learn(points, pending)
        return self._supply

    def _list_plans(self) -> Iterator[tuple[Params, bool]]:
        """Yield plans, from the best to an empty one, which leaves every value to chance."""
        # Other processes may have brought a batch of results, which those plans know nothing of.
        while self._queue and len(self._record.results) - self._told < self._supply.batch_size:
            yield self._queue.pop(0)
        if (supply := self._learn()) is not None:
            self._queue = self._decode(supply.breed())
            while self._queue:
                yield self._queue.pop(0)
            yield from self._decode(supply.draw(_DRAWS))
        yield {}, True

    def _find_new(self, X: Floats) -> Flags:
        return np.array([plan not in self._record for plan in self._layout.decode(X, self._space)])

    def _encode(self, designs: list[Params]) -> list[Point]:
        """A value that a design lacks is the lowest, as for an unused variable."""
        X = self._layout.tabulate(designs)
        return list(map(Point, np.where(np.isnan(X), self._space.bounds[0], X)))

    def _decode(self, points: list[Point]) -> list[tuple[Params, bool]]:
        plans = self._layout.decode(stack(points), self._space) if points else []
        return [(plan, point.move == REPEAT) for plan, point in zip(plans, points, strict=True)]
