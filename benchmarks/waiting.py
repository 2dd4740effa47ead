"""Where a reader waits, against another checkout: `python -m benchmarks.waiting FOLDER [JOB]`.

Each measurement has a process of its own, the two checkouts take turns, and the best turn counts.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from .timing import header, row, timed

HERE = Path(__file__).resolve().parents[1]
PROGRAM = """
import time
import numpy as np
import lib

S = [[1, 2, 1, 3], [1, 0, 2, 5]]
code, channel = lib.load_code("C3"), lib.BSC(0.04)
x, y = channel.sample((4096, code.n), np.random.default_rng(11))
H, llr = code.mother, channel.llr(y)
syndromes = np.ascontiguousarray(x @ H.T % 2)
lib.threshold, lib.build_code
times = []
for _ in range({repeats}):
    start = time.perf_counter()
    {call}
    times.append(time.perf_counter() - start)
print(min(times))
"""
ERRORS = "lib.error_rates(code, lib.BSC({}), {}, 16384, threads=1)"
DECODE = "lib.decode(H, syndromes, llr, threads=1)"
CASES = {  # the call, and how often it is made; a single call includes its compilation
    "first `decode`": (DECODE, 1),
    "first `threshold`": ("lib.threshold(S)", 1),
    "first `build_code`": ("lib.build_code(S, 64)", 1),
    "a threshold": ("lib.threshold(S)", 5),
    "an easy batch of 4,096 frames": (DECODE, 40),
}
FLOORS = {
    f"16,384 frames of C3 from {length} bits, p = {p}": (ERRORS.format(p, length), 30)
    for length, p in [(384, 0.02), (256, 0.007), (128, 0.001)]
}
EIGHT_BY_SIXTEEN = """
2 1 0 0 1 0 1 0 0 1 0 0 1 0 0 1
0 2 1 0 0 1 0 1 0 0 1 0 0 1 0 1
1 0 2 1 0 0 0 0 1 1 0 0 0 0 1 1
0 1 0 2 1 0 1 0 1 0 0 1 0 0 0 0
1 0 1 0 1 1 0 0 0 0 1 0 1 0 1 0
0 1 0 1 0 1 1 1 0 0 0 1 0 1 0 0
1 0 1 0 0 0 0 1 1 0 1 0 1 0 0 0
0 1 0 1 0 0 0 0 0 1 0 1 0 1 1 0
"""
PROTOGRAPH = [list(map(int, line.split())) for line in EIGHT_BY_SIXTEEN.strip().splitlines()]
BUILDS = {"book": [], "site": ["-p", "protograph", str(PROTOGRAPH)], "paper": ["--full"]}


def _python(checkout: Path, *arguments: str) -> str:
    """Run Python on a checkout, with nothing compiled."""
    with tempfile.TemporaryDirectory() as scratch:
        environment = os.environ | {"PYTHONPATH": str(checkout), "NUMBA_CACHE_DIR": scratch}
        command = [sys.executable, *arguments]
        return subprocess.check_output(command, cwd=scratch, env=environment, text=True)


def _compare(name: str, seconds: Callable[[Path], float], other: Path, turns: int) -> None:
    there, here = np.min([[seconds(each) for each in (other, HERE)] for _ in range(turns)], axis=0)
    row(name, f"{there:.3g}", f"{here:.3g}", f"{here / there:.2f}")


def _build(options: list[str], checkout: Path) -> float:
    command = ["-m", "protocircle", "book", "--out", "book", *options]
    return float(timed(_python, checkout, *command, repeats=1)[0])


def _call(call: str, repeats: int, checkout: Path) -> float:
    return float(_python(checkout, "-c", PROGRAM.format(call=call, repeats=repeats)))


def main(other: Path, job: str = "calls") -> None:
    header("what", "there (s)", "here (s)", "ratio")
    if job in BUILDS:
        return _compare(f"the {job}", partial(_build, BUILDS[job]), other, 1)
    for name, case in (FLOORS if job == "floors" else CASES).items():
        _compare(name, partial(_call, *case), other, 4)


if __name__ == "__main__":
    jobs = ["calls", "floors", *BUILDS]
    if not sys.argv[1:] or not Path(sys.argv[1], "lib").is_dir() or set(sys.argv[2:]) - {*jobs}:
        sys.exit(f"usage: python -m benchmarks.waiting OTHER_CHECKOUT [{'|'.join(jobs)}]")
    main(Path(sys.argv[1]).resolve(), *sys.argv[2:3])
