"""The commands that make, describe and convert codes."""

import argparse
import sys
import warnings
from pathlib import Path
from typing import Any

from ..support import files


def _design(args: argparse.Namespace) -> None:
    from ..design import design_code
    from ..formats import load_code, save_code

    if args.out.suffix != ".npz":
        raise ValueError(f"--out must end in .npz, not {args.out.name}; convert it afterwards")
    files.check_target(args.out, args.force)
    checkpoint = args.out.with_name(f"{args.out.name}.checkpoint.json")
    code = design_code(
        args.length,
        args.entropy,
        mother=None if args.mother is None else load_code(args.mother).mother,
        minutes=args.minutes,
        seed=args.seed,
        checkpoint=checkpoint,
        progress=sys.stderr.isatty(),
    )
    save_code(code, args.out, overwrite=args.force)
    print(f"{args.out}: n = {code.n}, codewords of {code.min_length} to {code.length} bits")
    if code.info["design"]["complete"]:
        checkpoint.unlink(missing_ok=True)
    else:
        print(
            "Time ran out: this is the best code so far. Repeat the command with --force to go on."
        )


def _info(args: argparse.Namespace) -> None:
    from ..formats import load_code
    from ..formats.describe import describe

    print(describe(load_code(args.code)))


def _convert(args: argparse.Namespace) -> None:
    from ..formats import load_code, merge_list, save_code

    code = load_code(args.source)
    as_json = args.out.suffix.lower() == ".json"
    written = args.merges if as_json and len(code.merges) else None
    if args.merges and not written:
        code = load_code(args.source, args.merges)
    with warnings.catch_warnings(record=True) as losses:
        warnings.simplefilter("always")
        save_code(code, args.out, merges=written, overwrite=args.force)
    also = f" and {written or merge_list(args.out)}" if as_json and len(code.merges) else ""
    print(f"Wrote {args.out}{also}: n = {code.n}, {code.mother.shape[0]} checks.")
    if len(code.merges):
        print(f"The code that was read has {len(code.merges)} merges.")
    for matrix in (Path(args.source), args.out):
        if matrix.suffix == ".json" and not len(code.merges) and merge_list(matrix).exists():
            print(f"{merge_list(matrix)} was neither read nor changed; --merges reads a list.")
    for loss in losses:
        print(f"{loss.message}.")
    if "punctured_base_columns" in code.info:
        print("Puncturing belongs to channel coding: every column is kept as a source bit.")


def add(commands: Any) -> None:
    design = commands.add_parser("design", help="search for a code for your length and entropies")
    start = design.add_mutually_exclusive_group(required=True)
    start.add_argument("--length", type=int, metavar="N", help="source bits in a block")
    start.add_argument("--mother", metavar="CODE", help="keep this matrix, and choose its merges")
    design.add_argument(
        "--entropy",
        type=float,
        nargs=2,
        default=[0.1, 0.9],
        metavar=("LOW", "HIGH"),
        help="the range of H(X|Y) that matters (default: 0.1 0.9)",
    )
    design.add_argument(
        "-o", "--out", type=Path, required=True, metavar="FILE", help="an .npz file"
    )
    design.add_argument("--minutes", type=float, default=5, help="the time budget (default: 5)")
    design.add_argument("--seed", type=int, default=0, help="(default: 0)")
    design.add_argument("--force", action="store_true", help="replace an existing file")
    design.set_defaults(run=_design)

    info = commands.add_parser("info", help="describe a code")
    info.add_argument("code", metavar="CODE", help="a shipped name or a file")
    info.set_defaults(run=_info)

    convert = commands.add_parser("convert", help="write a code in another format")
    convert.add_argument("source", metavar="IN", help=".npz, .alist, .qc, .mtx, .json or .lad")
    convert.add_argument("out", type=Path, metavar="OUT", help=".npz, .alist, .mtx, .bincsc.json")
    convert.add_argument(
        "--merges",
        type=Path,
        metavar="CSV",
        help="LDPC4QKD's merge list: read if IN is a bare matrix, else written beside a JSON OUT",
    )
    convert.add_argument("--force", action="store_true", help="replace existing files")
    convert.set_defaults(run=_convert)
