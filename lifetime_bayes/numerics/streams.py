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
