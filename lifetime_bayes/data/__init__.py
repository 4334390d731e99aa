"""Lifetime data: the container, censoring schemes, file reading and bundled data sets."""

from lifetime_bayes.data import schemes
from lifetime_bayes.data.catalogue import datasets, load_dataset
from lifetime_bayes.data.checks import DataError
from lifetime_bayes.data.lifetimes import LifetimeData, as_data, informative
from lifetime_bayes.data.reading import read_data

__all__ = [
    "DataError",
    "LifetimeData",
    "as_data",
    "datasets",
    "informative",
    "load_dataset",
    "read_data",
    "schemes",
]
