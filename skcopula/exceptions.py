"""The warnings that skcopula raises, beside those of scikit-learn."""


class DataWarning(UserWarning):
    """The data could be used, but something in it limits what the result means."""
