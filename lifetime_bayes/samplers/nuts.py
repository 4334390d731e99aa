"""NUTS through nutpie, compiled once for each structure of model."""

from __future__ import annotations

from typing import Any, ClassVar

import numpy as np

from ..support.progress import Report
from . import graph, smc
from .coordinates import Coordinates

SHORTCUT_VERSIONS = ("0.16.10", "0.16.11")
"""The versions of nutpie whose private classes `compiled` is known to fit."""

_FOLDED_DEPTH = 6
"""A round hill is crossed in far fewer than 64 steps; more would only waste time at a spike."""

_STATISTICS = ("diverging", "energy", "depth", "n_steps", "step_size", "maxdepth_reached")


class _Public:
    """A model compiled by nutpie's public interface, which suits any version."""

    options: ClassVar = {"save_warmup": False}
    folds = False
    """Whether its data may include the table of `branches`."""

    def __init__(self, model: Any) -> None:
        import nutpie
        import pytensor
        import pytensor.tensor as pt

        self.starts = pytensor.shared(np.zeros((model[graph.VARIABLE].type.shape[0], 1)))
        chosen = pt.random.integers(
            0, self.starts.shape[1], rng=pt.random.shared_rng(seed=0), return_next_rng=True
        )[1]
        start = {graph.VARIABLE: self.starts[:, chosen]}
        self.model = nutpie.compile_pymc_model(
            model, freeze_model=False, initial_points=start, jitter_rvs=set()
        )

    def with_data(self, data: dict[str, np.ndarray], starts: np.ndarray) -> Any:
        """Return what ``nutpie.sample`` takes, for chains that begin at columns of `starts`."""
        self.starts.set_value(starts)
        return self.model.with_data(**data)

    def read(self, trace: Any, tune: int, names: tuple[str, ...]) -> list[np.ndarray]:
        """Return the coordinates and then some statistics, each as (chain, draw, ...)."""
        statistics = (trace["sample_stats"][name].values for name in names)
        return [trace["posterior"][graph.VARIABLE].values, *statistics]


@graph.once_per_structure
def _compile(model: Any) -> Any:
    import nutpie

    if nutpie.__version__ not in SHORTCUT_VERSIONS:
        return _Public(model)
    from .compiled import Shortcut  # which loads Numba

    return Shortcut(model)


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

    def progress(states: list) -> None:
        report(sum(state.finished_draws for state in states) / (chains * (tune + draws)))

    target, data = coordinates.target, graph.model_data(coordinates)
    with _compile(coordinates) as compiled:
        import nutpie

        options = dict(compiled.options)
        if folds := compiled.folds and smc.suits(target) and not target.plain:
            from . import branches  # which loads Numba

            data["branches"], starts = branches.fit(
                starts, coordinates.log_density, target.hidden, rng
            )
            options["maxdepth"] = _FOLDED_DEPTH
            if target.hidden:
                # With the slope limited no step is exact, and tuning would shrink it to nothing.
                options["step_size_adapt_method"] = str(0.5 * (1 - target_accept) ** 0.25)
                options["step_size_jitter"] = 0.9  # so that some steps suit a spike
        # nutpie's blocking call would answer Ctrl-C by returning a shorter run as if it were whole.
        running = nutpie.sample(
            compiled.with_data(data, starts),
            draws=draws,
            tune=tune,
            chains=chains,
            seed=int(rng.integers(1, 2**62)),
            target_accept=target_accept,
            progress_bar=False,
            progress_callback=progress,
            blocking=False,
            **options,
        )
        try:
            y, *statistics = compiled.read(running.wait(), tune, _STATISTICS)
        except BaseException:
            running.cancel()
            raise
    y = np.moveaxis(y.reshape(chains, draws, -1), -1, 0)
    if folds:
        y = branches.choose(data["branches"], y, coordinates.log_density, rng)
    return y, dict(zip(_STATISTICS, statistics, strict=True))
