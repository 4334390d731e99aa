"""Families, generators and frozen distributions, as users hold them."""

# These fill the registry.
from . import catalogue as catalogue
from . import combinations as combinations
