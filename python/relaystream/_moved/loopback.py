# SPDX-License-Identifier: GPL-3.0-or-later
"""The released module `loopback`, whose work is now part of the demo."""

from typing import Any

import numpy as np

from ..cli.demo import loopback
from ..cli.demo.loopback import Outcome, Pattern, send_file
from ..codes import Hop

__all__ = ["Outcome", "Pattern", "keeps_to_model", "send_file"]


def keeps_to_model(hop: Any = None, erased: Any = None, *more: int, **named: Any) -> bool:
    """Whether erasures keep to a DCSW model.

    It takes both released forms: (hop, erased), with a pattern of 0 and 1, and
    (slots, a, b, window), with the numbers of the erased slots.
    """
    if isinstance(hop, Hop):
        return loopback.keeps_to_model(np.flatnonzero(erased), hop.a, hop.b, hop.window)
    given: list[Any] = [each for each in (hop, erased, *more) if each is not None]
    return loopback.keeps_to_model(*given, **named)
