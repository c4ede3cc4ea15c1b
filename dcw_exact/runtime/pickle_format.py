"""The version that stored state carries."""

from ..errors import InputError

PICKLE_FORMAT = 1


def require_known_format(version: int) -> None:
    if version > PICKLE_FORMAT:
        raise InputError(f"this pickle has format {version}, and this release reads up to {PICKLE_FORMAT}; upgrade")
