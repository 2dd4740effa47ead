"""Designing a ladder for a length and a range of entropies: propose by annealing, then simulate.

The work is planned from the time budget before it starts, so a seed gives the same code on a
faster or a slower machine, unless the clock cuts the plan short.
"""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

from .. import scan
from ..channels import BSC
from ..code import Code
from ..decoding import MAX_ITERATIONS
from ..simulation import draw
from ..support import parallel, validate
from ..support.files import PathLike
from .candidates import Mother, Protographs
from .checkpoint import Checkpoint

MIN_LENGTH = 64
PACE = 1.3  # seconds of one core's work planned for each second of the budget
FRAME_COST = 1.3e-6  # seconds to scan a frame, for each of its bits
IDLE = 40  # the frames' worth of vector lanes that a scan leaves idle
POINTS = 9
OWN_SEEDS = 2**62  # frames come from seeds above this, which no report uses


def design_code(
    length: int | None = None,
    entropy: Sequence[float] = (0.1, 0.9),
    *,
    mother: Any = None,
    minutes: float = 5,
    seed: int = 0,
    checkpoint: PathLike | None = None,
    progress: bool = False,
) -> Code:
    """Search for a ladder of this `length` with a low mean rate for H(X|Y) in the range `entropy`.

    Give a `mother` matrix in place of the length to keep it, and choose its merges only.
    Finished tasks go into the file `checkpoint`, from which the same call resumes. When the
    `minutes` run out, the best code so far is returned, with `info["design"]["complete"]` false.
    """
    bounds = validate.numeric("entropy", entropy)
    if bounds.shape != (2,) or not 0 < bounds[0] <= bounds[1] < 1:
        raise ValueError(f"entropy must be LOW and HIGH with 0 < LOW ≤ HIGH < 1, not {entropy}")
    low, high = map(float, bounds)
    minutes = validate.real("minutes", minutes, 0.01, 10_000)
    seed = validate.integer("seed", seed)
    request: dict[str, Any] = {"entropy": [low, high], "minutes": minutes, "seed": seed}
    family: Mother | Protographs
    if (length is None) == (mother is None):
        raise ValueError("give either a length or a mother")
    if mother is None:
        n = validate.integer("length", length, MIN_LENGTH, validate.MAX_LENGTH)
        family = Protographs(n, low, high)
    else:
        given = Code(mother)
        if given.length > given.n:
            raise ValueError(f"the mother has {given.length} checks on {given.n} bits: transposed?")
        n, family, request["mother"] = given.n, Mother(given.mother), given.fingerprint
    request["length"] = n
    log = Checkpoint(None if checkpoint is None else Path(checkpoint), request)

    # Half of the budget proposes candidates. The rest is shared by rounds that each drop half.
    half = PACE * 60 * minutes / 2
    least = POINTS * (24 + IDLE) * FRAME_COST * n  # to try one candidate
    rounds = max(r for r in range(1, 7) if r == 1 or r * 2**r * least <= half)
    pool, entropies = list(range(2**rounds)), np.linspace(low, high, POINTS).tolist()
    seeds = [seed * len(pool) + k for k in pool]
    bar = tqdm(total=2 * half, disable=not progress, leave=False, bar_format=_BAR)
    fallback = family.recipe(seeds[0], 0.01, lambda: False)  # compiles, before the clock starts
    clock = _Clock(log, bar, minutes)

    @cache
    def code(k: int) -> Code:
        return family.build(log.done[f"recipe {k}"])

    def gap(k: int, stage: int, point: int, frames: int) -> float:
        frame_seed = OWN_SEEDS + (seed * rounds + stage) * POINTS + point
        return _mean_gap(code(k), entropies[point], frames, frame_seed, clock.over)

    with bar:
        each = half / len(pool)
        tasks = {f"recipe {k}": partial(family.recipe, seeds[k], each, clock.over) for k in pool}
        clock.run(tasks, each, 0.6)
        if not (pool := [k for k in pool if f"recipe {k}" in log.done]):
            pool, log.done["recipe 0"] = [0], fallback
        totals = dict.fromkeys(pool, 0.0)
        for stage in range(rounds):
            each = half / rounds / 2 ** (rounds - stage) / POINTS
            frames = max(4, round(each / (FRAME_COST * n)) - IDLE)
            jobs = {f"gap {k} {stage} {i}": (k, stage, i) for i in range(POINTS) for k in pool}
            trials = {name: partial(gap, *job, frames) for name, job in jobs.items()}
            clock.run(trials, each, 1 - 0.3 * (rounds - 1 - stage) / rounds)
            for i in range(POINTS):
                if all(f"gap {k} {stage} {i}" in log.done for k in pool):
                    for k in pool:
                        totals[k] += frames * log.done[f"gap {k} {stage} {i}"]
            pool = sorted(pool, key=totals.__getitem__)[: 2 ** (rounds - stage - 1)]
    best = code(pool[0])
    best.info["design"] = request | {"complete": clock.complete}
    return best


_BAR = "designing {percentage:3.0f}% |{bar}| {elapsed}<{remaining}"


class _Clock:
    """Runs tasks on all cores until the time is up, and keeps those that finish."""

    def __init__(self, log: Checkpoint, bar: "tqdm[Any]", minutes: float) -> None:
        self.log, self.bar, self.seconds, self.complete = log, bar, 60 * minutes, True
        self.start = self.deadline = time.monotonic()

    def over(self) -> bool:
        return time.monotonic() > self.deadline

    def run(self, tasks: Mapping[str, Callable[[], Any]], worth: float, share: float) -> None:
        """Each task is `worth` so much of the bar. All end by that `share` of the budget."""

        def one(name: str) -> None:
            if name not in self.log.done and not self.over():
                result = tasks[name]()
                if not self.over():
                    self.log.keep(name, result)
            self.bar.update(min(worth, (self.bar.total or 0) - self.bar.n))

        self.deadline = self.start + share * self.seconds
        parallel.each(one, tasks, on_error=lambda: setattr(self, "deadline", -math.inf))
        self.complete &= all(name in self.log.done for name in tasks)


def _mean_gap(
    code: Code, entropy: float, frames: int, seed: int, stop: Callable[[], bool]
) -> float:
    """The rate needed less each frame's self-information, which has the same mean but less noise.

    Bits by which the whole word exceeds n, because the mother has dependent rows, count too.
    """
    lengths = [*range(code.min_length, code.length, max(1, code.n // 128)), code.length]
    total, batch = 0.0, max(64, 2**20 // code.n)
    for start in range(0, frames, batch):
        part = range(start, min(frames, start + batch))
        x, llr = draw(BSC.from_entropy(entropy), code.n, part, seed)
        least = scan.self_information(x, llr)
        total += (
            scan.shortest_prefixes(code, x, llr, lengths, least, MAX_ITERATIONS) - least
        ).sum()
        if stop():
            break
    return float(total / frames + (code.length - code.n) / POINTS) / code.n
