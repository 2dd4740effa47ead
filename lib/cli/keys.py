"""The command that reconciles a key with another machine."""

import argparse
import json
import math
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..support import files
from .messages import tell

if TYPE_CHECKING:
    from ..keys import KeyReceiver, KeySender
    from ..keys.keyfiles import KeyFile

PATIENCE, BITS_A_SECOND = 60, 100_000  # the default timeout grows with the key


def _reconcile(args: argparse.Namespace) -> None:
    from ..keys import KeyReceiver, KeySender, link

    _check(args)
    key = _read(args)
    largest = 2**24 + 16 * len(key.bits)
    timeout = args.timeout or PATIENCE + len(key.bits) // BITS_A_SECOND
    if args.serve:
        sender = KeySender(key.bits, max_disclosed=args.max_disclosed)
        pipes = link.Link(sys.stdin.fileno(), sys.stdout.fileno(), largest, timeout)
        link.serve(pipes, sender, lambda: _store(args, key, sender))
        tell(_summary(args, sender), files.STANDARD)
        return

    options = {"qber": args.qber, "rounds": args.rounds, "max_disclosed": args.max_disclosed}
    receiver = KeyReceiver(key.bits, **options)
    with link.peer(args.peer, largest, timeout) as pipes:
        link.ask(pipes, receiver)
    _store(args, key, receiver)
    tell(_summary(args, receiver), args.out)


def _check(args: argparse.Namespace) -> None:
    if args.timeout is not None and not 0 < args.timeout <= 1e6:
        raise ValueError(f"--timeout must be above 0 and at most 1000000, not {args.timeout}")
    if args.serve and (args.qber is not None or args.rounds is not None):
        raise ValueError("--qber and --rounds belong to the end that has --peer")
    if args.serve and (files.is_standard(args.key) or files.is_standard(args.out)):
        raise ValueError("--serve speaks on standard input and output, so no file can be '-'")
    if args.serve and os.isatty(sys.stdin.fileno()):
        raise ValueError("--serve is for the command that the other end gives as --peer")
    files.check_target(args.out, args.force)


def _read(args: argparse.Namespace) -> "KeyFile":
    from ..keys import keyfiles

    with files.readable(args.key) as path:
        content = path.read_bytes()
    try:
        return keyfiles.read(content, args.format, args.column)
    except (ValueError, TypeError) as error:
        raise ValueError(f"cannot read a key from {args.key}: {error}") from None


def _store(args: argparse.Namespace, key: "KeyFile", end: "KeySender | KeyReceiver") -> None:
    if not len(end.key):
        raise RuntimeError(
            f"no part of the key was verified in {end.round_trips} round trips: "
            "allow more --rounds, or give a higher --qber"
        )
    with files.atomic(args.out, args.force, private=True) as file:
        file.write(key.write(end.key))


def _summary(args: argparse.Namespace, end: "KeySender | KeyReceiver") -> str:
    from ..keys import KeyReceiver

    facts: dict[str, float | None] = {
        "bits": len(end.key),
        "dropped": end.dropped,
        "disclosed": end.disclosed,
        "round_trips": end.round_trips,
    }
    text = f"{args.out}: {len(end.key)} bits verified, {end.dropped} dropped, "
    text += f"{end.disclosed} disclosed"
    if isinstance(end, KeyReceiver):  # the sender never learns the error rate
        finite = math.isfinite(end.efficiency)
        facts |= {"qber": end.qber, "efficiency": end.efficiency if finite else None}
        text += f", QBER {end.qber:.3%}, f {end.efficiency:.3f}" if finite else ", QBER 0, no f"
    return json.dumps(facts) if args.json else f"{text}, {end.round_trips} round trips"


def add(commands: Any) -> None:
    summary = "make a noisy key equal to another machine's"
    parser = commands.add_parser("reconcile", help=summary, description=summary)
    parser.add_argument("key", type=Path, metavar="KEY", help="0 and 1, hex, bytes or .npy")
    parser.add_argument(
        "-o", "--out", type=Path, required=True, metavar="FILE", help="gets the verified key"
    )
    role = parser.add_mutually_exclusive_group(required=True)
    role.add_argument("--peer", metavar="COMMAND", help="a shell command that runs the other end")
    role.add_argument("--serve", action="store_true", help="be the end whose key is right")
    parser.add_argument("--qber", type=float, help="a guess at the error rate, such as 0.03")
    parser.add_argument("--rounds", type=int, metavar="N", help="the most round trips")
    parser.add_argument("--max-disclosed", type=int, metavar="BITS", help="give up beyond these")
    parser.add_argument("--format", metavar="NAME", help="bits, hex, bytes, unpacked or npy")
    parser.add_argument("--column", help="of a table: its header, or its number from 1")
    parser.add_argument(
        "--timeout",
        type=float,
        metavar="SECONDS",
        help="for each message (default: 60, and one more for every 100,000 bits)",
    )
    parser.add_argument("--json", action="store_true", help="print the summary for a script")
    parser.add_argument("--force", action="store_true", help="replace an existing file")
    parser.set_defaults(run=_reconcile)
