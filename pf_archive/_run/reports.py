"""A run's reports, one for each generation."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from pf_archive._run.experience import Lesson
from pf_archive._search.credit import MATING
from pf_archive._search.noise.repeats import REPEAT
from pf_archive._trials.trial import Tag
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


def count_children(lessons: Sequence[Lesson], survivors: Sequence[Tag | None]) -> dict[str, Any]:
    """Return the fields of a report that count a generation's results."""
    origins = {
        number: origin
        for lesson in lessons
        for number, origin in zip(lesson.numbers.tolist(), lesson.origins, strict=True)
        if origin is not None
    }
    children = Counter([origin.move for origin in origins.values()])
    del children[MATING]
    repeats = children.pop(REPEAT, 0)
    survived = origins.keys() & {tag[1] for tag in survivors if tag is not None}
    predictions = [origin.prediction for origin in origins.values()]
    return {
        "children": dict(children),
        "survived": len([number for number in survived if origins[number].move in children]),
        "screened": len([one for one in predictions if one is not None and one.is_chosen]),
        "repeats": repeats,
    }
