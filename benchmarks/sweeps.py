"""What a sweep costs beyond its points."""

import os
import subprocess
import sys
import tempfile
import time

import lib

from .timing import timed

SECONDS = 10


def _sweeps(*runs: tuple[str, int, int]) -> float:
    """The time of these sweeps, side by side: each is its seeds, frames and workers."""
    start = time.perf_counter()
    with tempfile.TemporaryDirectory() as out:
        processes = [
            subprocess.Popen(
                [sys.executable, "-m", "lib", "sweep", f"--grid=seed={seeds}"]
                + [f"--grid=frames={frames}", f"--workers={workers}", f"--out={out}/{i}"],
                env=os.environ | {"PROTOCIRCLE_THREADS": "1"},
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
            for i, (seeds, frames, workers) in enumerate(runs)
        ]
        if any([process.wait() for process in processes]):  # noqa: C419  (wait for them all)
            raise RuntimeError("a sweep failed")
    return time.perf_counter() - start


def run() -> None:
    sample, _ = timed(lib.minimum_rates, lib.load_code("C2"), lib.BSC(0.03), 500, threads=1)
    frames = round(500 * SECONDS / sample)
    overhead = (_sweeps(("1,2,3,4,5,6", 1, 1)) - _sweeps(("1", 1, 1))) / 5
    apart = _sweeps(("1,2", frames, 1), ("3,4", frames, 1))
    together = _sweeps(("1,2,3,4", frames, 2))
    print(
        f"Two workers give {apart / together:.0%} of two separate sweeps ({frames} frames a point)."
    )
    print(f"A point's overhead is {overhead:.1f} s.")
