"""The sampling model, compiled for nutpie.

``nutpie.compile_pymc_model`` serves any model: it also compiles starting points, shapes and the
trace, in a form that Numba's disk cache misses. This model has one flat variable and needs none of
that, which halves the wait for a first fit. The price is the use of nutpie's private classes, so
`nuts` takes this path only for the versions that it lists.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, ClassVar

import numba
import numpy as np
import pyarrow
import pytensor
import pytensor.tensor as pt
from nutpie.compile_pymc import CompiledPyMCModel, address_as_void_pointer
from pytensor.graph import clone_replace, rewrite_graph

from ..chains.likelihood import TERMS
from . import branches, graph

_DOUBLES = numba.types.CPointer(numba.types.double)
_SIZE, _STATUS, _USER = numba.types.uint64, numba.types.int64, numba.types.voidptr
_NOT_FINITE = 3
"""The status that nutpie treats as a divergence."""

_INPUTS = {"numbers": pt.dvector, **dict.fromkeys(TERMS, pt.dmatrix)}


@cache
def _copy_draw() -> Any:
    @numba.cfunc(_STATUS(_SIZE, _SIZE, _DOUBLES, _DOUBLES, _USER))
    def copy(size: Any, _: Any, draw: Any, out: Any, user: Any) -> int:
        for i in range(size):
            out[i] = draw[i]
        return 0

    return copy


@numba.njit(inline="always")
def _table(layout: np.ndarray) -> Any:
    """Return the matrix with this address and shape."""
    return numba.carray(address_as_void_pointer(layout[0]), (layout[1], layout[2]), np.float64)


def _compile_density(model: Any) -> Callable:
    """Compile the log density and its gradient, as a function of the coordinates and the data."""
    inputs = {name: kind() for name, kind in _INPUTS.items()}
    (y,), (density,) = model.value_vars, model.replace_rvs_by_values(model.potentials)
    density = clone_replace(density, {data: inputs[data.name] for data in model.data_vars})
    density = rewrite_graph(density, include=["canonicalize", "stabilize"])
    outputs = [density, pt.grad(density, y)]
    function = pytensor.function([y, *inputs.values()], outputs, "NUMBA", on_unused_input="ignore")
    return function.vm.jit_fn


def _unfolded(evaluate: Callable) -> Callable:
    @numba.njit
    def density(y: np.ndarray, _: np.ndarray, *data: np.ndarray) -> tuple:
        value, slope = evaluate(y, *data)
        return value[()], slope

    return density


def _for_nutpie(density: Callable) -> Any:
    """Make a C function that is given its data."""

    @numba.cfunc(_STATUS(_SIZE, _DOUBLES, _DOUBLES, _DOUBLES, _USER))
    def log_density(size: Any, at: Any, gradient: Any, value: Any, user: Any) -> int:
        layout = numba.carray(user, (7, 3), np.int64)
        numbers = numba.carray(address_as_void_pointer(layout[0, 0]), layout[0, 2], np.float64)
        times, intervals, narrow = _table(layout[1]), _table(layout[2]), _table(layout[3])
        modes, by_mode, folds = _table(layout[4]), _table(layout[5]), _table(layout[6])
        try:
            y = numba.carray(at, numba.int64(size))
            total, slope = density(y, folds, numbers, times, intervals, narrow, modes, by_mode)
        except Exception:
            return _NOT_FINITE
        value[0] = total
        for i in range(size):
            gradient[i] = slope[i]
            total += slope[i]
        return 0 if np.isfinite(total) else _NOT_FINITE

    return log_density


class Shortcut:
    """A compiled model, with the methods of `nuts._Public`."""

    options: ClassVar = {"return_raw_trace": True}
    folds = True
    stateless = True
    """Each run has its own data and starts, so threads may share it."""

    def __init__(self, model: Any) -> None:
        evaluate = _compile_density(model)
        self.density = cache(lambda wrap: _for_nutpie(wrap(evaluate)))

    def with_data(self, data: Mapping[str, np.ndarray], starts: np.ndarray) -> Any:
        size = len(starts)

        def start(seed: int) -> np.ndarray:
            return np.ascontiguousarray(starts[:, seed % starts.shape[1]])

        arrays = {
            key: np.array(data.get(key, []), dtype=float, order="C", ndmin=2)
            for key in (*_INPUTS, "branches")
        }
        return CompiledPyMCModel(
            compiled_logp_func=self.density(branches.folded if "branches" in data else _unfolded),
            compiled_expand_func=_copy_draw(),
            initial_point_func=start,
            shared_data=arrays,  # which keeps alive what `user_data` points to
            shared_var_keys={},
            user_data=np.array(
                [[x.ctypes.data, *x.shape] for x in arrays.values()], dtype=np.int64
            ),
            n_expanded=size,
            shape_info=([graph.VARIABLE], [slice(0, size)], [(size,)]),
            logp_func=None,
            expand_func=None,
            _n_dim=size,
            _shapes={graph.VARIABLE: (size,)},
            _coords={},
            dims={},
        )

    def read(self, trace: Any, tune: int, names: tuple[str, ...]) -> list[np.ndarray]:
        def column(batches: list, name: str) -> np.ndarray:
            arrays = (pyarrow.array(batch.column(name))[tune:] for batch in batches)
            flat = (array.flatten() if name == graph.VARIABLE else array for array in arrays)
            return np.array([array.to_numpy(zero_copy_only=False) for array in flat])

        values, statistics = trace.get_arrow_trace()
        return [column(values, graph.VARIABLE), *(column(statistics, name) for name in names)]
