import os
import subprocess
import sys

import pytest
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from sklearn.linear_model import LinearRegression
from threadpoolctl import ThreadpoolController

from pf_archive._blas import use_one_thread
from pf_archive_pymoo import KCenterNSGA2


@pytest.fixture
def count_threads():
    blas = ThreadpoolController().select(user_api="blas")
    if not blas.info():
        pytest.skip("the threads of this numpy cannot be set")
    with blas.limit(limits=2):
        yield lambda: {one["num_threads"] for one in blas.info()}


def test_users_may_leave_in_any_order(count_threads):
    first, second = use_one_thread(), use_one_thread()
    first.__enter__()
    second.__enter__()
    first.__exit__(None, None, None)
    assert count_threads() == {1}
    second.__exit__(None, None, None)
    assert count_threads() == {2}


def test_a_model_has_one_thread_and_the_problem_has_all(count_threads):
    in_model, in_problem = set(), set()

    class Watched(LinearRegression):
        def fit(self, X, Y):
            in_model.update(count_threads())
            return super().fit(X, Y)

    problem = get_problem("zdt1", n_var=3)
    problem.callback = lambda X, out: in_problem.update(count_threads())
    minimize(problem, KCenterNSGA2(10, screen=Watched(), noise=True), ("n_gen", 4), seed=1)
    assert in_model == {1}
    assert in_problem == {2}


def test_runs_on_two_threads_leave_the_setting_as_it_was():
    """It runs in a process of its own, since a fixture's thread would own the setting."""
    script = """
import threading
import numpy, scipy.linalg
from threadpoolctl import threadpool_info
from pf_archive._blas import use_one_thread

def overlap():
    with use_one_thread():
        has_entered.set()
        may_leave.wait()

before, has_entered, may_leave = threadpool_info(), threading.Event(), threading.Event()
with use_one_thread():
    other = threading.Thread(target=overlap)
    other.start()
    has_entered.wait()
may_leave.set()
other.join()
assert threadpool_info() == before
"""
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    assert subprocess.run([sys.executable, "-c", script], env=environment).returncode == 0
