"""What a screened run remembers, and how it thins many children to one batch."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from pf_archive._arrays import boxed
from pf_archive._screening.ledger import Ledger, recorded
from pf_archive._screening.model import Learnt, Model
from pf_archive._screening.surrogate import ModelError
from pf_archive._screening.trust import Trust
from pf_archive._solutions import Solutions
from pf_archive._space import digests as designs
from pf_archive.archiver import Archiver
from pf_archive.intensification.gate import Gate
from pf_archive.intensification.host import Host

FINDS = 3
"""How many batches' worth of children a search on the model adds."""


def candidates(n: int, *, searching: bool) -> int:
    """How many children to breed for a batch of n."""
    return n and max(n, 20) * (3 if searching else 10)


class Screening(NamedTuple):
    """Replaced and never changed in place, as the rest of a run."""

    ledger: Ledger | None = None
    learnt: Learnt = Learnt()
    trust: Trust = Trust()

    def recorded(self, individuals: Sequence[Any], host: Host) -> "Screening":
        """With those of the evaluated individuals that it has not heard of."""
        return self._replace(ledger=recorded(self.ledger, individuals, host))

    def reviewed(
        self, children: Sequence[Any], host: Host, archiver: Archiver
    ) -> "tuple[Screening, int]":
        """With a generation's evaluated children. Also returns how many the model had chosen."""
        ledger = recorded(self.ledger, children, host, fresh=True)
        if ledger is None or not children:
            return self, 0
        trust, chosen = self.trust.reviewed(ledger, len(children), archiver)
        return self._replace(ledger=ledger, trust=trust), chosen

    def plain(self) -> tuple[Any, ...]:
        """As lists, tuples and arrays, for a pickle."""
        ledger: Any = self.ledger
        ledger = ledger and (ledger.members[0].tolist(), *ledger.members[1:], *ledger[1:])
        return ledger, tuple(self.learnt), tuple(self.trust)

    @classmethod
    def restored(cls, ledger: Any, learnt: Any, trust: Any) -> "Screening":
        ledger = ledger and Ledger(Solutions(boxed(ledger[0]), *ledger[1:3]), *ledger[3:])
        return cls(ledger, Learnt(*learnt), Trust(*trust))

    def thinned(
        self,
        gate: Gate,
        finds: Gate,
        n: int,
        population: Solutions,
        archiver: Archiver,
        warn: Callable[[str], None],
    ) -> "tuple[Screening, list[Any], list[str]]":
        """n of the children in `gate`, and of those that a search adds to the empty `finds`."""
        children, names, host, after = gate.children, gate.names, gate.host, self
        digests = host.digests(children)
        new = ~designs.repeated(finds.seen or (), digests)
        order = np.lexsort((host.rng.random(len(new)), ~new))
        rows = order[:n]
        try:
            if self.ledger is not None and children:
                model = Model(self.ledger, self.learnt, population, host)
                # While all outcomes are alike, as when every design fails, nothing is modelled.
                share = self.trust.share * bool(model.surrogate.models)
                if finds.n and share:
                    finds.seen = designs.added(finds.seen or (), digests)
                    model.offer(children, finds, archiver)
                children, names = children + finds.children, names + finds.names
                new = np.concatenate([new, np.ones(len(finds.children), dtype=np.bool_)])
                rows, pending = model.choice(children, order, new, n, share, archiver)
                after = Screening(self.ledger, model.learnt, self.trust._replace(pending=pending))
        except ModelError as error:
            warn(f"screening failed, and each generation in which it does goes unscreened: {error}")
        return after, [children[row] for row in rows], [names[row] for row in rows]
