"""Output files that appear whole or not at all."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

from ...errors import InputError


@contextmanager
def replacing(path: str) -> Iterator[IO[Any]]:
    """A binary file that takes the place of `path` once the block has ended without an error."""
    target = os.path.realpath(path)
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe cannot be replaced
            with open(path, "wb") as file:
                yield file
            return
        with tempfile.TemporaryDirectory(prefix=".dcw-exact-", dir=os.path.dirname(target)) as folder:
            with open(draft := os.path.join(folder, "draft"), "wb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            with suppress(FileNotFoundError):
                shutil.copymode(target, draft)
            os.replace(draft, target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None
