# SPDX-License-Identifier: GPL-3.0-or-later
"""The sealed packet through PyNaCl, written from docs/explanation/security.md alone."""

import struct
import time

from nacl import bindings

KEY = bytes(range(32))


def key_file(folder, content=KEY, name="link.key"):
    (folder / name).write_bytes(content)
    return str(folder / name)


def _context(label, encrypt):
    return bytes([encrypt, len(label.encode())]) + label.encode()


def nacl_seal(plain, counter, sender=1, seconds=None, key=KEY, label="", encrypt=True):
    head = struct.pack("<QII", sender, int(time.time() if seconds is None else seconds), counter)
    hidden, readable = (plain, b"") if encrypt else (b"", plain)
    extra = _context(label, encrypt) + readable
    rest = bindings.crypto_aead_xchacha20poly1305_ietf_encrypt(hidden, extra, head + bytes(8), key)
    return head + readable + rest


def nacl_open(sealed, label="", encrypt=True):
    readable, rest = (b"", sealed[16:]) if encrypt else (sealed[16:-16], sealed[-16:])
    extra, nonce = _context(label, encrypt) + readable, sealed[:16] + bytes(8)
    return readable + bindings.crypto_aead_xchacha20poly1305_ietf_decrypt(rest, extra, nonce, KEY)
