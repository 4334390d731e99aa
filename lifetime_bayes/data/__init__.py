"""Lifetime data: the container, censoring schemes, replicates and bundled data sets."""

from . import schemes
from .catalogue import datasets, load_dataset
from .checks import DataError
from .lifetimes import LifetimeData, as_data, informative

__all__ = [
    "DataError",
    "LifetimeData",
    "as_data",
    "datasets",
    "informative",
    "load_dataset",
    "schemes",
]
