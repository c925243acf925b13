# SPDX-License-Identifier: GPL-3.0-or-later
"""The bytes of one burst on the air. Numbers and bits go most significant first.

    | preamble | sync word | length | number | CRC-16 | frame    | CRC-32 | tail | silence |
    |    16    |     8     |   2    |   4    |   2    | 0..4,000 |   4    |  1   |    5    |
                           '------- header ----------'------- body ------'

The header and the body are whitened, so that any frame has the transitions that the receiver's
symbol clock needs. The body's whitening changes with the burst's number, so no frame content is
unlucky twice.
"""

import binascii
import hashlib
import numbers
import struct
import zlib
from typing import NamedTuple

import numpy as np

MAX_FRAME = 4000

PREAMBLE = b"\x55" * 16
# As many ones as zeros, so that its mean frequency is the carrier offset.
SYNC_WORD = bytes.fromhex("236db1c3c99d919c")
TAIL = b"\x55"
# Lets the carrier ramp down, and pushes the last bit through the filters of both radios.
SILENCE = 5

_FIELDS = struct.Struct(">HI")
HEADER_SIZE = _FIELDS.size + 2
CRC_SIZE = 4
OVERHEAD = len(PREAMBLE + SYNC_WORD + TAIL) + HEADER_SIZE + CRC_SIZE + SILENCE


class Header(NamedTuple):
    """The length of a burst's frame, and how many bursts its transmitter sent before it."""

    length: int
    number: int


def airtime(frame_size: int, samp_rate: float, samples_per_symbol: int = 4) -> float:
    """Return the seconds that the burst of one frame lasts.

    Args:
        frame_size: the bytes in the frame.
        samp_rate: samples a second.
        samples_per_symbol: samples for each bit.
    """
    return (frame_size + OVERHEAD) * 8 * samples_per_symbol / samp_rate


def pack(frame: bytes, number: int) -> bytes:
    """Return the burst that carries `frame`, from its preamble to its tail."""
    fields = _FIELDS.pack(len(frame), number % 2**32)
    header = _whiten(fields + _crc16(fields), seed=b"")
    body = _whiten(frame + _crc32(fields + frame), seed=fields)
    return PREAMBLE + SYNC_WORD + header + body + TAIL


def unpack_header(received: bytes) -> Header | None:
    """Return the header in the bytes that follow a sync word, or None if it is damaged."""
    plain = _whiten(received, seed=b"")
    fields, check = plain[: _FIELDS.size], plain[_FIELDS.size :]
    header = Header(*_FIELDS.unpack(fields))
    return header if check == _crc16(fields) and header.length <= MAX_FRAME else None


def unpack_body(received: bytes, header: Header) -> bytes | None:
    """Return the frame in the bytes that follow `header`, or None if it is damaged."""
    fields = _FIELDS.pack(*header)
    plain = _whiten(received, seed=fields)
    frame, check = plain[:-CRC_SIZE], plain[-CRC_SIZE:]
    return frame if check == _crc32(fields + frame) else None


def _whiten(data: bytes, seed: bytes) -> bytes:
    # SHAKE-128 serves only as a standard stream of random-looking bytes.
    mask = hashlib.shake_128(seed).digest(len(data))
    return (np.frombuffer(data, np.uint8) ^ np.frombuffer(mask, np.uint8)).tobytes()


def _crc16(data: bytes) -> bytes:
    return binascii.crc_hqx(data, 0xFFFF).to_bytes(2, "big")


def _crc32(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(CRC_SIZE, "big")


def check_samples_per_symbol(value: int) -> None:
    if not isinstance(value, numbers.Integral) or not 2 <= value <= 32:
        raise ValueError(f"samples_per_symbol must be an integer from 2 to 32, not {value!r}")
