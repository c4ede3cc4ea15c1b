"""Output: a file appears whole or not at all, and a stream that is already open is continued."""

import os
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO

from ...errors import InputError
from ..stopping import before_stopping

_DESCRIPTOR = re.compile(r"/(?:dev|proc/(\d+)(?:/task/\d+)?)/fd/(\d{1,9})")
_MAX_LINKS = 40
_STDOUT = 1


def _descriptor(path: str) -> tuple[int, int] | None:
    """The process and the number of the open file that /dev/stdout, /dev/fd/3 or a link to one of them stands for."""
    for _ in range(_MAX_LINKS):
        folder = os.path.realpath(os.path.dirname(path))
        if match := _DESCRIPTOR.fullmatch(os.path.join(folder, os.path.basename(path))):
            return int(match[1] or os.getpid()), int(match[2])
        if not os.path.islink(path):
            break
        path = os.path.join(folder, os.readlink(path))
    return None


@contextmanager
def replacing(path: str) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` once the block has ended without an error. Till then it has no name."""
    target = os.path.realpath(path)
    draft = os.path.join(os.path.dirname(target), f".dcw-exact-{os.urandom(8).hex()}")

    def discard() -> None:
        with suppress(FileNotFoundError):
            os.remove(draft)

    with tempfile.TemporaryFile(dir=os.path.dirname(target)) as unnamed, before_stopping(discard):
        yield unnamed
        unnamed.seek(0)
        try:
            with open(draft, "xb") as file:
                with suppress(FileNotFoundError):
                    shutil.copymode(target, draft)
                shutil.copyfileobj(unnamed, file)
                file.flush()
                os.fsync(file.fileno())
            os.replace(draft, target)
        finally:
            discard()


@contextmanager
def _opened(path: str) -> Iterator[IO[bytes]]:
    descriptor = (os.getpid(), _STDOUT) if path == "-" else _descriptor(path)
    if descriptor == (os.getpid(), _STDOUT):
        if sys.stdout is None:
            raise OSError("it is closed")
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    elif descriptor and descriptor[0] == os.getpid():
        os.write(descriptor[1], b"")  # fails now if it is not open for writing
        with open(descriptor[1], "wb", closefd=False) as file:
            yield file
    elif os.path.basename(path) in ("", ".", "..") or os.path.isdir(path):
        raise OSError("it names a folder, not a file")
    elif descriptor or (os.path.exists(path) and not os.path.isfile(path)):  # a device or a pipe cannot be replaced
        with open(path, "ab") as file:
            yield file
    else:
        with suppress(FileNotFoundError):  # fails now if the file is protected, or its name is too long
            os.close(os.open(path, os.O_WRONLY))
        with replacing(path) as unnamed:
            yield unnamed


@contextmanager
def opened(path: str) -> Iterator[IO[bytes]]:
    """`-` is standard output."""
    try:
        with _opened(path) as file:
            yield file
    except BrokenPipeError:
        raise
    except OSError as error:
        name = "standard output" if path == "-" else path or "''"
        raise InputError(f"{name}: cannot be written: {error.strerror or error}") from None
