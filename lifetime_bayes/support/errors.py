"""The warning that every kind of fit gives."""


class FitWarning(UserWarning):
    """A fit that should not be used as it is."""
