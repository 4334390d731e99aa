"""Change settings of the whole process for a while, safely where threads overlap."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any

type Change = Callable[[], AbstractContextManager[Any]]


def shared(change: Change) -> Change:
    """Have the first thread to enter make a change, and the last to leave undo it.

    If each put back what it had found, the last would put back the first one's change for good.
    """
    lock, made, users = threading.RLock(), ExitStack(), 0

    @wraps(change)
    @contextmanager
    def held() -> Iterator[None]:
        nonlocal users
        with lock:
            if not users:
                made.enter_context(change())
            users += 1
        try:
            yield
        finally:
            with lock:
                users -= 1
                if not users:
                    made.close()

    return held


_silenced: ContextVar[tuple[type[Warning], ...]] = ContextVar("silenced", default=())
_filters_kept = shared(lambda: warnings.catch_warnings())


class _ByThread(type):
    def __subclasscheck__(cls, category: type) -> bool:
        return issubclass(category, _silenced.get())


class _SilencedWarning(Warning, metaclass=_ByThread):
    """In a filter, matches the warnings that the current thread has silenced."""


@contextmanager
def without_warnings(category: type[Warning] = Warning) -> Iterator[None]:
    """Ignore a kind of warning in this thread, while other threads still give theirs."""
    token = _silenced.set((*_silenced.get(), category))
    try:
        with _filters_kept():
            if not warnings.filters or warnings.filters[0][2] is not _SilencedWarning:
                warnings.simplefilter("ignore", _SilencedWarning)
            yield
    finally:
        _silenced.reset(token)
