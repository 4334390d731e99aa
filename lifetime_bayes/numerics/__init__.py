"""Arithmetic that knows nothing of lifetimes: the two back ends, special functions, a climber."""
