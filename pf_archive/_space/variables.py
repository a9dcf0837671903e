"""The one description of a run's variables."""

import hashlib
import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import filterfalse
from numbers import Real
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from pf_archive._arrays import Flags, Floats, Indices, Numbers
from pf_archive._space import tables
from pf_archive._space.choices import find_equal_option, recognize_option
from pf_archive._space.digests import Digests, digest_designs, digest_rows
from pf_archive._space.tables import NoTable

REAL, INTEGER, BINARY, CHOICE = range(4)
"""The kinds of variable."""

NamedDesign = Mapping[Hashable, object]
_LAST_EXACT_INTEGER = 2.0**53
_INEXACT_MARGIN = 1e-6
"""Steps keep this share of the range from a larger bound. pymoo's operators work on floats, and
from nearer they would round a child past it."""
_NAMED_TYPES = {REAL: np.float64, INTEGER: np.int64, BINARY: np.bool_}


@dataclass(frozen=True, eq=False)
class Space:
    """What a design may be, and how it is written as a row of floats.

    A design is a row of numbers, or a dict if the variables have `names`. In its encoded row, a
    choice is the place of its option. Each array below has one entry a variable.
    """

    kinds: Indices
    limits: Floats
    """A row of lower bounds and a row of upper ones, as declared. An open side is infinite."""
    mutable: Flags
    """Whether the run's own operators, or the user's word, allow a variable any new value."""
    dtype: np.dtype[np.generic] = field(default_factory=lambda: np.dtype(np.float64))
    """The type in which a design without names holds its numbers."""
    names: tuple[Hashable, ...] | None = None
    options: Mapping[int, Sequence[object]] = field(default_factory=dict)
    """The options of each choice, by its column."""
    blended: bool = False
    """Whether the crossover gives a variable new values between those of its parents."""
    logarithmic: tuple[int, ...] = ()
    """The columns that act through their logarithm. See `logarithms`."""

    @property
    def width(self) -> int:
        """The number of variables, or 0 if they are not known."""
        return len(self.kinds)

    @cached_property
    def whole(self) -> Flags:
        """Which variables are integers, bits or choices."""
        return np.asarray(self.kinds != REAL)

    @cached_property
    def unordered(self) -> Flags:
        return np.asarray(self.kinds == CHOICE)

    @cached_property
    def is_real(self) -> bool:
        """Whether no variable is whole."""
        return not self.whole.any()

    @cached_property
    def may_repeat(self) -> bool:
        """Whether steps are likely to meet a design again, as with real variables they are not."""
        return not self.is_real

    @cached_property
    def precision(self) -> float:
        """The share of its size by which a design's type may round a number."""
        return float(np.finfo(self.dtype.name if self.dtype.kind == "f" else "float64").eps)

    @cached_property
    def bounds(self) -> Floats:
        """The `limits`, drawn in to values that a step can take and a design can hold."""
        low, high = self._whole_bounds
        with np.errstate(invalid="ignore"):
            margins = _INEXACT_MARGIN * np.where(high - low < np.inf, high - low, 0)
            inner = [np.nextafter(low, high) + margins, np.nextafter(high, low) - margins]
        return np.where(self.inexact_bounds, np.round(inner), self._whole_bounds)

    @cached_property
    def inexact_bounds(self) -> Flags:
        """The bounds of integers that are so large that a float may have rounded them outward."""
        sizes = np.abs(self._whole_bounds)
        return np.asarray(self.whole & (sizes > _LAST_EXACT_INTEGER) & (sizes < np.inf))

    @cached_property
    def fixed(self) -> Flags:
        """Which variables a child of the moves takes from its parent."""
        return np.asarray(~self.mutable | (self.bounds[0] >= self.bounds[1]))

    @cached_property
    def free(self) -> Indices:
        """The columns that the moves may change. Without any, the variables are opaque."""
        return np.flatnonzero(~self.fixed)

    @property
    def may_allow_steps(self) -> bool:
        """Whether a variable is free, or may be once the parents are known."""
        return len(self.free) > 0 or self.blended

    @cached_property
    def spans(self) -> Floats:
        """The range of each real variable, or 1 if it is open. It is 0 for a whole one."""
        spans = self.bounds[1] - self.bounds[0]
        return np.where(self.whole, 0.0, np.where(spans < np.inf, spans, 1.0))

    @cached_property
    def rounding(self) -> Floats:
        """How near to each bound a real variable is still safe from being rounded onto it."""
        precision = np.finfo(self.dtype.name).eps ** 0.75 if self.dtype.kind == "f" else 0
        return precision * np.where(np.isinf(self.bounds) | self.whole, 0.0, np.abs(self.bounds))

    @cached_property
    def size(self) -> float:
        """How many designs there are at most."""
        low, high = self.bounds
        counts = np.where(self.whole, high - low + 1, np.inf)
        with np.errstate(over="ignore"):
            return float(counts[low < high].prod())

    @cached_property
    def signature(self) -> str:
        """A text that changes if the limits or the options do, and is the same in any process."""
        labels = [
            str(option) if isinstance(option, str | Real | None) else type(option).__name__
            for options in self.options.values()
            for option in options
        ]
        labels += [f"log {column}" for column in self.logarithmic]
        return hashlib.sha256(self.limits.tobytes() + repr(labels).encode()).hexdigest()

    def free_blended_variables(self, X: Floats) -> "Space":
        """Return the space in which a variable is also free if the crossover would change it.

        A crossover that blends does so wherever the parents `X` differ.
        """
        if not self.blended or self.mutable.all():
            return self
        return replace(self, mutable=self.mutable | (X[0] != X).any(axis=0))

    @cached_property
    def stepped(self) -> Flags:
        """Which variables a `Step` leaves fewer values than their kind has."""
        return np.zeros(self.width, dtype=np.bool_)

    @property
    def has_families(self) -> bool:
        """Whether some variables count only in some designs."""
        return False

    def find_used(self, X: Floats) -> Flags:
        """Tell which variables each encoded design uses. Without rules it uses all."""
        return np.ones(X.shape, dtype=np.bool_)

    def list_unused(self, designs: Sequence[object]) -> list[tuple[Hashable, ...]]:
        """Return the names or the positions of the variables that each design does not use."""
        return [()] * len(designs)

    def require_unused(self, design: object, blank: Sequence[Hashable]) -> None:
        (unused,) = self.list_unused([design])
        for variable in filterfalse(unused.__contains__, blank):
            raise ValueError(
                f"a row of the table leaves the variable {variable!r} blank, but this run uses it "
                "in that design; fill it in, or give the run the OnlyIf that leaves it unused"
            )

    def encode(self, designs: Sequence[object]) -> Floats:
        """Do as `tabulate`, with the same row for designs that count as one."""
        return self.tabulate(designs)

    def tabulate(self, designs: Sequence[object]) -> Floats:
        """Write the designs as rows of floats, or raise `NoTable` if they cannot be.

        A value that is neither a finite number nor a known option becomes a label.
        """
        if not len(designs):
            return np.empty((0, self.width))
        if self.names is not None:
            designs = [self._list_named_values(design) for design in designs]
        X = tables.tabulate(designs)
        if self.width:
            tables.require_one_width(self.width, X.shape[1])
        return X

    def encode_each(self, designs: Sequence[object], width: int | None) -> Floats:
        """Encode the designs, with a row of NaN for each that cannot be one of the given width."""
        try:
            X = self.encode(designs)
            tables.require_one_width(X.shape[1], width or X.shape[1])
            return X
        except NoTable:
            if len(designs) <= 1 or width is None:
                return np.full((len(designs), width or 1), np.nan)
            return np.concatenate([self.encode_each([design], width) for design in designs])

    def try_encode(self, designs: Sequence[object]) -> Floats | None:
        """Encode the designs, or return None if that fails or nothing is known of the variables."""
        try:
            return self.encode(designs) if self.width else None
        except NoTable:
            return None

    def decode(self, X: Floats, parents: Sequence[object]) -> Sequence[object] | Numbers:
        """Turn rows within the bounds into designs.

        A variable that equals that of the row's parent keeps the parent's very value, which a
        float may be unable to hold.
        """
        if self.names is not None:
            return self._decode_named(X, cast(Sequence[NamedDesign], parents))
        if self.dtype.kind not in "iu":
            return X.astype(self.dtype)
        designs = _clip_to_type(X, self.dtype).astype(self.dtype)
        if not (np.abs(X) >= _LAST_EXACT_INTEGER).any():
            return designs
        before = np.array(parents, dtype=self.dtype)
        return np.where(before.astype(np.float64) == X, before, designs)

    def decode_anew(self, X: Floats) -> Sequence[object] | Numbers:
        """Turn rows within the bounds into designs that have no parents."""
        if self.names is None:
            return (_clip_to_type(X, self.dtype) if self.dtype.kind in "iu" else X).astype(
                self.dtype
            )
        columns = [
            [self.options[column][int(place)] for place in values]
            if kind == CHOICE
            else values.astype(_NAMED_TYPES[kind])
            for column, (kind, values) in enumerate(zip(self.kinds.tolist(), X.T, strict=True))
        ]
        return [dict(zip(self.names, row, strict=True)) for row in zip(*columns, strict=True)]

    def round_to_type(self, X: Floats) -> Floats:
        """Return the values as a design of less than double precision will hold them."""
        if self.dtype.kind != "f" or self.dtype == np.float64:
            return X
        return X.astype(self.dtype).astype(np.float64)

    def find_fitting_designs(self, designs: Sequence[object]) -> Flags:
        """One of another shape cannot be judged, and fits. Operators may be meant to make such."""
        if not (self.width and len(designs)):
            return np.ones(len(designs), dtype=np.bool_)
        X = self.encode_each(designs, self.width)
        return np.asarray(self.find_fitting(X) | np.isnan(X[:, 0]))

    def find_fitting(self, X: Floats) -> Flags:
        """Tell which encoded rows lie within the limits, with whole numbers where they must."""
        if not self.width:
            return np.ones(len(X), dtype=np.bool_)
        return np.asarray(self.find_fitting_values(X).all(axis=1))

    def find_fitting_values(self, X: Floats) -> Flags:
        low, high = self._tolerated_limits
        fitting: Flags = (low <= X) & (high >= X)
        if not self.is_real:
            fitting &= ~self.whole | (np.floor(X) == X)
        return fitting

    def explain_misfit(self, design: object) -> str:
        """Name the first variable whose value in this design does not fit, and say why."""
        column = int(self.find_fitting_values(self.encode([design]))[0].argmin())
        name = column if self.names is None else self.names[column]
        value = cast(NamedDesign, design)[name]
        if column in self.options:
            return f"variable {name!r} is {value}, which is none of its options"
        low, high = self.limits[:, column]
        allowed = "a whole number" if self.whole[column] else "a number"
        return f"variable {name!r} is {value}, not {allowed} from {low:g} to {high:g}"

    def restore_options(self, design: object) -> object:
        """Return a design whose options are the space's own, and not copies or lookalikes.

        It is the design itself if they all are.
        """
        if self.names is None or not isinstance(design, dict):
            return design
        restored = {}
        for column, options in self.options.items():
            name = self.names[column]
            if name in design and find_equal_option(options, design[name]) is None:
                place = recognize_option(options, design[name])
                if place is not None:
                    restored[name] = options[place]
        return design | restored if restored else design

    def compute_digests(self, designs: Sequence[object]) -> Digests:
        """Digest the designs. An option counts by which it is, whatever its form."""
        if self.names is None:
            return digest_designs(designs)
        try:
            return digest_rows(self.encode(designs))
        except NoTable:
            if len(designs) == 1:
                return digest_designs(designs)
            return np.concatenate([self.compute_digests([design]) for design in designs])

    @cached_property
    def _whole_bounds(self) -> Floats:
        """The `limits`, as whole numbers where they must be, and within what the type can hold."""
        low, high = self.limits
        bounds = np.where(self.whole, [np.ceil(low), np.floor(high)], self.limits)
        if self.dtype.kind == "b":
            return bounds.clip(0, 1)
        if self.dtype.kind in "iu":
            # An open side stays open, since the moves scale their steps to a range.
            return np.where(np.isinf(bounds), bounds, _clip_to_type(bounds, self.dtype))
        return bounds

    @cached_property
    def _tolerated_limits(self) -> Floats:
        """A type of less precision holds a value on a bound a little beside it."""
        if self.dtype.kind != "f":
            return self.limits
        with np.errstate(over="ignore"):
            held = self.limits.astype(self.dtype)
        return np.array([np.minimum(self.limits[0], held[0]), np.maximum(self.limits[1], held[1])])

    def _list_named_values(self, design: object) -> list[object]:
        """Return the values in the order of the names, with each option as its place or a label."""
        if not isinstance(design, dict):
            raise NoTable(f"one is a {type(design).__name__}, where the variables have names")
        try:
            values = [design[name] for name in self.names or ()]
        except KeyError as error:
            raise NoTable(f"one lacks the variable {error}") from None
        for column, options in self.options.items():
            place = recognize_option(options, values[column])
            values[column] = tables.make_label(values[column]) if place is None else place
        return values

    def _decode_named(self, X: Floats, parents: Sequence[NamedDesign]) -> list[NamedDesign]:
        assert self.names is not None
        designs = [dict(parent) for parent in parents]
        kinds = self.kinds.tolist()
        for row, column in np.argwhere(self.tabulate(parents) != X).tolist():
            value = X.item(row, column)
            if column in self.options:
                designs[row][self.names[column]] = self.options[column][int(value)]
            else:
                designs[row][self.names[column]] = _NAMED_TYPES[kinds[column]](value)
        return list(designs)


UNKNOWN_SPACE = Space(np.empty(0, np.int64), np.empty((2, 0)), np.empty(0, np.bool_))
"""Nothing is known of these variables. Any design fits, and only the run's operators change one."""


def describe_vectors(
    width: int,
    dtype: np.dtype[np.generic],
    *,
    low: ArrayLike,
    high: ArrayLike,
    kinds: ArrayLike,
    mutable: ArrayLike,
    blended: bool = False,
) -> Space:
    """Describe designs that are rows of numbers. Each array may also be one value for all."""
    facts = np.empty((4, width))
    facts[0], facts[1], facts[2], facts[3] = low, high, kinds, mutable
    return _build_vector_space(facts.tobytes(), dtype, blended)


def _clip_to_type(X: Floats, dtype: np.dtype[np.generic]) -> Floats:
    held = np.iinfo(dtype.name)
    greatest = float(held.max)
    if greatest > held.max:
        greatest = math.nextafter(greatest, 0)
    return X.clip(float(held.min), greatest)


@lru_cache(maxsize=8)
def _build_vector_space(facts: bytes, dtype: np.dtype[np.generic], blended: bool) -> Space:
    """A run describes its space anew each generation. The cache spares deriving the rest again."""
    low, high, kinds, mutable = np.frombuffer(facts).reshape(4, -1)
    if dtype.kind != "f":
        kinds = np.where(kinds == REAL, INTEGER, kinds)
    limits = np.array([low, high])
    return Space(kinds.astype(np.int64), limits, mutable != 0, dtype, blended=blended)
