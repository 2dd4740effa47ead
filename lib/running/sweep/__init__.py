"""Parameter sweeps: one notebook, a grid of points, a Dask cluster, and a folder of results."""

import sys
import time
import uuid
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import filelock
from tqdm import tqdm

from ... import __version__
from ...support import files, parallel, validate
from .study import Point, Study
from .table import Row, write_table

MAX_WORKERS = 512
REFRESH = 5  # seconds between two writings of the table


def sweep(
    study: Study, out: Path, workers: int | None, scheduler: str | None, timeout: int
) -> list[Row]:
    """Run the points that `out` does not hold yet, and write the table and plot of this grid."""
    from .cluster import connect

    cores = parallel.count(None)
    workers = validate.integer("--workers", cores if workers is None else workers, 1, MAX_WORKERS)
    validate.integer("--timeout", timeout, 1)
    folder, rows = out / "points", dict[str, Row]()

    def table() -> list[Row]:
        ordered = [rows[point.key] for point in study.points if point.key in rows]
        write_table(ordered, out / "results.csv")
        return ordered

    with ExitStack() as stack:
        client = None if scheduler is None else stack.enter_context(connect(0, scheduler))
        stack.enter_context(_claim(out))
        for point in study.points:
            row = Row.load(folder, point.key)
            if row and row.error is None and (folder / f"{point.key}.ipynb").exists():
                rows[point.key] = row
        todo = [point for point in study.points if point.key not in rows]
        print(f"{len(rows)} points already done, {len(todo)} to run", file=sys.stderr)
        if todo:
            workers = min(workers, len(todo))
            client = client or stack.enter_context(connect(workers, None))
            threads = 1 if scheduler else max(1, cores // workers)
            bar = stack.enter_context(
                tqdm(total=len(study.points), initial=len(rows), unit="point")
            )
            written = 0.0
            try:
                for row in _run(client, study, todo, folder, timeout, threads):
                    rows[row.key] = row
                    bar.update()
                    if time.monotonic() > written + REFRESH:
                        table()
                        written = time.monotonic()
            except BaseException:
                if rows:
                    table()
                raise
        from ...book.page import png
        from .summary import summary

        ordered = table()
        files.write(out / "summary.png", png(summary(ordered, study.grid)))
    return ordered


def _claim(out: Path) -> Any:
    """Lock the folder. The system frees the lock when its holder dies."""
    if out.exists() and not out.is_dir():
        raise ValueError(f"{out} is a file, not a folder")
    for name in ("results.csv", "summary.png"):
        if (out / name).exists() and not (out / "points").is_dir():
            raise ValueError(f"{out / name} is not from a sweep: choose another --out")
    (out / "points").mkdir(parents=True, exist_ok=True)
    try:
        return filelock.FileLock(out / ".lock").acquire(timeout=0)
    except filelock.Timeout:
        raise ValueError(
            f"another sweep is running in {out}: wait, or choose another --out"
        ) from None


def _run(
    client: Any, study: Study, todo: Sequence[Point], folder: Path, timeout: int, threads: int
) -> Iterator[Row]:
    from distributed import as_completed

    from .cluster import run_point

    if not client.nthreads():
        tqdm.write("The scheduler has no worker yet: waiting for one.", sys.stderr)
    name, futures = f"point-{uuid.uuid4().hex}", {}
    try:
        for point in todo:
            task = (study.notebook, study.library, point, timeout, threads)
            futures[client.submit(run_point, *task, key=(name, point.key))] = point
        for future in as_completed(futures):
            point = futures[future]
            try:
                notebook, results, error = future.result()
            except Exception as failure:
                if future.cancelled() or client.status != "running":
                    raise RuntimeError("lost the scheduler; run again to resume") from None
                notebook, results, error = (
                    study.notebook,
                    {},
                    f"{type(failure).__name__}: {failure}",
                )
            del futures[future]
            future.release()
            files.write(folder / f"{point.key}.ipynb", notebook)
            row = Row(point.key, point.values, results, error, __version__)
            row.save(folder)  # last: a record means that the point is whole
            if error:
                where = ", ".join(f"{key}={point.values[key]!r}" for key in study.grid)
                tqdm.write(f"failed at {where}: {error} ({folder / point.key}.ipynb)", sys.stderr)
            yield row
    finally:
        for future in futures:
            future.release()
