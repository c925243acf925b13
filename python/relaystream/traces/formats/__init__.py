# SPDX-License-Identifier: GPL-3.0-or-later
"""A small reader for each format of loss log. Each module's docstring says what it reads.

A reader has `matches(content)`, which looks only at how the file starts, and
`read(content, options)`, which returns a `LoadedTrace` or raises ValueError. `NAME` names the
format in messages, and `OPTIONS` lists the options that mean something to it.
"""
