"""A study as a pandas table."""

import math
from collections.abc import Sequence

import numpy as np
from optuna import Study
from optuna.distributions import FloatDistribution
from optuna.trial import FrozenTrial, TrialState

from pf_archive import _checks
from pf_archive._search.host import Options
from pf_archive._trials.frames import writing
from pf_archive._trials.frames.columns import Frame
from pf_archive._trials.journal.records import Design, Outcome
from pf_archive_optuna.record import PLAN, read_constraints
from pf_archive_optuna.search import POPULATION_SIZE, Search

_NO_REPEATS = "only repeats show noise, so first run 20 trials with KCenterSampler(noise=True)"


def to_frame(
    study: Study, *, objectives: Sequence[str] | None = None, noise: bool | None = None
) -> Frame:
    """Return a pandas `DataFrame` with one row a finished trial. `shortlist` takes it as it is.

    Args:
        study: Any sampler may have made its trials.
        objectives: Names for the objectives. The default is the study's `metric_names`, or else
            ``f1``, ``f2`` and so on.
        noise: Return the estimated front, with standard errors, in place of the trials. By default
            that is done if a sampler with ``noise=True`` has worked on the study.

    Returns:
        The parameters, the objectives, any constraints, ``feasible``, the trial's ``number`` and
        its user attributes.
    """
    if not isinstance(study, Study):
        raise TypeError(f"to_frame takes an Optuna study, not {type(study).__name__}")
    trials = [one for one in study.get_trials(deepcopy=False) if one.state.is_finished()]
    is_noisy = any(one.system_attrs.get(PLAN, {}).get("noise") for one in trials)
    blanks = {
        name: math.nan if isinstance(distribution, FloatDistribution) else None
        for one in trials
        for name, distribution in one.distributions.items()
    }
    keys = list(dict.fromkeys(key for one in trials for key in one.constraints))
    maximize = [one.name == "MAXIMIZE" for one in study.directions]
    wants_estimates = is_noisy if noise is None else _checks.flag("noise", noise)
    uncertainties = []
    if not wants_estimates:
        outcomes = [_read_outcome(one, keys, len(maximize)) for one in trials]
    else:
        search = Search(study, Options(noise=True), POPULATION_SIZE, np.random.default_rng(0))
        trials, outcomes = [], []
        for point in search.list_front(study):
            assert point.estimate is not None and isinstance(point.source, FrozenTrial)
            values, errors, samples, violation, _, constraint_errors, _ = point.estimate
            if not is_noisy and np.isnan(errors).all():
                raise ValueError(_NO_REPEATS)
            trials.append(point.source)
            signed = list(np.where(maximize, -values, values))
            outcomes.append(Outcome(signed, point.constraints, [], violation))
            uncertainties.append(writing.Uncertainty(errors, samples, constraint_errors))

    designs = []
    for one in trials:
        unused = [name for name in blanks if name not in one.params]
        attributes = {**one.user_attrs, "number": one.number}
        designs.append(Design(blanks | one.params, attributes, unused))
    objectives = study.metric_names if objectives is None else objectives
    names = [f"{key}_constraint" if key in [*blanks, *(objectives or ())] else key for key in keys]
    layout = writing.Layout(list(blanks), 0, maximize, len(keys), 0)
    headers = writing.Headers(None, objectives, names)
    return writing.build_frame(designs, outcomes, layout, headers, [], uncertainties)


def _read_outcome(trial: FrozenTrial, keys: list[str], objectives: int) -> Outcome:
    constraints = read_constraints(trial, keys)
    if trial.state != TrialState.COMPLETE:
        reason = "pruned" if trial.state == TrialState.PRUNED else "failed"
        return Outcome([math.nan] * objectives, constraints, [], math.inf, reason)
    return Outcome(trial.values, constraints, [], float(np.maximum(constraints, 0).sum()))
