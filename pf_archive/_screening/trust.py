"""How much of a batch the model may choose: by its accuracy, and by what its choices gained."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Floats
from pf_archive._front.order import find_feasible_front
from pf_archive._screening.ledger import Ledger
from pf_archive._solutions import measure_ranges
from pf_archive._space import digests as designs
from pf_archive.archiver import Archiver
from pf_archive.intensification import credit

RECENT = 20
"""So many predictions are judged, or a whole batch if it is larger."""
_LEAST, _MOST = 0.2, 0.95
"""The model's share, by what its children earn. Either kind of child can so show that it earns."""
_ACCURACIES = 0.1, 0.4
"""Below the first the model chooses nobody, and from the second all that it has earned. It still
predicts, so it regains trust at no cost."""
_CHOSEN, _PLAIN = "chosen", "plain"
_PRIOR = {_CHOSEN: (10.0, 5.0), _PLAIN: (2.5, 5.0)}
"""As if five children of each kind had been seen, and the model's had earned four times as much."""
_SURPRISE = 1e-3
"""The lead that a plain child is credited with beforehand, for what the model cannot foresee. So a
model that only polishes the front makes way. With more objectives, most leads are smaller."""

Pending = Mapping[int, tuple[Floats, bool]]
"""For a child's digest: its predicted values and violation, and whether the model chose it."""


class Trust(NamedTuple):
    pending: Pending | None = None
    recent: Floats | None = None
    """The last such predictions, and beside each what came of it."""
    accounts: credit.Accounts = _PRIOR

    def reviewed(self, ledger: Ledger, count: int, archiver: Archiver) -> "tuple[Trust, int]":
        """Once the ledger ends in `count` children. Also returns how many the model chose."""
        before, digests = len(ledger.X) - count, designs.of_table(ledger.X[-count:]).tolist()
        pending = self.pending or {}
        rows = [before + row for row, digest in enumerate(digests) if digest in pending]
        if not rows:
            return self, 0
        predicted, chosen = zip(*(pending[digests[row - before]] for row in rows), strict=True)
        children = ledger.members.take(np.array(rows))
        recent = np.stack([predicted, np.column_stack(children[1:])], axis=1)
        if self.recent is not None:
            recent = np.concatenate([self.recent, recent])[-max(RECENT, len(rows)) :]
        old = ledger.members.take(np.arange(before))
        front = find_feasible_front(old.values, old.violation)[0]
        baseline = credit.Baseline(front, measure_ranges(front, old.values), old.violation.min())
        names = [_CHOSEN if one else _PLAIN for one in chosen]
        leads = baseline.leads(children, archiver)
        leads[np.logical_not(chosen)] += _SURPRISE * (len(baseline.span) == 2)
        accounts = credit.credited(self.accounts, names, leads, RECENT)
        return Trust(None, recent, accounts), sum(chosen)

    @property
    def accuracy(self) -> float | None:
        """The rank correlation of predictions and outcomes, averaged over the objectives."""
        if self.recent is None:
            return None
        *objectives, violation = (_correlation(*pair) for pair in self.recent.T)
        # Children chosen to be feasible tell little of how well violations are predicted.
        found = [value for value in objectives if value is not None]
        return float(np.mean(found)) if found else violation

    @property
    def share(self) -> float:
        """Of the next batch, for the model to choose."""
        total, count = np.array([self.accounts[name] for name in (_CHOSEN, _PLAIN)]).T + 1
        merits, accuracy = (total / count) ** 2, self.accuracy
        earned = _LEAST + (_MOST - _LEAST) * min(1.0, 1.5 * merits[0] / merits.sum())
        return float(earned * (1 if accuracy is None else np.interp(accuracy, _ACCURACIES, (0, 1))))


def _correlation(predicted: Floats, actual: Floats) -> float | None:
    """Spearman's, if there are enough outcomes and they differ."""
    known = ~np.isnan(actual)
    ours, theirs = _ranks(predicted[known]), _ranks(actual[known])
    if len(theirs) < 5 or not theirs.any():
        return None
    return float(ours @ theirs / (np.sqrt((ours @ ours) * (theirs @ theirs)) or 1))


def _ranks(values: Floats) -> Floats:
    """Centred on 0, and equal for equal values."""
    rising = np.sort(values)
    return rising.searchsorted(values) + rising.searchsorted(values, "right") - float(len(values))
