"""The scan, the kernel and the construction, as the block grows."""

import multiprocessing
import resource
from concurrent.futures import ProcessPoolExecutor

import lib
from lib.book.page import plus_minus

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


def kernel() -> None:
    print("Rate 1/2, p = 0.095, one thread, 2²² source bits\n")
    header("code", "edge updates a second", "of A1024's")
    speeds = []
    for name in ("A1024", "A4096", "A16384"):
        code = lib.load_code(name)
        H, syndromes, llr, _, _ = problem(code, code.n // 2, 0.095, 2**22 // code.n)
        seconds, out = timed(lib.decode, H, syndromes, llr, threads=1)
        speeds.append(out.iterations.sum() * H.nnz / seconds)
        row(name, f"{speeds[-1]:.1e}", f"{speeds[-1] / speeds[0]:.0%}")


def _build(scheme: str, n: int) -> tuple[float, float]:
    info = lib.load_code("A16384").info
    options = {"scheme": scheme, "chain": info["chain"]}
    lib.build_code(info["protograph"], 16, **options)
    seconds, _ = timed(lib.build_code, info["protograph"], n // 16, repeats=1, **options)
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def construction() -> None:
    print("A16384's protograph\n")
    header("scheme", "n = 6,544", "n = 65,536", "ratio", "peak memory")
    for scheme in ("proto-circle", "weighted"):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            (short, _), (long, memory) = pool.map(_build, [scheme] * 2, [6544, 65536])
        row(scheme, f"{short:.1f} s", f"{long:.1f} s", f"{long / short:.1f}", f"{memory:.0f} MB")
