"""The version that stored state carries."""

from ..errors import InputError

# 2 adds the spectra of large matrices, and the bands of an interpolant. Every state of format 1 is one of format 2.
PICKLE_FORMAT = 2


def require_known_format(version: int) -> None:
    if version > PICKLE_FORMAT:
        raise InputError(f"this pickle has format {version}, and this release reads up to {PICKLE_FORMAT}; upgrade")
