"""Running points on Dask. Everything travels in the task and its result: no folder is shared."""

import logging
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import dask
import distributed
import nbformat

from ...support import files
from ..execute import execute
from ..results import recorded
from .study import Point

CONNECT = 5  # seconds


@contextmanager
def connect(workers: int, scheduler: str | None) -> Iterator[Any]:
    """A client of that scheduler, or else of a cluster inside this process."""
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    with ExitStack() as stack:
        if scheduler is None:
            stack.enter_context(dask.config.set({"distributed.worker.profile.enabled": False}))
            # Each point has a kernel process anyway, so its worker can be a mere thread.
            cluster = distributed.LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                processes=False,
                # Their status pages cannot be turned off, and would listen on every interface.
                dashboard_address="127.0.0.1:0",
                worker_dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
                memory_limit=0,
                silence_logs=logging.CRITICAL,
            )
            yield stack.enter_context(distributed.Client(stack.enter_context(cluster)))
            return
        try:
            client = distributed.Client(scheduler, timeout=CONNECT)
        except (OSError, ValueError) as error:
            raise ValueError(f"cannot reach the Dask scheduler at {scheduler}: {error}") from None
        yield stack.enter_context(client)


def run_point(
    notebook: str, library: str, point: Point, timeout: int, threads: int
) -> tuple[str, dict[str, Any], str | None]:
    """On a worker: the point's executed notebook, its results, and its error."""
    if files.fingerprint() != library:
        return notebook, {}, "the worker has another version of protocircle than the client"
    worker: Any = distributed.get_worker()
    key = worker.get_current_task()

    def cancelled() -> bool:
        # Dask cannot stop a running task, but marks it when its client lets go or vanishes.
        task = worker.state.tasks.get(key)
        return task is None or task.state == "cancelled" or worker.status.name.startswith("clos")

    with tempfile.TemporaryDirectory() as folder:
        for name, content in point.files.items():
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, name).write_bytes(content)
        done, error = execute(
            nbformat.reads(notebook, 4),
            point.overrides,
            Path(folder),
            timeout=timeout,
            threads=threads,
            cancelled=cancelled,
        )
    if cancelled():  # a worker that is shutting down hands its point to another
        raise distributed.Reschedule
    return nbformat.writes(done), {} if error else recorded(done), error
