"""Lifetime data: the container, censoring schemes, replicates and bundled data sets."""

from . import schemes
from .catalogue import datasets, load_dataset
from .checks import DataError
from .forms import as_data, informative, remembered, subset
from .lifetimes import LifetimeData

__all__ = [
    "DataError",
    "LifetimeData",
    "as_data",
    "datasets",
    "informative",
    "load_dataset",
    "remembered",
    "schemes",
    "subset",
]
