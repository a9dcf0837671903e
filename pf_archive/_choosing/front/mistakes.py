"""Wide input that is more likely a slip than a front: a row counter, or a transposed array.

A run's populations can look like either by chance, so `survive` judges none, and an archive only
its first rows.
"""

import numpy as np

from pf_archive._arrays import Floats

_COUNTER_NAMES = ("index", "level_0", "unnamed: 0")
"""What pandas calls an index that has become a column."""
_COUNTER_ROWS = 8


def refuse_row_counter(F: object, values: Floats) -> None:
    """Refuse a column that pandas made of an index, or that counts the rows from 0 or from 1."""
    rows, columns = values.shape
    names = list(getattr(F, "columns", range(columns)))
    for column, name in zip(values.T, names, strict=True):
        named = str(name).lower() in _COUNTER_NAMES and (column == np.floor(column)).all()
        counts = rows >= _COUNTER_ROWS and column[0] in (0, 1)
        if named or (counts and (column[1:] == column[:-1] + 1).all()):
            remedy = "rename it" if named else "pass the rows in another order"
            raise ValueError(
                f"F has {columns} columns, and column {name!r} looks like a row counter, which "
                f"would count as an objective; drop it, or if it is one, {remedy}"
            )


def refuse_transposed(values: Floats, k: int | None = None) -> None:
    """Refuse a few rows with three times as many columns.

    A survival step may be given a tiny population, so with its `k` there has to be more evidence:
    it asks for more rows than there are, or two long rows are a front when read as columns.
    """
    rows, columns = values.shape
    suspect = rows > 1 and columns >= 3 * rows
    if suspect and k is not None:
        second = values[1, np.argsort(values[0])]
        falling = bool((second[1:] <= second[:-1]).all())
        suspect = (rows <= 3 and k > rows) or (rows == 2 and columns >= 9 and falling)
    if suspect:
        raise ValueError(
            f"F has {columns} columns but only {rows} rows, and each row should be a solution; "
            "if it is transposed, pass F.T"
        )
