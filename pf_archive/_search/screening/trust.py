"""How much of a batch the model may choose: by its accuracy, and by what its choices gained."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Floats
from pf_archive._choosing.solutions import Solutions
from pf_archive._search.credit import Accounts
from pf_archive._search.leads import Baseline
from pf_archive.archiver import Archiver

RECENT, _LEAST_JUDGED = 20, 5
"""So many of the latest predictions are judged, or a whole batch if it is larger. Fewer than the
second number say nothing."""
_LEAST_SHARE, _MOST_SHARE = 0.2, 0.95
"""The model's share stays between these, so that either kind of child can show that it earns."""
_FULL_MERIT = 2 / 3
"""The model gets its full share once it has so much of the merit of both."""
_USELESS_ACCURACY, _FULL_ACCURACY = 0.1, 0.4
"""Below the first the model chooses nobody, and from the second all that it has earned. It still
predicts, so it regains trust at no cost."""
_CHOSEN, _UNSCREENED = "chosen", "plain"
"""These are the accounts of the children that the model chose, and of the rest of the batch."""
_FIRST_ACCOUNTS = Accounts({_CHOSEN: 10.0, _UNSCREENED: 2.5}, {_CHOSEN: 5.0, _UNSCREENED: 5.0})
"""It is as if five of each had been seen, and the model's had earned four times as much."""
_SURPRISE = 1e-3
"""An unscreened child gets this much more lead, for what the model cannot foresee. So a model that
only polishes the front makes way. It is left out with more objectives, where leads are smaller."""


class Prediction(NamedTuple):
    """What the model expected of a child."""

    outcome: Floats
    """The objective values, followed by the violation."""
    is_chosen: bool
    """Whether the child is in its batch because the model chose it."""


class Trust(NamedTuple):
    """The model's record so far."""

    accounts: Accounts = _FIRST_ACCOUNTS
    predicted: Floats | None = None
    """The latest predicted outcomes, one a row."""
    actual: Floats | None = None
    """What came of each."""
    accuracy: float | None = None
    """The rank correlation of the two, averaged over the objectives."""

    @property
    def share(self) -> float:
        """The share of the next batch that the model may choose."""
        chosen, unscreened = map(self.accounts.compute_merit, (_CHOSEN, _UNSCREENED))
        success = min(1.0, chosen / (chosen + unscreened) / _FULL_MERIT)
        earned = _LEAST_SHARE + (_MOST_SHARE - _LEAST_SHARE) * success
        if self.accuracy is None:
            return earned
        return earned * float(np.interp(self.accuracy, (_USELESS_ACCURACY, _FULL_ACCURACY), (0, 1)))

    def learn(
        self,
        predictions: Sequence[Prediction],
        children: Solutions,
        baseline: Baseline,
        batch_size: int,
        archiver: Archiver,
    ) -> "Trust":
        """Return the record once these children of one batch are evaluated."""
        predicted = np.array([prediction.outcome for prediction in predictions])
        actual = np.column_stack([children.values, children.violation])
        if self.predicted is not None and self.actual is not None:
            judged = max(RECENT, batch_size)
            predicted = np.concatenate([self.predicted, predicted])[-judged:]
            actual = np.concatenate([self.actual, actual])[-judged:]

        is_chosen = np.array([prediction.is_chosen for prediction in predictions])
        leads = baseline.measure_leads(children, archiver)
        if baseline.objectives == 2:
            leads[~is_chosen] += _SURPRISE
        makers = [_CHOSEN if chosen else _UNSCREENED for chosen in is_chosen]
        accounts = self.accounts.add_leads(makers, leads, batch_size, RECENT)
        return Trust(accounts, predicted, actual, measure_accuracy(predicted, actual))


def measure_accuracy(predicted: Floats, actual: Floats) -> float | None:
    """Return the mean rank correlation of the objectives, or else that of the violation.

    Children that were chosen to be feasible tell little of how well violations are predicted.
    """
    *of_objectives, of_violation = map(_correlate_ranks, predicted.T, actual.T)
    known = [correlation for correlation in of_objectives if correlation is not None]
    return float(np.mean(known)) if known else of_violation


def _correlate_ranks(predicted: Floats, actual: Floats) -> float | None:
    """Return Spearman's correlation, if there are enough outcomes and they differ."""
    # SciPy takes long to load, and only screening needs it.
    from scipy.stats import rankdata

    is_known = ~np.isnan(actual)
    predicted_ranks, actual_ranks = rankdata(predicted[is_known]), rankdata(actual[is_known])
    if len(actual_ranks) < _LEAST_JUDGED or not np.ptp(actual_ranks):
        return None
    if not np.ptp(predicted_ranks):
        return 0.0
    return float(np.corrcoef(predicted_ranks, actual_ranks)[0, 1])
