"""A posterior with its checks and ArviZ groups, and the plain PyMC model."""
