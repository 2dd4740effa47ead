"""Key reconciliation: its time against the prefix protocol's, and how it grows with the key."""

import multiprocessing
import resource
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np

import lib

from .timing import header, row, timed

SEED = 111


def _talk(sender: Any, receiver: Any) -> None:
    while not receiver.done:
        receiver.receive(sender.reply(receiver.request()))


def _guided(x: Any, y: Any, p: float) -> None:
    _talk(lib.KeySender(x), lib.KeyReceiver(y, qber=p, rounds=12))


def _prefixes(code: lib.Code, x: Any, y: Any, p: float) -> None:
    llr = lib.BSC(p).llr(y).reshape(-1, code.n)
    _talk(lib.Sender(code, x.reshape(-1, code.n)), lib.Receiver(code, llr))


def _alone(length: int, p: float) -> tuple[float, float]:
    """Seconds, and the peak megabytes of a process that holds both ends."""
    rng = np.random.default_rng(SEED)
    _guided(*lib.BSC(p).sample((10_000,), rng), p)
    seconds, _ = timed(_guided, *lib.BSC(p).sample((length,), rng), p, repeats=1)
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def run() -> None:
    code = lib.load_code("A16384")
    header("QBER", "`KeyReceiver`, 12 rounds", "× `Receiver` on `A16384`")
    for p in (0.01, 0.03, 0.05, 0.1):
        x, y = lib.BSC(p).sample((2**20,), np.random.default_rng(SEED))
        ours, _ = timed(_guided, x, y, p, repeats=2)
        theirs, _ = timed(_prefixes, code, x, y, p, repeats=2)
        row(f"{p:.0%}", f"{ours:.2f} s", f"{ours / theirs:.1f}")
    print()
    header("bits, at 3%", "seconds a megabit", "peak memory")
    for length in (10**6, 10**7):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            seconds, memory = pool.submit(_alone, length, 0.03).result()
        row(f"{length:,}", f"{1e6 * seconds / length:.2f}", f"{memory:.0f} MB")
