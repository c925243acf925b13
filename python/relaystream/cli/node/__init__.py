# SPDX-License-Identifier: GPL-3.0-or-later
"""Run the source, a relay or the destination between two UDP ports.

  relaystream node source --deadline-ms 100    # and the same for the other roles

  client <-> :7100 source <-> :7110 relay <-> :7120 destination <-> :7130 server

That runs the adaptive code, which needs no more settings and carries replies too. There may be no
relay, or several. With --tun at both ends it is an IP link. Give every node --key FILE to keep
strangers out. Ctrl-C stops a node.

A plan, a bit rate or a slot period chooses a slotted code instead, which goes one way. So does a
node with no options, whose plan is 1 2 1 3 8. Give every node the same plan and slots:

  relaystream node source --scheme sliding --rate 2/3 --bit-rate 4M --deadline-ms 100
"""

import argparse

from . import adaptive, options, running, slotted


def configure(parser: argparse.ArgumentParser) -> None:
    roles = parser.add_subparsers(dest="role", required=True)
    for role in options.PORTS:
        usage = (
            "%(prog)s --deadline-ms MS [--key FILE] [OPTION...]\n       %(prog)s [PLAN] [OPTION...]"
        )
        # With abbreviations, the examples' --deadline in slots would be taken for milliseconds.
        own = roles.add_parser(role, allow_abbrev=False, usage=usage, prog=f"{parser.prog} {role}")
        options.add_options(own, role)
        own.set_defaults(default_of=own.get_default)


def run(args: argparse.Namespace) -> int:
    if not args.key:
        options.refuse(args, ("max_age", "no_encrypt"), "needs --key")
    family = adaptive if adaptive.is_chosen(args) else slotted
    with family.started(args) as node:
        running.watch(node, args)
    return 0
