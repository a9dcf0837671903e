"""Whole published suites with two objectives. A part of each is kept out of all tuning."""

from typing import NamedTuple


class Suite(NamedTuple):
    tuned: tuple[str, ...]
    held_out: tuple[str, ...] = ()

    @property
    def problems(self) -> tuple[str, ...]:
        return self.tuned + self.held_out


def join(*suites: Suite) -> Suite:
    return Suite(*(sum(parts, ()) for parts in zip(*suites, strict=True)))


def _number(prefix: str, *numbers: int) -> tuple[str, ...]:
    return tuple(f"{prefix}{number}" for number in numbers)


def _list_dascmop(*difficulties: int) -> tuple[str, ...]:
    """Each of the six problems comes in 16 difficulties, which mix three kinds of constraint."""
    return tuple(f"dascmop{number}_{level}" for number in range(1, 7) for level in difficulties)


SUITES = {
    "ZDT and DTLZ": Suite(
        _number("zdt", 1, 2, 3, 4, 6) + _number("dtlz", 1, 2, 3), _number("dtlz", 4, 6, 7)
    ),
    "WFG": Suite(_number("wfg", 1, 3, 4, 6, 8), _number("wfg", 2, 5, 7, 9)),
    "UF": Suite(_number("UF", 1, 3, 4, 7), _number("UF", 2, 5, 6)),
    "CTP": Suite(_number("ctp", 1, 3, 5, 7, 8), _number("ctp", 2, 4, 6)),
    "MW": Suite(_number("mw", 1, 2, 3, 5, 7, 11, 13), _number("mw", 6, 9, 10, 12)),
    "DASCMOP": Suite(_list_dascmop(4, 8), _list_dascmop(7, 12)),
    "engineering": Suite(
        (*_number("RE", 21, 22, 23, 24, 25), "welded_beam", "truss2d", "osy", "tnk"),
        ("bnh", "srn", "kursawe"),
    ),
}
