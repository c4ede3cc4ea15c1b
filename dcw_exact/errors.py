"""The two ways to refuse, and the one warning."""

import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

floats_are_meant = ContextVar("floats_are_meant", default=False)


class InputError(ValueError):
    """The input is not something the library can mean anything by."""


class AccuracyError(ArithmeticError):
    """The request is valid, but the digits asked for cannot be delivered."""


class InputWarning(UserWarning):
    """The input was accepted, but may not be the one that was meant."""


def warn(message: str) -> None:
    """Issue an InputWarning at the caller's line, outside this package."""
    package, frame, level = os.path.dirname(__file__), sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(package + os.sep):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)


@contextmanager
def meaning_floats() -> Iterator[None]:
    """A block in which a float's binary value is what is wanted, so that it is no cause for a warning."""
    token = floats_are_meant.set(True)
    try:
        yield
    finally:
        floats_are_meant.reset(token)


def shown(value: object) -> str:
    """A value as it is quoted in a message: short, and safe for huge integers."""
    try:
        text = repr(value)
    except ValueError:
        return f"<a very long {type(value).__name__}>"
    return text if len(text) <= 60 else f"{text[:40]}...{text[-12:]}"
