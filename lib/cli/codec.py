"""The commands that encode, cut and decode files."""

import argparse
import sys
from pathlib import Path
from typing import Any


def _run(args: argparse.Namespace) -> None:
    from .. import codec

    options = {name: getattr(args, name) for name in ("code", *args.options)}
    if "side" in options:
        options["side"], *more = args.side or [None]
        if more:
            raise ValueError(f"{args.verb} takes one --side; only encode takes several")
    report = getattr(codec, f"{args.verb}_file")(
        args.source, args.out, overwrite=args.force, progress=sys.stderr.isatty(), **options
    )
    if report.kind == "image" and args.verb == "encode":
        print("Coded the image's samples. To keep its own bytes and metadata instead, use --plain.")
    if not report.original:
        rate = "no rate, as X is empty"
    elif report.entropy is None:
        rate = f"rate {report.rate:.4f} for the whole word, which suits any entropy up to 1"
    elif options.get("rate"):
        rate = f"rate {report.rate:.4f}, enough for an entropy up to about {report.entropy:.2f}"
    else:
        rate = f"rate {report.rate:.4f}, entropy {report.entropy:.4f}"
    raw = "" if report.kind == "bytes" else " of raw samples"
    print(f"{args.out}: {report.size} coded bytes for {report.original}{raw}, {rate}")


def add(commands: Any) -> None:
    def command(verb: str, summary: str, source: str, code: str, *options: str) -> Any:
        parser = commands.add_parser(verb, help=summary, description=summary)
        parser.add_argument("source", type=Path, metavar=source)
        parser.add_argument("-o", "--out", type=Path, required=True, metavar="FILE")
        parser.add_argument("--code", help=code)
        parser.add_argument("--force", action="store_true", help="replace an existing file")
        parser.set_defaults(run=_run, verb=verb, options=options)
        return parser

    any_code = "a shipped name or a file (default: by the size of X)"
    encode = command("encode", "store a file as a codeword", "X", any_code, "sides", "plain")
    encode.add_argument(
        "--side",
        dest="sides",
        action="append",
        default=[],
        metavar="Y",
        help="keep only what the worst of these needs; may be repeated",
    )
    encode.add_argument(
        "--plain",
        action="store_true",
        help="code the bytes of an image or .npy; otherwise only its samples come back",
    )

    own_code = "the code's file, if it is not a shipped one"
    extract = command("extract", "cut out what one user needs", "SWC", own_code, "side", "rate")
    how = extract.add_mutually_exclusive_group(required=True)
    how.add_argument("--side", action="append", metavar="Y", help="the user's side information")
    how.add_argument("--rate", type=float, help="the share of X's size to keep, if Y is unknown")

    decode = command("decode", "recover a file", "SWC", own_code, "side")
    decode.add_argument(
        "--side", action="append", metavar="Y", help="not needed for a whole codeword"
    )
