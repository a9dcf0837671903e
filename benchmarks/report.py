"""Markdown tables, and targets printed the same way whether they are met or missed."""

from collections.abc import Iterable, Sequence

import numpy as np

from benchmarks.problems.catalogue import Array


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n{title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print_row(row)


def print_row(cells: Sequence[str]) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def target(claim: str, measured: str, met: bool) -> None:
    print(f"{'met   ' if met else 'MISSED'} {claim}: {measured}", flush=True)


def spread(values: Array, digits: int) -> str:
    """The median, and half the distance between the quartiles."""
    low, median, high = np.percentile(values, [25, 50, 75])
    return f"{median:.{digits}f} ±{(high - low) / 2:.{digits}f}"
