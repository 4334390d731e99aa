"""Long NumPy work, shared among threads."""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

from .settings import shared

_MOST = 4
"""More threads than this mostly wait for the interpreter."""


@lru_cache(maxsize=1)
def _libraries(modules: int) -> Any:
    """Find the numerical libraries, anew only when an import may have loaded another."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def _limit() -> Any:
    return _libraries(len(sys.modules)).limit(limits=1, user_api="blas")


@shared
@contextmanager
def _limit_for_the_process() -> Iterator[None]:
    """Hold the limit in a thread of its own: only the thread that set it may lift it."""
    held, finished = threading.Event(), threading.Event()

    def hold() -> None:
        try:
            with _limit():
                held.set()
                finished.wait()
        finally:
            held.set()

    (keeper := threading.Thread(target=hold, daemon=True)).start()
    try:
        held.wait()
        yield
    finally:
        finished.set()
        keeper.join()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Keep matrix products to one thread for the length of a block."""
    # Some libraries have one limit for the process, and others one for each thread.
    with _limit_for_the_process(), _limit():
        yield


def on_all_cores[Job, Result](
    work: Callable[[Job], Result], jobs: Sequence[Job]
) -> Iterator[Result]:
    """Yield the result of each job, in order. An interrupt cancels those not yet begun."""
    # A matrix product's own threads would get in the way of these.
    with one_blas_thread(), ThreadPoolExecutor(min(_MOST, os.cpu_count() or 1)) as pool:
        yield from pool.map(work, jobs)
