"""Settings of the whole process come back, in whatever order threads finish."""

import threading
import warnings
from contextlib import contextmanager

import numpy as np  # noqa: F401 (which loads a BLAS)
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from lifetime_bayes import FitWarning
from lifetime_bayes.support.settings import without_warnings
from lifetime_bayes.support.threads import on_all_cores, one_blas_thread


@contextmanager
def held_by_another_thread(change):
    entered, leave = threading.Event(), threading.Event()

    def hold():
        with change():
            entered.set()
            leave.wait()

    def release():
        leave.set()
        thread.join()

    (thread := threading.Thread(target=hold)).start()
    entered.wait()
    try:
        yield release
    finally:
        release()


def blas_threads():
    return {x["num_threads"] for x in threadpool_info() if x["user_api"] == "blas"}


def test_blas_is_limited_until_the_last_thread_leaves():
    before = blas_threads()
    with held_by_another_thread(one_blas_thread) as release:
        results = on_all_cores(abs, [-1, -2])
        assert next(results) == 1
        release()
        assert blas_threads() <= {1}
        assert list(results) == [2]
    assert blas_threads() == before


def test_a_limit_of_the_users_own_comes_back():
    with threadpool_limits(3):
        before = blas_threads()
        with one_blas_thread():
            assert blas_threads() <= {1}
        assert blas_threads() == before


def test_warnings_are_silenced_only_in_the_thread_that_asks():
    with warnings.catch_warnings(action="error"):
        before = list(warnings.filters)
        with held_by_another_thread(without_warnings) as release:
            with pytest.raises(FitWarning):
                warnings.warn("heard", FitWarning, stacklevel=1)
            with without_warnings(FitWarning):
                release()
                warnings.warn("silenced", FitWarning, stacklevel=1)
                with pytest.raises(RuntimeWarning):
                    warnings.warn("of another kind", RuntimeWarning, stacklevel=1)
        assert warnings.filters == before
