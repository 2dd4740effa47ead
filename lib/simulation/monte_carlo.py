"""Monte Carlo: error rates at a fixed length, and the rate that each frame needs."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from .. import parallel, validate
from ..channels import Channel
from ..code import Code, check_length, decode_source
from ..decoding import MAX_GUESSES, MAX_ITERATIONS
from ..progress import progress
from ..validate import Floats, Integers
from . import scan
from .decoders import Decoder, decode_by
from .frames import DRAW, draw
from .intervals import proportion_interval

TASK_BITS = 2**20  # source bits in one task, so few that its memory is reused


@dataclass(frozen=True, eq=False)
class ErrorRates:
    """The outcome of `error_rates`: each frame's `bit_errors`, and whether it `converged`.

    `stopped` says that the run ended at its last lost frame, which the intervals allow for.
    """

    n: int
    bit_errors: Integers
    converged: NDArray[np.bool_]
    stopped: bool = False

    @property
    def frames(self) -> int:
        """Frames decoded."""
        return len(self.bit_errors)

    @property
    def fer(self) -> float:
        """The share of frames with any wrong bit."""
        return float(np.mean(self.bit_errors > 0))

    @property
    def ber(self) -> float:
        """The share of wrong bits."""
        return float(self.bit_errors.mean() / self.n)

    @property
    def undetected(self) -> int:
        """Frames in which a wrong word met every check."""
        return int(np.count_nonzero(self.bit_errors[self.converged]))

    @property
    def fer_interval(self) -> tuple[float, float]:
        """An exact 95% interval: Clopper and Pearson's, or its twin for a run that was stopped."""
        return proportion_interval((self.bit_errors > 0).sum(), self.frames, self.stopped)

    @property
    def ber_interval(self) -> tuple[float, float]:
        """An approximate 95% interval, which allows for errors that come in bursts.

        The errors count as equal bursts with the same sum and sum of squares. If there were
        none, all that is known is that the BER is below the FER.
        """
        total = int(self.bit_errors.sum())
        if total == 0:
            return self.fer_interval
        burst = float(np.square(self.bit_errors, dtype=float).sum()) / total
        low, high = proportion_interval(total / burst, self.frames)
        return low * burst / self.n, high * burst / self.n


def minimum_rates(
    code: Code,
    channel: Channel,
    frames: int = 1000,
    seed: int = 0,
    *,
    step: int = 1,
    exhaustive: bool = False,
    max_iterations: int = MAX_ITERATIONS,
    guesses: int = 0,
    threads: int | None = None,
    executor: Executor | None = None,
    decoder: Decoder | None = None,
) -> Floats:
    """The lowest rate at which `code.decode` recovers each frame exactly; inf if there is none.

    Lengths are tried in steps of `step` bits, from just below a frame's own self-information.
    The default scan leaves hopeless lengths early, and so may miss an isolated success, which
    adds about 0.001 to the mean; `exhaustive=True` runs the full decoder at every length. An
    `executor` spreads the frames over processes or a cluster. Neither it nor `threads` changes
    the result. A `decoder`, as in `error_rates`, is always scanned exhaustively.

    >>> from lib import BSC, load_code
    >>> rates = minimum_rates(load_code("C3"), BSC(0.03), frames=20)
    >>> bool(BSC(0.03).entropy < rates.mean() < 0.3)
    True
    """
    step = validate.integer("step", step, 1)
    trial = _Trial(code, channel, seed, max_iterations, guesses, decoder)
    task, frames = partial(trial.shortest, step, exhaustive), validate.integer("frames", frames, 1)
    lengths = trial.spread(task, range(frames), threads, executor)
    return np.where(lengths > 0, lengths / code.n, np.inf)


def error_rates(
    code: Code,
    channel: Channel,
    length: int,
    frames: int = 1000,
    seed: int = 0,
    *,
    max_iterations: int = MAX_ITERATIONS,
    guesses: int = 0,
    threads: int | None = None,
    executor: Executor | None = None,
    decoder: Decoder | None = None,
    max_lost: int | None = None,
) -> ErrorRates:
    """Bit and frame error rates of `code.decode` on the first `length` bits of the codeword.

    `decoder(H, syndromes, llr)` takes the place of BP on the same frames, on one thread unless
    `threads` is given. It gets `code.matrix(length)` and a batch, as `lib.decode` does, and returns
    the bits or a `Decoded`. With `max_lost`, the run ends as soon as that many frames are lost.

    >>> from lib import BSC, load_code
    >>> error_rates(load_code("C3"), BSC(0.01), 512, frames=100).fer
    0.0
    """
    trial = _Trial(code, channel, seed, max_iterations, guesses, decoder)
    check_length(code, length)
    task, frames = partial(trial.errors, length), validate.integer("frames", frames, 1)
    most = frames + 1 if max_lost is None else validate.integer("max_lost", max_lost, 1)
    rows = np.empty((0, 2), np.int64)
    while len(lost := np.flatnonzero(rows[:, 0])) < most and len(rows) < frames:
        stop = frames if max_lost is None else min(frames, len(rows) * 5 // 4 + 8 * DRAW)
        rows = np.concatenate([rows, trial.spread(task, range(len(rows), stop), threads, executor)])
    errors, converged = rows[: lost[most - 1] + 1 if len(lost) >= most else frames].T
    return ErrorRates(code.n, errors, converged.astype(bool), len(lost) >= most)


@dataclass(frozen=True)
class _Trial:
    """What is simulated. It travels to an executor's workers."""

    code: Code
    channel: Channel
    seed: int
    max_iterations: int
    guesses: int
    decoder: Decoder | None

    def __post_init__(self) -> None:
        if not isinstance(self.code, Code):
            raise TypeError(f"code must be a Code, such as load_code('C3'), not {self.code!r}")
        if not (hasattr(self.channel, "sample") and hasattr(self.channel, "llr")):
            raise TypeError(f"channel must be a model such as BSC(0.03), not {self.channel!r}")
        validate.seed(self.seed)
        validate.integer("max_iterations", self.max_iterations)
        validate.integer("guesses", self.guesses, 0, MAX_GUESSES)
        if self.decoder is None:
            if getattr(self.code.decode, "__func__", None) is not Code.decode:
                raise TypeError("this code's own `decode` is not measured: pass it as decoder=")
        elif not callable(self.decoder):
            raise TypeError(f"decoder must be a function like lib.decode, not {self.decoder!r}")
        elif (self.max_iterations, self.guesses) != (MAX_ITERATIONS, 0):
            raise ValueError("max_iterations and guesses are BP's: set them inside your decoder")

    def shortest(self, step: int, exhaustive: bool, frames: range) -> Integers:
        x, llr = draw(self.channel, self.code.n, frames, self.seed)
        lengths = [*range(self.code.min_length, self.code.length, step), self.code.length]
        how = int(self.max_iterations), exhaustive, int(self.guesses), self.decoder
        return scan.shortest_prefixes(self.code, x, llr, lengths, scan.hopeless_below(x, llr), *how)

    def errors(self, length: int, frames: range) -> Integers:
        x, llr = draw(self.channel, self.code.n, frames, self.seed)
        how = int(self.max_iterations), None, int(self.guesses)
        if self.decoder is None:
            out = decode_source(self.code, x, length, llr, *how)
        else:
            out = decode_by(self.decoder, self.code, self.code.encode(x)[:, :length], llr)
        wrong = np.not_equal(out.bits, x, out=x.view(bool))
        lost, errors = wrong.any(axis=1), np.zeros(len(x), np.int64)
        errors[lost] = wrong[lost].sum(axis=1)
        return np.column_stack([errors, out.converged])

    def spread(
        self,
        task: Callable[[range], Integers],
        frames: range,
        threads: int | None,
        executor: Executor | None,
    ) -> Integers:
        n, workers = self.code.n, parallel.count(1 if self.decoder and threads is None else threads)
        share = -(-len(frames) // (workers if executor is None else 16))
        size = max(16, min(share, max(64 if n <= 2**17 else 16, TASK_BITS // n)))
        parts = [frames[start : start + size] for start in range(0, len(frames), size)]
        if executor is None:
            return np.concatenate(parallel.each(task, parts, workers, what="frames"))
        return np.concatenate(list(progress(executor.map(task, parts), "frames", len(parts))))
