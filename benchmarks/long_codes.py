"""The scan, the kernel and the construction, as the block grows."""

import multiprocessing
import resource
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import lib
from lib.paper import daughter
from lib.simulation import draw
from lib.simulation.scan import self_information
from protocircle.book.page import plus_minus
from protocircle.formats.reading import from_edges

from .decoder import SEED, problem
from .timing import header, row, timed


def scan() -> None:
    header("code", "H(p)", "frames", "× a full restart at every length", "extra mean rate")
    cases = [("C3", 0.3, 500), ("A1024", 0.1, 500), ("A1024", 0.5, 500), ("A4096", 0.3, 64)]
    for name, entropy, frames in cases:
        point = (lib.load_code(name), lib.BSC.from_entropy(entropy), frames, SEED)
        quick, ours = timed(lib.minimum_rates, *point, threads=1, repeats=2)
        slow, full = timed(lib.minimum_rates, *point, threads=1, exhaustive=True, repeats=1)
        row(name, entropy, frames, f"{slow / quick:.1f}", plus_minus(ours - full, "+.4f"))


def gap() -> None:
    """A65536 on a finer scan than the book's, less each frame's self-information."""
    code, frames, step = lib.load_code("A65536"), 32, 8
    print(f"{frames} frames a point, steps of {step} bits\n")
    header("iterations", "mean gap, H = 0.1 … 0.9")
    for iterations in (100, 300):
        gaps = []
        for k in range(1, 10):
            channel, seed = lib.BSC.from_entropy(k / 10), SEED + k
            rates = lib.minimum_rates(
                code, channel, frames, seed, step=step, max_iterations=iterations
            )
            own = self_information(*draw(channel, code.n, range(frames), seed))
            gaps.append(rates - own / code.n)
        row(iterations, plus_minus(np.mean(gaps, axis=0), ".4f"))


def long_code(n: int) -> lib.Code:
    """A65536's daughter of rate 1/2, lifted at random: quick to make, and as hard on the cache."""
    info, rng = lib.load_code("A65536").info, np.random.default_rng(SEED)
    types, lifting = daughter(np.array(info["protograph"]), info["chain"][:8]), n // 16
    edges = np.repeat(np.argwhere(types), types[types > 0], axis=0)
    rows = np.concatenate([kind * lifting + rng.permutation(lifting) for kind, _ in edges])
    bits = np.concatenate([kind * lifting + np.arange(lifting) for _, kind in edges])
    return lib.Code(from_edges(rows, bits, (n // 2, n)))


def kernel() -> None:
    print("Rate 1/2, p = 0.11, 50 iterations, one thread\n")
    header("n", "edge updates a second", "of n = 1024", "one frame alone", "of n = 1024")
    first = 0.0
    for n in (2**10, 2**12, 2**14, 2**16, 2**18, 2**20):
        code, cells = long_code(n), []
        for frames in (max(16, 2**20 // n) if n < 2**18 else 2, 1):
            H, syndromes, llr, _, _ = problem(code, n // 2, 0.11, frames)
            seconds, out = timed(code.decode, syndromes, llr, 50, threads=1)
            speed = out.iterations.sum() * H.nnz / seconds
            first = first or speed
            cells += [f"{speed:.1e}", f"{speed / first:.0%}"]
        row(f"{n:,}", *cells)


def _build(scheme: str, n: int) -> tuple[float, float]:
    """Seconds and megabytes for a ladder from A16384's protograph."""
    info = lib.load_code("A16384").info
    options = {"scheme": scheme, "chain": info["chain"]}
    lib.build_code(info["protograph"], 16, **options)
    seconds, _ = timed(lib.build_code, info["protograph"], n // 16, repeats=1, **options)
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def _ratios(short: int, long: int) -> None:
    header("scheme", f"n = {short:,}", f"n = {long:,}", "ratio", "peak memory")
    for scheme in ("proto-circle", "weighted"):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            (less, _), (more, memory) = pool.map(_build, [scheme] * 2, [short, long])
        row(scheme, f"{less:.1f} s", f"{more:.1f} s", f"{more / less:.1f}", f"{memory:.0f} MB")


def construction() -> None:
    _ratios(6544, 65536)


def longest() -> None:
    _ratios(104_864, 2**20)
