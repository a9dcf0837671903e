"""Every evaluation of a screened run, in order."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from pf_archive._arrays import Floats, Indices, boxed
from pf_archive._solutions import Solutions
from pf_archive._space import digests as designs
from pf_archive._space.scales import coded
from pf_archive.intensification.host import Host


class Ledger(NamedTuple):
    members: Solutions
    """Private copies."""
    constraints: Floats
    X: Floats
    """NaN for a design that is unlike the first ones."""
    keys: designs.Digests
    """Of design and outcome together."""

    def take(self, rows: Indices) -> "Ledger":
        return Ledger(
            self.members.take(rows), self.constraints[rows], self.X[rows], self.keys[rows]
        )


def recorded(
    ledger: Ledger | None, individuals: Sequence[Any], host: Host, *, fresh: bool = False
) -> Ledger | None:
    """With the evaluated ones of these too: all if they are `fresh`, or else those it lacks."""
    if not (individuals := [one for one in individuals if host.evaluated(one)]):
        return ledger
    members, X = host.members(individuals), _table(host.genes(individuals), ledger)
    keys = designs.of_table(np.nan_to_num(np.hstack([X, members.values])))
    new = Ledger(members, host.constraints(individuals), X, keys)
    if ledger is not None and not fresh:
        new = new.take(np.flatnonzero(~np.isin(keys, ledger.keys)))
        if not len(new.keys):
            return ledger
    copies = new.members._replace(individuals=boxed(list(map(host.kept, new.members[0]))))
    if ledger is None:
        return new._replace(members=copies)
    columns = (np.concatenate(pair) for pair in zip(ledger[1:], new[1:], strict=True))
    return Ledger(ledger.members.join(copies), *columns)


def _table(genes: Sequence[Any], ledger: Ledger | None) -> Floats:
    width = None if ledger is None else ledger.X.shape[1]
    try:
        return coded(genes, width)
    except TypeError:
        if len(genes) == 1 or width is None:
            return np.full((len(genes), width or 1), np.nan)
        return np.concatenate([_table([one], ledger) for one in genes])
