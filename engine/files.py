"""Write files whole or not at all."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from .errors import SwatchworkError

PathLike = str | os.PathLike[str]


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path beside `path`, and move it into place only if the block succeeds."""
    target = Path(path)
    # The suffix stays last because writers choose their format by it.
    scratch = target.with_name(f".{target.stem[:40]}.{secrets.token_hex(4)}.partial{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        scratch.replace(target)
    except OSError as error:
        raise SwatchworkError(f"Cannot write {target}: {error.strerror or error}.") from error
    finally:
        if os.path.lexists(scratch):
            scratch.unlink()


@contextmanager
def replacing_all(paths: Iterable[PathLike]) -> Iterator[list[Path]]:
    """Like `replacing` for a set of files: none moves into place until all are written."""
    with ExitStack() as stack:
        yield [stack.enter_context(replacing(path)) for path in paths]


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def protect(inputs: Iterable[PathLike], outputs: Iterable[PathLike]) -> None:
    """Refuse outputs that are one of the inputs under any name, or are folders."""
    sources = [Path(path) for path in inputs if os.path.exists(path)]
    for output in map(Path, outputs):
        if output.is_dir():
            raise SwatchworkError(f"{output} is a folder. Name a file to write.")
        if output.exists() and any(output.samefile(source) for source in sources):
            raise SwatchworkError(f"{output} is one of the inputs. Choose another name for the output.")


def existing(path: PathLike) -> Path:
    """Return `path` if it is a file with something in it."""
    file = Path(path)
    if not file.is_file():
        raise SwatchworkError(f"{file} is a folder, not a file." if file.is_dir() else f"File not found: {file}")
    if not file.stat().st_size:
        raise SwatchworkError(f"{file} is empty.")
    return file
