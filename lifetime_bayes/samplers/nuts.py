"""NUTS through nutpie, compiled once for each structure of model."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..support.progress import Report
from . import graph
from .coordinates import Coordinates

_STATISTICS = ("diverging", "energy", "depth", "n_steps", "step_size", "maxdepth_reached")


@graph.once_per_structure
def _compile(model: Any) -> Any:
    from .compiled import compile_density

    return compile_density(model)


def sample(
    coordinates: Coordinates,
    starts: np.ndarray,
    *,
    draws: int,
    tune: int,
    chains: int,
    target_accept: float,
    rng: np.random.Generator,
    report: Report,
) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """Run chains from columns of `starts`; return (coordinate, chain, draw) and statistics."""
    import nutpie

    from .compiled import with_data

    def start(seed: int) -> np.ndarray:
        return np.ascontiguousarray(starts[:, seed % starts.shape[1]])

    def progress(states: list) -> None:
        report(sum(state.finished_draws for state in states) / (chains * (tune + draws)))

    model = with_data(_compile(coordinates), graph.model_data(coordinates), len(starts), start)
    # nutpie's blocking call would answer Ctrl-C by returning a shorter run as if it were whole.
    running = nutpie.sample(
        model,
        draws=draws,
        tune=tune,
        chains=chains,
        seed=int(rng.integers(1, 2**62)),
        target_accept=target_accept,
        progress_bar=False,
        progress_callback=progress,
        return_raw_trace=True,
        blocking=False,
    )
    try:
        values, statistics = running.wait().get_arrow_trace()
    except BaseException:
        running.cancel()
        raise

    def column(batches: list, name: str) -> np.ndarray:
        import pyarrow

        arrays = (pyarrow.array(batch.column(name))[tune:] for batch in batches)
        flat = (array.flatten() if name == graph.VARIABLE else array for array in arrays)
        return np.array([array.to_numpy(zero_copy_only=False) for array in flat])

    y = np.moveaxis(column(values, graph.VARIABLE).reshape(chains, draws, -1), -1, 0)
    return y, {name: column(statistics, name) for name in _STATISTICS}
