# SPDX-License-Identifier: GPL-3.0-or-later
"""Text in and out: users' files in any encoding, and output that never hangs."""
