"""Any records as an observed variable of a PyMC model."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..chains import likelihood
from ..chains.parameters import Point
from ..data import LifetimeData, as_data, subset
from ..data.checks import DataError, refuse_failure_at_zero
from ..distributions.family import Family
from ..distributions.properties import Distribution
from ..distributions.registry import as_family
from ..model.design import Design
from ..numerics.backend import NUMPY, Array

_MOST_UNITS = 10_000_000


def recorded_times(data: LifetimeData) -> np.ndarray:
    """Return one time for each row: its failure, its last sighting, or its interval's middle."""
    return np.where(data.right | data.exact, data.lower, (data.lower + data.upper) / 2)


def row_terms(
    data: LifetimeData,
    family: Family,
    at_rows: Callable[[np.ndarray], Point],
    design: Design | None,
) -> dict[str, tuple[np.ndarray, Array]]:
    """Return each kind of term for one unit of each row, with the rows that the terms are of."""
    from ..numerics.backend_pytensor import as_double

    refuse_failure_at_zero((data.upper == 0) & (data.count > 0))
    single = subset(data, count=np.minimum(data.count, 1))
    tables, rows = likelihood.tabulate(single, design, family.modes)
    return {
        kind: (
            rows[kind],
            likelihood.terms(family, at_rows(rows[kind]), kind, as_double(x), design),
        )
        for kind, x in tables.items()
    }


def add_observed(
    name: str,
    data: LifetimeData,
    terms: dict[str, tuple[np.ndarray, Array]],
    inputs: Sequence[Array],
    law: Callable[..., Distribution],
    per_row: bool,
) -> Array:
    """Add the variable whose log density is some `row_terms`.

    `law` takes the values of the vectors `inputs`, and the row of each lifetime that it is to draw.
    """
    import pymc as pm
    import pytensor.tensor as pt
    from pytensor.raise_op import Assert

    if not per_row and data.n > max(_MOST_UNITS, len(data)):
        raise DataError(
            f"{data.n:,} units are too many to have a value each. Pass per_row=True; leaving one "
            "out then leaves out a whole row."
        )
    rows = np.repeat(np.arange(len(data)), 1 if per_row else data.count)
    times, each = recorded_times(data)[rows], pt.zeros(len(data), dtype="float64")
    for at, values in terms.values():
        each = each[at].inc(values)
    window = {"beyond": data.entry[rows], "before": data.cutoff[rows]}

    def logp(value: Array, density: Array, *_: Array) -> Array:
        unchanged = Assert(f"{name} is of fixed records. For others, call lb.observe again.")
        return unchanged(density, pt.allclose(value, times, rtol=1e-6, atol=1e-30))

    def random(_: np.ndarray, *values: np.ndarray, rng: np.random.Generator, size: Any) -> Array:
        return law(rows, *map(np.ravel, values)).rvs(len(rows), rng, **window)

    return pm.CustomDist(
        name,
        each * data.count if per_row else each[rows],
        *inputs,
        logp=logp,
        random=random,
        signature=f"(){''.join(f',(n{i})' for i in range(len(inputs)))}->()",
        dtype="float64",
        observed=times,
    )


def observe(
    name: str, family: Family | str, data: Any, *, per_row: bool = False, **parameters: Any
) -> Any:
    """Add censored lifetimes to the current PyMC model, as an observed variable.

    Parameters
    ----------
    name : str
    family : Family or str
    data : LifetimeData or array_like
        With any censoring, truncation, counts and modes. Its covariates are not used.
    per_row : bool
        By default the variable has a value for each unit: a row recurs by its count, and ArviZ's
        LOO leaves out one unit. With True it has one for each row, and LOO leaves out a whole row.
    **parameters : float, array or tensor
        Each of the family's parameters: one value, or one for each row of `data`.

    Returns
    -------
    TensorVariable
        Its log density sums to the log-likelihood. Its draws are whole lifetimes, not censored,
        that lie between each unit's entry and its cutoff.

    Examples
    --------
    >>> import pymc as pm
    >>> import lifetime_bayes as lb
    >>> fans = lb.load_dataset("generator_fans")
    >>> with pm.Model():
    ...     life = lb.observe("life", lb.Weibull, fans, k=1.0, scale=pm.LogNormal("scale", 10, 2))
    """
    import pymc as pm
    import pytensor.tensor as pt

    from ..numerics.backend_pytensor import PYTENSOR, as_double

    if pm.Model.get_context(error_if_none=False) is None:
        raise TypeError("observe adds to a model, so call it within `with pm.Model():`.")
    data, family = as_data(data), as_family(family)
    values = {
        key: _per_row(key, x, family, len(data))
        for key, x in family.collect((), parameters).items()
    }

    def at_rows(rows: np.ndarray) -> Point:
        return Point(
            PYTENSOR, family.domains, {k: x[rows] if x.ndim else x for k, x in values.items()}
        )

    def law(rows: np.ndarray, *numbers: np.ndarray) -> Distribution:
        chosen = (x[rows] if x.size > 1 else x[0] for x in numbers)
        return Distribution(
            family, Point(NUMPY, family.domains, dict(zip(values, chosen, strict=True)))
        )

    terms = {}
    for kind, (rows, logs) in row_terms(data, family, at_rows, None).items():
        for key, domain in family.domains.items():
            logs = pt.where(domain.contains(at_rows(rows).value(key)), logs, -np.inf)
        terms[kind] = rows, logs
    inputs = [pt.atleast_1d(as_double(x)) for x in values.values()]
    return add_observed(name, data, terms, inputs, law, per_row)


def _per_row(name: str, value: Any, family: Family, rows: int) -> Array:
    """Return a parameter as a scalar tensor, or as a vector that must have one value a row."""
    import pytensor.tensor as pt

    from ..numerics.backend_pytensor import as_double

    if not isinstance(value, pt.Variable):
        value = np.asarray(value, dtype=float)
        if not np.all(family.domains[name].contains(value)):
            raise ValueError(f"{name} must lie in {family.domains[name]}.")
    tensor = as_double(value).squeeze()
    if tensor.ndim > 1 or (tensor.ndim and tensor.type.shape[0] not in (None, rows)):
        raise ValueError(
            f"{name} has the shape {tensor.type.shape}, but takes one value, or one for each of "
            f"the data's {rows:,} rows."
        )
    return pt.specify_shape(tensor, (rows,)) if tensor.ndim else tensor
