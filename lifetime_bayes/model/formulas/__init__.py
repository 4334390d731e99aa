"""Formulas: from a table of covariates to a matrix of numbers, with no text ever run as code."""
