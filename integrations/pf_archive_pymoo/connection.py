"""Connects a pymoo algorithm with the core's run, and puts together what it lends to that run."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.individual import Individual
from pymoo.core.infill import InfillCriterion
from pymoo.core.population import Population

from pf_archive._run.run import Run
from pf_archive._search.host import Host, Options
from pf_archive._space.digests import digest_pickle
from pf_archive.archiver import resolve
from pf_archive_pymoo.archive import KCenterArchive
from pf_archive_pymoo.breeding import MatingCall, PymooMating, PymooOperators
from pf_archive_pymoo.reader import PymooReader
from pf_archive_pymoo.records import PymooTranslator
from pf_archive_pymoo.settings import avoids_repeats


class Connection(NamedTuple):
    """An algorithm's run, with what is needed to build a host for it. Its mating holds this."""

    run: Run[Individual]
    options: Options
    mating: InfillCriterion
    """It is the user's own mating, without our wrapper."""

    def build_host(self, call: MatingCall, sample: Sequence[Individual]) -> Host[Individual]:
        """Read the mating as it is now, since a callback may replace its operators."""
        run, options, mating = self
        algorithm, archive = call.algorithm, getattr(call.algorithm, "archive", None)
        reader = PymooReader(call.problem, algorithm, mating, options, sample)
        operators = PymooOperators(mating, call, options.operator)
        survival = getattr(algorithm, "survival", None)
        is_watched = type(archive) is KCenterArchive and archive._history is not run.history
        return Host(
            reader,
            operators,
            PymooMating(mating, call, operators, reader),
            options._replace(avoid_repeats=avoids_repeats(mating, algorithm)),
            options.archiver or resolve(getattr(survival, "archiver", None)),
            lambda: PymooTranslator(call.problem, reader, sample),
            lambda: f"{digest_pickle(getattr(algorithm, 'termination', None)):x}".lstrip("0"),
            [archive._history] if is_watched and archive is not None else [],
        )

    def build_host_for(
        self, algorithm: Algorithm, sample: Sequence[Individual]
    ) -> Host[Individual]:
        """Build the host outside a call of the mating. `sample` are the individuals at hand."""
        pop = Population() if algorithm.pop is None else algorithm.pop
        rng = np.random.default_rng(algorithm.random_state)
        keywords = {"algorithm": algorithm, "random_state": rng}
        call = MatingCall(algorithm.problem, pop, algorithm.n_offsprings, keywords)
        return self.build_host(call, sample)


def find_connection(algorithm: Algorithm) -> Connection | None:
    """There is none once the user has replaced the mating of an algorithm that `intensify` took."""
    return getattr(getattr(algorithm, "mating", None), "connection", None)
