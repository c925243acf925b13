# SPDX-License-Identifier: GPL-3.0-or-later
"""Make a key file, which only you can read.

It holds 32 random bytes. Copy it to each node over a safe way, such as scp, and give it as --key.
"""

import argparse
import os
import secrets
from pathlib import Path


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="must not exist yet")


def run(args: argparse.Namespace) -> int:
    try:
        descriptor = os.open(args.file, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
    except FileExistsError:
        raise ValueError(f"{args.file} exists, and is kept as it is; name a new file") from None
    try:
        with open(descriptor, "wb") as file:
            file.write(secrets.token_bytes(32))
            file.flush()
            os.fsync(descriptor)
    except OSError:
        args.file.unlink()
        raise
    print(f"Wrote a new key to {args.file}. Copy it to each node, and keep it secret.")
    return 0
