"""The error that the engine raises for input that it cannot use."""


class InputError(ValueError):
    """Input that cannot be used. It is a `ValueError`, and its message names the cause."""
