"""What the commands tell the user. Results go to standard output; everything else to standard error."""

import sys
from collections.abc import Iterable


def note(message: str) -> None:
    print(f"swatchwork: {message}", file=sys.stderr)


def notes(messages: Iterable[str]) -> None:
    for message in messages:
        note(message)


def wrote(what: object) -> None:
    encoding = sys.stdout.encoding or "utf-8"
    print(f"Wrote {what}".encode(encoding, "backslashreplace").decode(encoding), flush=True)


def progress(fraction: float) -> None:
    """Show a percentage, on a terminal only."""
    if sys.stderr.isatty():
        print("    \r" if fraction >= 1 else f"{fraction:4.0%}\r", end="", file=sys.stderr)
