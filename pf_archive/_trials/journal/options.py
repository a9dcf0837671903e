"""How a journal writes named variables, and the options of a choice, which may be any objects."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from pf_archive._fingerprints import take_fingerprint
from pf_archive._space.choices import describe_option, find_equal_option, recognize_option
from pf_archive._space.variables import Space
from pf_archive._trials.journal.values import Unwritable, write_value


class OptionLabels:
    """A plain option is its own label. Any other is known by what it is, and not by its place.

    So a journal still opens once options have been added, removed or put in another order. The
    label is the option's text. If that does not tell it apart, a digest of its content follows.
    """

    def __init__(self, options: Sequence[object]) -> None:
        self.options = options
        self.labels = list(options)
        self._exact_labels = list(options)
        places = [place for place, option in enumerate(options) if not is_writable(option)]
        texts = [describe_option(options[place]) for place in places]
        exact: list[str] = []
        for place, text in zip(places, texts, strict=True):
            exact.append(f"{text} #{take_fingerprint(options[place], classes=False)[:8]}")
            # Only their places are left to tell apart two options that hold the same.
            count = exact.count(exact[-1])
            self._exact_labels[place] = exact[-1] if count == 1 else f"{exact[-1]}-{count}"
            is_vague = texts.count(text) > 1 or text.endswith((" object>", "<lambda>>"))
            self.labels[place] = self._exact_labels[place] if is_vague else text

    def find_label(self, value: object) -> object:
        place = recognize_option(self.options, value)
        # A value that is no option may be one that has since been removed.
        return OptionLabels([value]).labels[0] if place is None else self.labels[place]

    def find_option(self, label: object) -> object:
        """Return the option, or the label itself if no option has it any more."""
        place = find_equal_option([*self.labels, *self._exact_labels], label)
        return label if place is None else self.options[place % len(self.options)]


class Labels:
    """Turns the dict of a design into one of texts and labels, and back."""

    def __init__(self, space: Space) -> None:
        self._names = {str(name): name for name in space.names or ()}
        texts = list(self._names)
        self.choices = {texts[column]: OptionLabels(one) for column, one in space.options.items()}

    def write(self, x: Mapping[Hashable, object]) -> dict[str, object]:
        values = {text: x[name] for text, name in self._names.items()}
        return values | {text: one.find_label(values[text]) for text, one in self.choices.items()}

    def read(self, x: dict[str, object]) -> Mapping[Any, object]:
        """Without a space, as in `read_journal`, the labels stay."""
        x = x | {text: one.find_option(x[text]) for text, one in self.choices.items()}
        return {name: x[text] for text, name in self._names.items()} or x


def is_writable(option: object) -> bool:
    try:
        write_value(option)
    except Unwritable:
        return False
    return True
