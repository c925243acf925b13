# SPDX-License-Identifier: GPL-3.0-or-later
"""The one place that turns a user's file into text, however it was saved."""

from __future__ import annotations

import codecs
import os
import re

# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_TEXT = (
    (b"PK\x03\x04", "a zip archive or an office document"),
    (b"\xd0\xcf\x11\xe0", "an office document"),
    (b"\x1f\x8b", "a gzip archive"),
    (b"%PDF", "a PDF document"),
    (b"{\\rtf", "a rich-text document"),
    (b"\x93NUMPY", "a NumPy array"),
)
_COLOUR = re.compile("\x1b\\[[0-9;]*[mK]")
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")


def read_text(path: str | os.PathLike[str], max_bytes: int) -> str:
    """Return a file's text, with "\\n" line ends, and no byte-order mark or terminal colours.

    UTF-8, UTF-16 and UTF-32 are recognised with or without a mark. Anything else is read as
    Windows-1252. That guess is harmless, since only ASCII carries meaning in our formats.

    Raises OSError if the file cannot be read, and ValueError, naming the file, if it is larger
    than `max_bytes` or is not text.
    """
    try:
        return decode_text(read_bytes(path, max_bytes))
    except ValueError as error:
        raise ValueError(f"{os.fspath(path)}: {error}") from None


def read_bytes(path: str | os.PathLike[str], max_bytes: int) -> bytes:
    """Return a file's content, or raise ValueError if it is larger than `max_bytes`."""
    with open(path, "rb") as file:
        size = os.fstat(file.fileno()).st_size
        # A pipe reports no size, so the read is bounded too.
        data = file.read(max_bytes + 1) if size <= max_bytes else b""
    if max(size, len(data)) > max_bytes:
        raise ValueError(f"the file is larger than the limit of {max_bytes:,} bytes")
    return data


def decode_text(data: bytes) -> str:
    """Do the work of `read_text` on bytes that are already in memory."""
    for magic, kind in _NOT_TEXT:
        if data.startswith(magic):
            raise ValueError(f"this is {kind}, not plain text; save or unpack it as text")
    encoding = _encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding and encoding != "utf-8":
            raise ValueError(
                f"the file is binary, or {encoding.upper()} text damaged at byte {error.start}"
            ) from None
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    # Joining files leaves marks in the middle, and DOS tools end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a")
    if "\x1b" in text:
        text = _COLOUR.sub("", text)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise ValueError(
            f"the file is not plain text: line {line} holds the control character "
            f"0x{ord(control.group()):02x}"
        )
    return text


def _encoding(data: bytes) -> str | None:
    """Name the Unicode encoding that a mark, or the zero bytes of ASCII characters, reveal."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    if b"\0" not in head:
        return None
    lanes = [head[i::4] for i in range(4) if head[i::4]]
    zeros = tuple(2 * lane.count(0) > len(lane) for lane in lanes)
    return {
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
        (False, True): "utf-16-le",
        (True, False): "utf-16-be",
    }.get(zeros)
