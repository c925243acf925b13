# SPDX-License-Identifier: GPL-3.0-or-later
"""Each family as plain algebra in galois, to read beside the paper. The tests' oracles."""

from .split_deadline import GF, RelayCode, StaggeredCode, Stream, delayed

__all__ = ["GF", "RelayCode", "StaggeredCode", "Stream", "delayed"]
