"""Families, generators and frozen distributions, as users hold them."""

from . import catalogue as catalogue  # which fills the registry
