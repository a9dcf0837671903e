"""Reads a journal of format 1 as one of today's. Importing this file tells the reader how.

A run goes on in such a file by appending today's lines, so those pass as they are.
"""

from collections.abc import Iterator

from pf_archive._space.choices import describe_option
from pf_archive._trials.journal.lines import Codec, Line
from pf_archive._trials.journal.options import OptionLabels, is_writable
from pf_archive._trials.journal.reading import UPGRADES
from pf_archive._trials.journal.repeats import differ, make_key

_MOST_REPEATS = 0.75
"""A noisy run stays below this share of repeats. One whose space has run out goes far above."""


class _FirstFormat:
    """It gave no number to a given result, and told neither of its space nor of noise."""

    def __init__(self, codec: Codec) -> None:
        self._codec = codec
        self._labels = {name: _map_labels(one) for name, one in codec.labels.choices.items()}
        self._given_count = 0
        self._firsts: dict[int, Line] = {}
        self._generations: list[int] = []
        self._repeats: list[int] = []
        now = codec.translator.subject
        is_same = (list(codec.subject.low), list(codec.subject.high)) == (now.low, now.high)
        self._space = None if is_same else "that of the header"
        self._is_continued = False

    def __call__(self, line: Line | None) -> Iterator[Line]:
        if line is None or line["event"] == "space":
            if not self._is_continued:
                yield from self._describe_run()
            self._is_continued = True
        if line is None:
            return
        if self._is_continued:
            yield line
            return
        for design in line.get("designs", [line] if "x" in line else []):
            for name, labels in self._labels.items():
                if isinstance(design["x"][name], str):
                    design["x"][name] = labels.get(design["x"][name], design["x"][name])
        yield from self._upgrade(line)

    def _upgrade(self, line: Line) -> Iterator[Line]:
        if line["event"] == "result" and "source" not in line:
            line["source"] = "given" if line["number"] is None else "evaluated"
            if line["number"] is None:
                self._given_count += 1
                line["number"] = -1 - self._given_count
            else:
                self._look_for_repeat(line)
        elif line["event"] == "asked" and not line["designs"]:
            line = {"event": "planned", "generation": line["generation"], "size": 0}
        elif line["event"] == "finished" and "report" not in line:
            termination, _, space = line["termination"].partition("-")
            line = line | {"termination": termination, "report": None}
            if space:
                self._space = space
                yield {"event": "space", "space": space, "has_repeats": False}
        yield line

    def _describe_run(self) -> Iterator[Line]:
        has_repeats = self._has_noise()
        if has_repeats or self._space == "that of the header":
            yield {"event": "space", "space": self._space, "has_repeats": has_repeats}

    def _look_for_repeat(self, line: Line) -> None:
        self._generations.append(line["generation"])
        if line["x"] is None or isinstance(line["violation"], str):
            return
        result = {key: value for key, value in line.items() if key != "x"}
        first = self._firsts.setdefault(hash(make_key(line["x"])), result)
        if first is not result and line["generation"] > 0 and self._is_repeat(first, line):
            self._repeats.append(line["generation"])

    def _has_noise(self) -> bool:
        """A noisy run repeats designs on purpose. Others do so only once they find no new one."""
        since = [one for one in self._generations if self._repeats and one >= self._repeats[0]]
        return 0 < len(self._repeats) <= _MOST_REPEATS * len(since)

    def _is_repeat(self, first: Line, later: Line) -> bool:
        """In DEAP, attributes may be a part of the design, unless the operators have bounds."""
        subject = self._codec.subject
        has_only_genes = subject.framework != "DEAP" or bool(subject.low)
        is_same = has_only_genes or first.get("attributes") == later.get("attributes")
        return is_same and differ(*map(self._codec.read_outcome, (first, later)))


def _map_labels(choice: OptionLabels) -> dict[str, object]:
    """Format 1 told options that print alike apart by their places."""
    labels: dict[str, object] = {}
    texts: list[str] = []
    for option, label in zip(choice.options, choice.labels, strict=True):
        if not is_writable(option):
            texts.append(describe_option(option))
            count = texts.count(texts[-1])
            labels[texts[-1] if count == 1 else f"{texts[-1]} #{count}"] = label
    return labels


UPGRADES[1] = _FirstFormat
