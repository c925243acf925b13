# SPDX-License-Identifier: GPL-3.0-or-later
"""Each family as plain algebra in galois, to read beside the paper. The tests' oracles."""

try:
    from .split_deadline import GF, RelayCode, StaggeredCode, Stream, delayed
except ModuleNotFoundError as error:
    error.msg += '. See "Adding galois" in the manual\'s guides/install.md'
    raise

__all__ = ["GF", "RelayCode", "StaggeredCode", "Stream", "delayed"]
