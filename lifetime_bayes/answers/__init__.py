"""From a model and an array of parameter values to the figures that users ask for."""
