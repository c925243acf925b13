# SPDX-License-Identifier: GPL-3.0-or-later
"""Any log may be gzipped. The limit on a file's size holds for what it unpacks to."""

import gzip
import io
import zlib

from . import common

NAME = "gzip archive"


def matches(data: bytes) -> bool:
    """Whether the file starts as gzip does."""
    return data.startswith(b"\x1f\x8b")


def unpack(data: bytes) -> bytes:
    """The file inside, which is never unpacked past the limit."""
    unpacked = io.BytesIO()
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
            while part := file.read1(1 << 20):
                common.check_unpacked(unpacked.tell() + len(part), common.MAX_BYTES)
                unpacked.write(part)
    except (OSError, EOFError, zlib.error) as error:
        raise ValueError(
            f"it is cut or damaged after {unpacked.tell():,} unpacked bytes ({error})"
        ) from None
    return unpacked.getvalue()
