"""The probewave command. Only the standard library loads until there is work to do, so that --help is instant."""

import sys
from collections.abc import Sequence

from .parser import make_parser

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command. Bad input gives 2, and one line on standard error."""
    args = make_parser().parse_args(argv)
    from ...data.errors import InputError
    from . import commands

    try:
        getattr(commands, args.command.replace("-", "_"))(args)
    except InputError as error:
        print("probewave:", *str(error).splitlines(), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0
