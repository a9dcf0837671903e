"""What one process has learnt of one study, and the plans that it makes from that."""

import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from optuna import Study
from optuna.distributions import BaseDistribution
from optuna.samplers import RandomSampler
from optuna.study import StudyDirection
from optuna.trial import FrozenTrial, TrialState

from pf_archive._run.supply import Supply
from pf_archive._search.host import Host, Options
from pf_archive._search.noise.repeats import REPEAT
from pf_archive._trials.points import Point, PointReader
from pf_archive.archiver.checked import CheckedArchiver
from pf_archive.archiver.even_steps import resolve_for_history
from pf_archive.archiver.senses import adapt_to_senses
from pf_archive_optuna.breeding import Breeding, stack
from pf_archive_optuna.designs import PLAN, Designs, Number, Params, move_inside, read_design
from pf_archive_optuna.layout import Layout, encode_value

POPULATION_SIZE = 20
_DRAWS = 100
"""Before a design is repeated, so many are drawn from anywhere."""
_USED_UP = "KCenterSampler finds no design that this study has not tried, so it repeats some"


class Search:
    def __init__(
        self,
        directions: Sequence[StudyDirection],
        options: Options,
        size: int,
        rng: np.random.Generator,
    ) -> None:
        self.maximize = [one == StudyDirection.MAXIMIZE for one in directions]
        archiver = resolve_for_history(options.archiver)
        CheckedArchiver(archiver).require_objectives(len(directions), "the study")
        self._archiver = adapt_to_senses(archiver, self.maximize)
        self._options, self._size, self._rng = options, size, rng
        self._random = RandomSampler(int(rng.integers(2**32)))

        self._trials: list[FrozenTrial] = []
        self._unfinished: list[int] = []
        self._results: list[FrozenTrial] = []
        self._designs, self._layout = Designs(), Layout({}, [])
        self._told = 0
        """How many of the results the supply has."""
        self._queue: list[tuple[Params, bool]] = []
        """Plans that no trial has yet, each with whether it may repeat a design."""
        self._plans: dict[int, Params] = {}

    def plan(self, study: Study, trial: FrozenTrial) -> None:
        """Choose the trial's design, and show it to other processes."""
        self.follow(study, trial.number)
        for plan, may_repeat in self._list_plans(trial.number):
            plan = plan | trial.system_attrs.get("fixed_params", {}) | trial.params
            if may_repeat or plan not in self._designs:
                claim = {"params": plan, "noise": self._options.noise}
                study._storage.set_trial_system_attr(trial._trial_id, PLAN, claim)
                # Of two processes that claim one design, at least the later sees the other's claim.
                self.follow(study, trial.number)
                if may_repeat or plan not in self._designs:
                    self._plans[trial.number] = plan
                    return

    def choose_value(
        self, study: Study, trial: FrozenTrial, name: str, distribution: BaseDistribution
    ) -> Any:
        plan = self._plans.get(trial.number, {})
        is_number = isinstance(distribution, Number)
        if name in plan and (is_number or encode_value(plan[name], distribution) >= 0):
            return move_inside(plan[name], distribution)
        for _ in range(_DRAWS):
            drawn = self._random.sample_independent(study, trial, name, distribution)
            value = move_inside(drawn, distribution)
            if plan | trial.params | {name: value} not in self._designs:
                break
        return value

    def follow(self, study: Study, own: int | None = None) -> None:
        """Read what is new in the study, except for the trial that is being planned."""
        known, self._trials = len(self._trials), study.get_trials(deepcopy=False)
        numbers, self._unfinished = [*self._unfinished, *range(known, len(self._trials))], []
        for trial in map(self._trials.__getitem__, numbers):
            if trial.number != own:
                self._designs.add(trial)
            if not trial.state.is_finished():
                self._unfinished.append(trial.number)
                continue
            self._plans.pop(trial.number, None)
            # Failures before any other result are likelier to be a fault of the set-up.
            if trial.params and (self._results or trial.state != TrialState.FAIL):
                self._results.append(trial)

    def learn(self, own: int | None = None) -> Supply | None:
        """Return the supply, which knows all that has been read, unless there is no parameter."""
        layout = Layout.infer([trial for trial in self._trials if trial.params])
        if not layout.distributions:
            return None
        if layout != self._layout:
            self._space, options = layout.apply(self._options)
            breeding = Breeding(layout, self._space, self._designs, self._rng)
            host = Host(PointReader(self._space), breeding, breeding, options, self._archiver)
            self._layout, self._supply, self._told = layout, Supply(host, self._size), 0
        others = [self._trials[number] for number in self._unfinished if number != own]
        pending = self._encode([design for design in map(read_design, others) if design])
        results = self._results[self._told :]
        points = self._encode(list(map(read_design, results)))
        for point, trial in zip(points, results, strict=True):
            values = trial.values if trial.state == TrialState.COMPLETE else np.nan
            point.values = (np.where(self.maximize, -1.0, 1.0) * values).tolist()
            point.constraints = [trial.constraints.get(name, 0.0) for name in layout.constraints]
            point.source = trial
        self._supply.learn(points, pending)
        self._told = len(self._results)
        return self._supply

    def _list_plans(self, own: int) -> Iterator[tuple[Params, bool]]:
        """Yield plans, from the best to the last resort."""
        # Other processes may have brought a batch of results, which those plans know nothing of.
        while self._queue and len(self._results) - self._told < self._supply.batch_size:
            yield self._queue.pop(0)
        supply = self.learn(own)
        if supply is None:
            yield {}, True
            return
        self._queue = self._decode(supply.breed() or supply.draw(1))
        while self._queue:
            yield self._queue.pop(0)
        yield from self._decode(supply.draw(_DRAWS))
        if not self._options.noise:
            warnings.warn(_USED_UP, stacklevel=1)
        yield {}, True

    def _encode(self, designs: list[Params]) -> list[Point]:
        """A value that a design lacks is the lowest, as for an unused variable."""
        X = self._layout.tabulate(designs)
        return list(map(Point, np.where(np.isnan(X), self._space.bounds[0], X)))

    def _decode(self, points: list[Point]) -> list[tuple[Params, bool]]:
        plans = self._layout.decode(stack(points), self._space) if points else []
        return [(plan, point.move == REPEAT) for plan, point in zip(plans, points, strict=True)]
