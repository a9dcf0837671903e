import gc
import os

import numpy as np
import pytest

# Otherwise it would depend on the cache, and on the order of the tests, which kernels are tested.
os.environ.setdefault("PF_ARCHIVE_EAGER", "1")


def pytest_collection_finish():
    # Otherwise each full collection would walk through all modules and all tests again.
    gc.freeze()


@pytest.fixture
def rng():
    return np.random.default_rng(7)
