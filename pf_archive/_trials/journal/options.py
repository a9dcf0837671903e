"""How a journal writes the options of a choice, which may be any objects."""

from collections.abc import Sequence

from pf_archive._space.choices import describe_option, find_equal_option, recognize_option
from pf_archive._trials.journal.values import Unwritable, write_value


class OptionLabels:
    """A plain option is its own label. Any other is known by its text, and not by its place.

    So a journal still opens once options have been added, removed or put in another order.
    """

    def __init__(self, options: Sequence[object]) -> None:
        self._options = options
        self._labels: list[object] = []
        texts: list[str] = []
        for option in options:
            try:
                write_value(option)
            except Unwritable:
                texts.append(describe_option(option))
                count = texts.count(texts[-1])
                self._labels.append(texts[-1] if count == 1 else f"{texts[-1]} #{count}")
            else:
                self._labels.append(option)

    def find_label(self, value: object) -> object:
        place = recognize_option(self._options, value)
        if place is None:
            # It may be an option that has since been removed.
            return OptionLabels([value])._labels[0]
        return self._labels[place]

    def find_option(self, label: object) -> object:
        """Return the option, or the label itself if no option has it any more."""
        place = find_equal_option(self._labels, label)
        return label if place is None else self._options[place]
