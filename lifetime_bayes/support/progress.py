"""Progress bars, on standard error."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

type Report = Callable[[float], None]
"""Told the share of a task that is done."""


def _watched() -> bool:
    """Say whether standard error is a terminal or a notebook, and not a log or a pipe."""
    kinds = (kind.__module__ for kind in type(sys.stderr).__mro__)
    return any(x.startswith("ipykernel") for x in kinds) or bool(sys.stderr and sys.stderr.isatty())


@contextmanager
def progress(label: str, shown: bool | None) -> Iterator[Report]:
    """Show a bar for one task, and remove it afterwards; None shows it if someone can watch."""
    if not (_watched() if shown is None else shown):
        yield lambda share: None
        return
    from tqdm import tqdm

    layout = "{desc} {percentage:3.0f}%|{bar:30}| {elapsed}"
    with tqdm(total=1000, desc=label, bar_format=layout, leave=False) as bar:

        def report(share: float) -> None:
            bar.update(max(0, min(1000, int(1000 * share)) - bar.n))

        yield report
