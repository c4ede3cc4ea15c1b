"""The bytes of a file or of standard input, and their text in whatever encoding they came."""

import codecs
import re
import sys
from typing import NamedTuple

from ...errors import InputError

MAX_FILE_BYTES = 128 * 2**20
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive, such as .xlsx or .npz; save it as CSV or .npy",
    b"\xd0\xcf\x11\xe0": "an old Office file; save it as CSV",
    b"\x1f\x8b": "compressed; unpack it first",
    b"\x89HDF": "an HDF5 file; save it as text, .npy or MATLAB -v7",
    **dict.fromkeys(
        (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"), "a pickle, which is never loaded; save it as text or .npy"
    ),
}


class Source(NamedTuple):
    name: str
    content: bytes

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(f"{self.name}{f', line {line}' if line else ''}: {cause}")

    def text(self) -> str:
        """With every line ended by a newline alone, and with plain spaces and minus signs."""
        for start, kind in _NOT_TEXT.items():
            if self.content.startswith(start):
                raise self.error(f"this is {kind}")
        text = re.sub("\r+\n|[\r\x85\u2028\u2029]", "\n", self._decoded()).replace("\ufeff", "").rstrip("\x1a\0")
        if control := re.search("[\0-\x08\x0e-\x1f]", text):
            raise self.error("this is binary data, not text", text.count("\n", 0, control.start()) + 1)
        if grouped := re.search(r"\d+[\xa0\u2009\u202f]\d{3}(?!\d)", text):
            raise self.error(
                f"{grouped[0]!r} has a mark for thousands; write it without", text.count("\n", 0, grouped.start()) + 1
            )
        return re.sub("[\xa0\u2009\u202f\u3000\f]", " ", text).replace("−", "-")

    def _decoded(self) -> str:
        encoding = next((name for mark, name in _MARKS.items() if self.content.startswith(mark)), None)
        head = self.content[:4096]
        for start, name in ((1, "utf-16-le"), (0, "utf-16-be")):
            if encoding is None and 4 * head[start::2].count(0) > len(head) > 8 * head[1 - start :: 2].count(0):
                encoding = name
        try:
            return self.content.decode(encoding or "utf-8")
        except UnicodeDecodeError:
            if encoding:
                raise self.error(f"it starts as {encoding} but is damaged") from None
            # Numbers are ASCII in every legacy code page, so it only matters for labels, which are not used.
            return self.content.decode("cp1252", errors="replace")


def open_source(path: str) -> Source:
    """`-` is standard input."""
    name = "standard input" if path == "-" else path
    try:
        if path == "-":
            content = sys.stdin.buffer.read(MAX_FILE_BYTES + 1) if sys.stdin else b""
        else:
            with open(path, "rb") as file:
                content = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{name}: cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"{name}: it is larger than {MAX_FILE_BYTES >> 20} MB, the limit")
    return Source(name, content)
