"""A study declares no variables, so they follow from its trials."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution
from optuna.trial import TrialState

from pf_archive._arrays import Floats
from pf_archive._search.host import Options
from pf_archive._space.conditions import infer_conditions
from pf_archive._space.variables import CHOICE, INTEGER, REAL, Space
from pf_archive.rules import OnlyIf, Step
from pf_archive_optuna.record import Number, Params, Record

_STEADY, _MOST_BRIEF = 5, 1
"""A range is brief if fewer trials in a row have it than the first number. A user who edits the
objective leaves no more brief ranges than the second, and hardly ever returns to one."""


class Layout(NamedTuple):
    """A design is a row with a column for each of the `distributions`."""

    distributions: dict[str, BaseDistribution]
    constraints: list[str]
    conditions: Sequence[OnlyIf] = ()

    @classmethod
    def infer(cls, record: Record) -> "Layout":
        trials = [one for _, one in sorted((record.finished | record.unfinished).items())]
        trials = [trial for trial in trials if trial.params]
        seen = defaultdict(list)
        for trial in trials:
            for name, distribution in trial.distributions.items():
                seen[name].append(distribution)
        distributions = {name: _choose_range(ranges) for name, ranges in seen.items()}
        layout = cls(distributions, list(record.constraints))
        if all(len(ranges) == len(trials) for ranges in seen.values()):
            return layout
        is_complete = np.array([trial.state == TrialState.COMPLETE for trial in trials])
        X = layout.tabulate([trial.params for trial in trials])
        return layout._replace(conditions=infer_conditions(X, is_complete, *layout._describe()))

    def apply(self, options: Options) -> tuple[Space, Options]:
        """Return the space, and the options with its logarithms and rules."""
        space, steps = self._describe()
        pairs = enumerate(self.distributions.values())
        logarithms = [column for column, one in pairs if isinstance(one, Number) and one.log]
        options = options.change(log_variables=logarithms, rules=[*steps, *self.conditions])
        return options.refine(space), options

    def tabulate(self, designs: Sequence[Params]) -> Floats:
        """Return a row for each, with NaN for a value that it lacks."""
        columns = [
            [encode_value(one[name], own) if name in one else np.nan for one in designs]
            for name, own in self.distributions.items()
        ]
        return np.array(columns).reshape(len(columns), len(designs)).T

    def decode(self, X: Floats, space: Space) -> Iterator[Params]:
        """Yield the parameters that each design uses."""
        for row, uses in zip(X.tolist(), space.find_used(X).tolist(), strict=True):
            columns = zip(self.distributions.items(), row, uses, strict=True)
            yield {name: one.to_external_repr(x) for (name, one), x, used in columns if used}

    def _describe(self) -> tuple[Space, list[Step]]:
        kinds, limits, options, steps = [], [], {}, []
        for column, one in enumerate(self.distributions.values()):
            if isinstance(one, CategoricalDistribution):
                kinds.append(CHOICE)
                limits.append((0.0, len(one.choices) - 1.0))
                options[column] = range(len(one.choices))
            elif isinstance(one, Number):
                kinds.append(REAL if isinstance(one, FloatDistribution) else INTEGER)
                limits.append((float(one.low), float(one.high)))
                if one.step is not None and (kinds[-1] == REAL or one.step > 1):
                    steps.append(Step(column, one.step))
        mutable = np.ones(len(kinds), dtype=np.bool_)
        return Space(np.array(kinds), np.transpose(limits), mutable, options=options), steps


def _choose_range(seen: list[BaseDistribution]) -> BaseDistribution:
    """Return the latest range, or one that spans them all if it depends on other parameters."""
    latest = seen[-1]
    if not isinstance(latest, Number):
        return latest
    runs = [(one, len(list(same))) for one, same in groupby(seen)]
    brief = sum(length < _STEADY for _, length in runs[:-1])
    has_returned = len(dict(runs)) < len(runs)
    if brief <= _MOST_BRIEF and not has_returned:
        return latest
    alike = [one for one, _ in runs if isinstance(one, Number) and one.log == latest.log]
    shared: dict[str, Any] = {"log": latest.log}
    if len({(one.low, one.step) for one in alike}) == 1:
        shared["step"] = latest.step
    shared |= {"low": min(one.low for one in alike), "high": max(one.high for one in alike)}
    return type(latest)(**shared)


def encode_value(value: Any, distribution: BaseDistribution) -> float:
    """A category that the objective does not offer, as an added trial may hold, becomes -1."""
    try:
        return distribution.to_internal_repr(value)
    except ValueError:
        return -1.0
