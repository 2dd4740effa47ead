"""Running several chapters at once."""

import threading
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import Any, TypeVar

import psutil
from distributed.system import memory_limit

from ..library import parallel
from ..notebooks.surroundings import room_for
from .runner import settings

T = TypeVar("T")

MEMORY = 2 * 2**30  # bytes that are set aside for each chapter that runs


def side_by_side(
    run: Callable[[Path], T],
    notebooks: Mapping[Path, Any],
    stop: threading.Event,
    prepare: Callable[[], None] = lambda: None,
) -> dict[Path, T]:
    """`run` for each notebook, longest first, on as many cores as the memory allows.

    All wait for `prepare`, except those whose metadata says that they may start `early`.
    The first failure, or Ctrl-C, sets `stop`, and is raised once the others have ended.
    """
    memory = min(psutil.virtual_memory().available, memory_limit())  # a container may grant less
    workers = min(parallel.count(None), memory // MEMORY)
    order = sorted(notebooks, key=lambda page: -settings(notebooks[page]).get("seconds", 0))
    pool = ThreadPoolExecutor(room_for(max(1, workers)))
    try:
        runs = {p: pool.submit(run, p) for p in order if settings(notebooks[p]).get("early")}
        prepare()
        runs |= {p: pool.submit(run, p) for p in order if p not in runs}
        for finished in as_completed(runs.values()):
            finished.result()
    except BaseException:
        stop.set()
        raise
    finally:
        pool.shutdown(cancel_futures=True)
    return {page: runs[page].result() for page in notebooks}
