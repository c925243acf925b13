# SPDX-License-Identifier: GPL-3.0-or-later
"""What the plans of both families share: a file form and a fingerprint."""

from __future__ import annotations

import hashlib
import json
import os
from typing import TYPE_CHECKING, cast

if TYPE_CHECKING:
    from . import AnyPlan


class StoredPlan:
    """Gives a plan `save` and `load`."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the plan as a JSON plan file."""
        from . import planfile

        planfile.save(cast("AnyPlan", self), path)

    @staticmethod
    def load(path: str | os.PathLike[str]) -> AnyPlan:
        """Read a plan file of either family. A ValueError names the file and the field at fault."""
        from . import planfile

        return planfile.load(path)


def fingerprint_of(contents: object) -> int:
    """The first 32 bits of the SHA-256 of compact JSON."""
    text = json.dumps(contents, separators=(",", ":"))
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:4], "big")
