"""The posterior as a PyMC model in straightened coordinates, with every number as data.

One compiled model therefore serves all data sets and hyperparameters of the same `structure`.
"""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from functools import wraps
from threading import RLock
from typing import Any

import numpy as np

from ..chains import likelihood
from ..chains.parameters import Point
from ..model.target import Target
from .coordinates import Coordinates, place, straightened

VARIABLE = "coordinates"
_KEPT_MODELS = 32
_COMPILING = RLock()
"""PyTensor changes its global settings while it compiles, so threads take turns."""


def structure(target: Target) -> Hashable:
    """Return what two targets must share for one compiled model to serve both."""
    rescaled = tuple(target.domains[name].scale != 1 for name in target.fixed)
    priors = tuple((marginal.name, marginal.structure) for marginal in target.marginals)
    return (
        target.family.steps,
        tuple(target.domains.items()),
        target.design and (target.design.effect, target.design.stepped),
        target.restrictions,
        tuple(marginal.ceiling < np.inf for marginal in target.marginals),
        priors,
        rescaled,
        *target.likelihood.tables,
    )


def model_data(coordinates: Coordinates) -> dict[str, np.ndarray]:
    """Return the values of the model's ``pm.Data``."""
    target = coordinates.target
    fixed = (
        target.domains[k].free_number(x) if target.domains[k].scale != 1 else x
        for k, x in target.fixed.items()
    )
    numbers = [*fixed, *(np.ravel(x)[0] for x in coordinates.numbers)]
    numbers += [
        x
        for marginal in target.marginals[: straightened(target)]
        for x in marginal.prior.coefficients
    ]
    return {"numbers": np.array(numbers, dtype=float), **target.likelihood.tables}


def sampling_model(coordinates: Coordinates) -> Any:
    """Build the model, whose one variable is the vector of coordinates."""
    import pymc as pm

    from ..numerics.backend_pytensor import PYTENSOR

    target, data = coordinates.target, model_data(coordinates)
    with pm.Model(model=None, check_bounds=False) as model:
        shared = {name: pm.Data(name, value) for name, value in data.items()}
        vector = shared.pop("numbers")
        numbers = (vector[i] for i in range(len(data["numbers"])))
        y = pm.Flat(VARIABLE, shape=len(target.names))
        fixed = {name: next(numbers) for name in target.fixed}
        scaled = {name: x for name, x in fixed.items() if target.domains[name].scale != 1}
        point, count = Point(PYTENSOR, target.domains, fixed, scaled), straightened(target)
        density = place(target, point, [y[i] for i in range(count)], numbers)
        for marginal in target.marginals[:count]:
            coefficients = [next(numbers) for _ in marginal.prior.coefficients]
            density += marginal.log_kernel(point, coefficients)
        for restriction in (x for x in target.restrictions if x.name is None):
            density += PYTENSOR.where(restriction.slack(point) >= 0, 0.0, -np.inf)
        if target.standard_effects:
            point.vectors[target.standard_effects] = y[count:]
            density -= 0.5 * (y[count:] ** 2).sum()
        total = likelihood.total(target.family, point, shared, target.design)
        pm.Potential("posterior", density + total)
    return model


def once_per_structure(
    compile_model: Callable[[Any], Any],
) -> Callable[[Coordinates], AbstractContextManager[Any]]:
    """Remember what a function makes of the `sampling_model` of each recent `structure`.

    It is lent for a ``with`` block, to one thread at a time unless it is ``stateless``.
    """
    kept: OrderedDict[Hashable, tuple[Any, AbstractContextManager[Any]]] = OrderedDict()

    @wraps(compile_model)
    @contextmanager
    def lend(coordinates: Coordinates) -> Iterator[Any]:
        key = structure(coordinates.target)
        with ExitStack() as stack:
            with _COMPILING:
                from ..numerics.backend_pytensor import in_doubles

                stack.enter_context(in_doubles())
                if key not in kept:
                    made = compile_model(sampling_model(coordinates))
                    kept[key] = (
                        made,
                        nullcontext() if getattr(made, "stateless", False) else RLock(),
                    )
                    if len(kept) > _KEPT_MODELS:
                        kept.popitem(last=False)
                kept.move_to_end(key)
                compiled, turn = kept[key]
            with turn:
                yield compiled

    return lend
