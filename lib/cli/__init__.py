"""The `protocircle` command: arguments and messages. Each command imports what it needs."""

import argparse
import sys
from collections.abc import Sequence
from typing import NoReturn

from .. import __version__
from . import book, codec, codes


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="protocircle",
        description="Rate-adaptive LDPC codes for compression with side information.",
        epilog="Exit status: 0 on success, 1 if a run or decoding fails, 2 on bad input.",
    )
    parser.add_argument("--version", action="version", version=f"protocircle {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for group in (book, codec, codes):
        group.add(commands)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    args = _parser().parse_args(arguments)
    try:
        args.run(args)
    except (ValueError, TypeError, OSError, RuntimeError) as error:
        print("protocircle:", " ".join(str(error).splitlines()), file=sys.stderr)
        return 1 if isinstance(error, RuntimeError) else 2
    except KeyboardInterrupt:
        print("protocircle: interrupted", file=sys.stderr)
        return 130
    return 0
