# SPDX-License-Identifier: GPL-3.0-or-later
"""Block codes laid over slots, which both families build their plans from."""
