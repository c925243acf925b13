# SPDX-License-Identifier: GPL-3.0-or-later
"""The ``relaystream`` command. Each public module or package here is one subcommand.

A module's docstring is its help. ``configure(parser)`` adds its arguments, and ``run(args)``
returns its exit status.
"""

import argparse
import importlib
import os
import pkgutil
import sys
from collections.abc import Sequence

from .. import __version__
from .._install import command_to_add


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="relaystream", description="Design, check and try streaming codes for a relay."
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for found in pkgutil.iter_modules(__path__):
        if found.name.startswith("_"):
            continue
        module = importlib.import_module(f".{found.name}", __name__)
        description = module.__doc__ or ""
        command = commands.add_parser(
            found.name.replace("_", "-"),
            help=description.partition("\n")[0],
            description=description,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        module.configure(command)
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    args = _parser().parse_args(argv)
    try:
        status: int = args.run(args)
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # the reader, such as head, has all that it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        return 130
    except ModuleNotFoundError as error:
        mend = command_to_add(error.name or "")
        print(f"relaystream {args.command} needs a package: {mend}", file=sys.stderr)
        return 2
    except (ValueError, OSError, RuntimeError) as error:
        print(f"relaystream {args.command}: {error}", file=sys.stderr)
        return 2
