"""The sampler, as Optuna calls it."""

import threading
import warnings
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from optuna import Study
from optuna.distributions import BaseDistribution
from optuna.samplers import BaseSampler, TPESampler
from optuna.trial import FrozenTrial, TrialState

from pf_archive import Archiver, _checks
from pf_archive._search.credit import MOST_SHARE
from pf_archive._search.host import Options
from pf_archive._search.screening.regressor import Screen
from pf_archive_optuna.record import Params
from pf_archive_optuna.search import POPULATION_SIZE, Search

_ONE_OBJECTIVE = "this study has one objective, so KCenterSampler hands over to Optuna's TPESampler"
_TPE_START = 10
"""As by default, so many trials are drawn at random. Until then TPE has no relative sample."""


class KCenterSampler(BaseSampler):
    """Searches for the front of a study with 2 to 15 objectives. It learns from the study alone.

    Args:
        seed: It repeats a study whose trials run one at a time. Processes may share a seed.
        noise: For objectives that give another result each time: try some designs again, and work
            on estimates of the expected values. `to_frame` returns those.
        archiver: Chooses the population from the front, as in `KCenterNSGA2`.
        population_size: So many designs are bred from. As many make the random start.
        screen: A model chooses each trial from many candidates. Give a regressor to replace it.
    """

    def __init__(
        self,
        *,
        seed: int | None = None,
        noise: bool = False,
        archiver: Archiver | None = None,
        population_size: int = POPULATION_SIZE,
        screen: Screen = True,
    ) -> None:
        self._given = {"noise": noise, "archiver": archiver, "screen": screen}
        self._options = Options().change(share=MOST_SHARE, **self._given)
        self._size = _checks.count("population_size", population_size, 1)
        self._seed = None if seed is None else _checks.count("seed", seed)
        self._default = TPESampler(seed=seed, n_startup_trials=_TPE_START)
        self._searches: WeakKeyDictionary[Study, Search] = WeakKeyDictionary()
        self._lock, self._has_warned = threading.Lock(), False

    def infer_relative_search_space(
        self, study: Study, trial: FrozenTrial
    ) -> dict[str, BaseDistribution]:
        """With several objectives it is empty, since any trial may change a range."""
        if len(study.directions) == 1:
            if not self._has_warned:
                warnings.warn(_ONE_OBJECTIVE, stacklevel=1)
                self._has_warned = True
            ended = study.get_trials(False, (TrialState.COMPLETE, TrialState.PRUNED))
            if len(ended) >= _TPE_START:
                return self._default.infer_relative_search_space(study, trial)
        return {}

    def sample_relative(
        self, study: Study, trial: FrozenTrial, search_space: dict[str, BaseDistribution]
    ) -> Params:
        """Plan the trial's whole design. Optuna calls this before it asks for any parameter."""
        if len(study.directions) > 1:
            with self._lock:
                try:
                    self._find_search(study, trial).plan(study, trial)
                except BaseException:
                    # Ctrl-C may have left the search half told. The study still has everything.
                    self._searches.clear()
                    raise
        elif sampled := self._default.sample_relative(study, trial, search_space):
            return sampled
        return {
            name: self.sample_independent(study, trial, name, distribution)
            for name, distribution in search_space.items()
        }

    def sample_independent(
        self,
        study: Study,
        trial: FrozenTrial,
        param_name: str,
        param_distribution: BaseDistribution,
    ) -> Any:
        """Return the planned value within this range, or any value if the plan has none."""
        if len(study.directions) == 1:
            return self._default.sample_independent(study, trial, param_name, param_distribution)
        with self._lock:
            search = self._find_search(study, trial)
            return search.choose_value(study, trial, param_name, param_distribution)

    def reseed_rng(self) -> None:
        self._default.reseed_rng()

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds only the arguments, since all else is learnt anew from the study."""
        return {"seed": self._seed, "population_size": self._size, **self._given}

    def __setstate__(self, state: dict[str, Any]) -> None:
        KCenterSampler.__init__(self, **state)

    def _find_search(self, study: Study, trial: FrozenTrial) -> Search:
        # Under Hyperband's pruner, each call brings a new view of the study.
        study = getattr(study, "_study", study)
        if study not in self._searches:
            # By the trial's number, neither a restart nor another process repeats these draws.
            rng = np.random.default_rng(None if self._seed is None else [self._seed, trial.number])
            self._searches[study] = Search(study, self._options, self._size, rng)
        return self._searches[study]
