"""Run batches of replications here, on this machine's cores, or on a Dask cluster."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack
from itertools import islice
from typing import Any

from .plan import Plan
from .replication import Task, run_batch

type Results = Iterator[list[dict[str, Any]]]

_LARGEST_BATCH = 8
_ATTEMPTS = 3
"""How often in a row the workers may die with nothing finished."""


def _batches(tasks: Sequence[Task], workers: int) -> Iterator[Sequence[Task]]:
    """Cut the work into batches that shrink towards the end, so that no worker waits long."""
    done = 0
    while done < len(tasks):
        size = max(1, min(_LARGEST_BATCH, (len(tasks) - done) // (4 * workers)))
        yield tasks[done : done + size]
        done += size


def run_locally(plan: Plan, tasks: Sequence[Task], workers: int | None) -> Results:
    """Yield results as they finish, and run a lost worker's batches again.

    `workers` is by default the number of usable cores.
    """
    import joblib

    workers = min(workers or joblib.cpu_count(), max(len(tasks), 1))
    if workers == 1:
        yield from (run_batch(plan, [task]) for task in tasks)
        return
    left, deaths = dict.fromkeys(tasks), 0
    while left:
        parallel = joblib.Parallel(
            workers, backend="loky", return_as="generator_unordered", batch_size=1
        )
        batches = _batches(list(left), workers)
        try:
            for results in parallel(joblib.delayed(run_batch)(plan, x) for x in batches):
                for result in results:
                    del left[tuple(result["task"])]
                deaths = 0
                yield results
        except BrokenProcessPool as error:
            if (deaths := deaths + 1) == _ATTEMPTS:
                raise ChildProcessError(
                    f"The study's workers died {_ATTEMPTS} times in a row, perhaps for lack of "
                    "memory. Use fewer workers, or workers=1 to run in this process, and give "
                    "checkpoint= to keep what is finished."
                ) from error


def run_on_cluster(plan: Plan, tasks: Sequence[Task], client: Any) -> Results:
    """Yield results as they finish. The scheduler runs a lost worker's batches again."""
    try:
        import distributed
    except ImportError:
        raise ImportError(
            "A cluster needs Dask. Install this package with its extra: pip install '.[dask]'."
        ) from None
    with ExitStack() as stack:
        if isinstance(client, str):
            client = stack.enter_context(distributed.Client(client, set_as_default=False))
        workers = max(1, sum(client.nthreads().values()))
        waiting, running = _batches(tasks, workers), distributed.as_completed(loop=client.loop)
        stack.callback(lambda: client.cancel(list(running.futures)))

        def submit(count: int) -> None:
            for batch in islice(waiting, count):
                running.add(client.submit(run_batch, plan, batch, pure=False))

        submit(max(4 * workers, 32))
        for future in running:
            yield future.result()
            future.release()
            submit(1)
