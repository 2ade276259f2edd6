"""What the engine raises on purpose."""


class SwatchworkError(Exception):
    """Bad input. The message names the cause in words that an artist can act on."""


class Cancelled(SwatchworkError):
    """A progress callback asked to stop."""
