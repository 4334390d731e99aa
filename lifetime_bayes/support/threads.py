"""Long NumPy work, shared among threads."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

_MOST = 4
"""More threads than this mostly wait for the interpreter."""


@cache
def _libraries() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def on_all_cores[Job, Result](
    work: Callable[[Job], Result], jobs: Sequence[Job]
) -> Iterator[Result]:
    """Yield the result of each job, in order. An interrupt cancels those not yet begun."""
    # A matrix product's own threads would get in the way of these.
    with _libraries().limit(limits=1), ThreadPoolExecutor(min(_MOST, os.cpu_count() or 1)) as pool:
        yield from pool.map(work, jobs)
