"""A run's reports, one for each generation."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from pf_archive._choosing.solutions import Solutions
from pf_archive._run.experience import Results
from pf_archive._search.credit import MATING
from pf_archive._search.noise.repeats import REPEAT
from pf_archive.reports import Report


class ReportLog(NamedTuple):
    """The reports as a chain, so that neither adding one nor copying a run copies the others."""

    latest: Report | None = None
    earlier: "ReportLog | None" = None

    def add(self, report: Report) -> "ReportLog":
        return ReportLog(report, self)

    def list_all(self) -> list[Report]:
        """Return the reports, oldest first."""
        reports = []
        link: ReportLog | None = self
        while link is not None and link.latest is not None:
            reports.append(link.latest)
            link = link.earlier
        return reports[::-1]


def count_children(results: Sequence[Results], survivors: Solutions) -> dict[str, Any]:
    """Return the fields of a report that count the results which a generation was told."""
    answered = [
        (individual, proposal)
        for solutions, proposals, _ in results
        for individual, proposal in zip(solutions.individuals.tolist(), proposals, strict=True)
        if proposal is not None
    ]
    children = Counter([proposal.move for _, proposal in answered])
    del children[MATING]
    repeats = children.pop(REPEAT, 0)
    by_moves = {id(child) for child, proposal in answered if proposal.move in children}
    survived = len(by_moves.intersection(map(id, survivors.individuals.tolist())))
    predictions = [proposal.prediction for _, proposal in answered]
    screened = len([one for one in predictions if one is not None and one.is_chosen])
    return {
        "children": dict(children),
        "survived": survived,
        "screened": screened,
        "repeats": repeats,
    }
