"""The two ways to refuse, and the one warning."""

import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

floats_are_meant = ContextVar("floats_are_meant", default=False)


class InputError(ValueError):
    """The input is not something the library can mean anything by.

    >>> from dcw_exact import Wishart
    >>> Wishart([1, 3], [1, 2], beta=4)
    Traceback (most recent call last):
    dcw_exact.errors.InputError: beta = 4 must be 1 (real) or 2 (complex)
    """


class AccuracyError(ArithmeticError):
    """The request is valid, but the digits asked for cannot be delivered.

    >>> from dcw_exact import Wishart
    >>> Wishart([1, 3], [1, 2], beta=2).entropy(digits=5000)
    Traceback (most recent call last):
    dcw_exact.errors.AccuracyError: an integral over a law is limited to 329 digits
    """


class InputWarning(UserWarning):
    """The input was accepted, but may not be the one that was meant.

    >>> import warnings
    >>> from dcw_exact import InputWarning, Wishart
    >>> with warnings.catch_warnings():  # the float 5.9 is not the decimal 5.9
    ...     warnings.simplefilter("ignore", InputWarning)
    ...     Wishart([5.9], [1], beta=2).mean(digits=20)
    mpf('5.9000000000000003553')
    """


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
