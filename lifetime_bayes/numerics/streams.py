"""Random streams that repeat for one seed, yet are unrelated from one fit or question to the next.

With the seed alone, two fits would share their random numbers. Their draws would then be
correlated, and any difference between them would look too certain.
"""

from __future__ import annotations

import zlib
from numbers import Integral
from typing import Any

import numpy as np


def stream(seed: Any, *about: str | np.ndarray) -> np.random.Generator:
    """Return the generator for a whole-number seed and what it is used for; pass others through."""
    if not isinstance(seed, Integral):
        return np.random.default_rng(seed)
    parts = (x.encode() if isinstance(x, str) else x.tobytes() for x in about)
    return np.random.default_rng([int(seed), *map(zlib.crc32, parts)])


def as_seed(seed: int | np.random.Generator | None) -> int:
    """Return a whole number that repeats a run, drawing one if none is given."""
    if seed is None or isinstance(seed, np.random.Generator):
        return int(np.random.default_rng(seed).integers(2**31))
    if not isinstance(seed, Integral) or seed < 0:
        raise ValueError(f"seed must be a whole number, at least 0, or a Generator, not {seed!r}.")
    return int(seed)


def either_seed(random_state: Any, seed: Any) -> Any:
    """Return whichever was given of SciPy's name for a seed and ours."""
    if random_state is not None and seed is not None:
        raise TypeError("seed and random_state are the same thing, so give only one.")
    return seed if random_state is None else random_state
