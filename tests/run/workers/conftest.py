import pytest

import dask_islands


@pytest.fixture(scope="module")
def client():
    with dask_islands.connect(None) as client:
        yield client
