"""What a journal writes is strict JSON, and comes back as it was."""

import array
import json

import numpy as np
import pytest

from pf_archive._trials.journal.values import Unwritable, read_value, write_value


@pytest.mark.parametrize(
    "value",
    [
        [0.1 + 0.2, 1e-320, -0.0, 2**70, True, None, "nan", "\n\u2028"],
        [float("inf"), float("-inf"), float("nan")],
        [(1, (2,)), {3}, frozenset({(4, 5)}), {"tuple": [1], (1, 2): {"array": 0}}],
        array.array("f", [0.1]),
        np.array([[0.1, np.inf]], dtype=np.float32),
        np.array(["a", "bc"]),
    ],
    ids=repr,
)
def test_a_value_comes_back_as_it_was(value):
    text = json.dumps(write_value(value), allow_nan=False)
    assert repr(read_value(json.loads(text))) == repr(value)


@pytest.mark.parametrize("value", [[1j], {"a": print}, np.array([None]), b"bytes"], ids=repr)
def test_other_values_are_refused(value):
    with pytest.raises(Unwritable, match="cannot hold these designs"):
        write_value(value)
