"""The command, with real kernels and real clusters on loopback."""

import csv
import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import distributed
import numpy as np
import psutil
import pytest

import lib
from lib.cli import main
from lib.running.sweep.table import Row, write_table

GOLDEN = Path(__file__).parents[2] / "golden"
COMMAND = [sys.executable, "-m", "lib", "sweep"]

# A point leaves its process's number in `marks`, then waits while there is a file "hold-A".
GATED = """
import os, pathlib, time, lib
pathlib.Path(marks, f"{a}-{os.getpid()}").touch()
while pathlib.Path(marks, f"hold-{a}").exists():
    time.sleep(0.05)
lib.record(inverse=1 / a)
"""


def rows(out):
    with open(Path(out, "results.csv"), newline="") as file:
        return list(csv.DictReader(file))


def until(condition):
    deadline = time.monotonic() + 120
    while not (result := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)
    return result


def started(a):
    return [int(path.name.split("-")[1]) for path in Path().glob(f"{a}-*")]


def gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture
def spawn():
    processes = []

    def start(*command, **options):
        processes.append(subprocess.Popen(command, stderr=subprocess.DEVNULL, **options))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.wait()


@pytest.fixture
def gated(notebook, tmp_path):
    return str(notebook(f"a = 1\nmarks = {str(tmp_path)!r}", GATED))


def test_a_failed_point_is_kept_and_stops_nothing(gated, capsys):
    assert main(["sweep", gated, "--grid", "a=0,2", "--out", "out"]) == 1
    failed, good = rows("out")
    assert (failed["status"], good["status"], good["inverse"]) == ("failed", "ok", "0.5")
    assert "ZeroDivisionError" in Path("out", failed["notebook"]).read_text()
    assert "failed at a=0" in capsys.readouterr().err
    assert Path("out/summary.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_sweep_leaves_no_process_and_resumes(gated, spawn, how, capsys):
    Path("hold-2").touch()
    first = spawn(
        *COMMAND,
        *[gated, "--grid=a=1,2", "--workers=2", "--out=out"],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    until(lambda: started(2) and list(Path("out/points").glob("*.json")))
    assert main(["sweep", gated, "--grid=a=5", "--out=out"]) == 2
    assert "another sweep is running" in capsys.readouterr().err
    first.send_signal(how)
    assert first.wait(60) == (130 if how == signal.SIGINT else -how)
    assert gone(started(2)[0]) or how == signal.SIGKILL
    until(lambda: gone(started(2)[0]))

    Path("hold-2").unlink()
    assert main(["sweep", gated, "--grid=a=1,2,4", "--out=out"]) == 0
    assert [len(started(a)) for a in (1, 2, 4)] == [1, 2, 1]
    assert [row["inverse"] for row in rows("out")] == ["1.0", "0.5", "0.25"]


def test_values_stay_data(notebook):
    path = notebook("text = ''", "import lib\nlib.record(size=len(text), echo=text, low=-1)")
    hostile = '=HYPERLINK("x")\\"); 1/0 # $\\frac{$ {a}'
    assert main(["sweep", str(path), "--grid", f"text={hostile}", "--out", "out"]) == 0
    (row,) = rows("out")
    assert row["size"] == str(len(hostile))
    assert row["text"] == row["echo"] == "'" + hostile and row["low"] == "-1"


def test_an_unreachable_scheduler_is_refused_before_any_work(gated, capsys, monkeypatch):
    monkeypatch.setattr("lib.running.sweep.cluster.CONNECT", 1)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        assert main(["sweep", gated, "--scheduler", address, "--out", "out"]) == 2
    assert "cannot reach" in capsys.readouterr().err and not Path("out").exists()


def test_a_real_cluster_that_loses_a_worker_gives_the_serial_table(notebook, spawn, tmp_path):
    lib.save_code(lib.build_code([[3, 3]], 32), "mine.npz")
    simulate = (
        "lib.record(rate=lib.minimum_rates(lib.load_code(code), lib.BSC(0.03), 20, a).mean())"
    )
    path = notebook(f"a = 1\ncode = ''\nmarks = {str(tmp_path)!r}", GATED, simulate)
    arguments = [str(path), "--grid=a=1,2,3", "--grid=code=mine.npz"]

    Path("elsewhere").mkdir()
    dask = [sys.executable, "-m", "dask"]
    local = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
    local.append(f"--scheduler-file={tmp_path / 'scheduler.json'}")
    spawn(*dask, "scheduler", "--port=0", *local, cwd="elsewhere")
    workers = [
        spawn(*dask, "worker", "--nthreads=1", "--no-nanny", *local, cwd="elsewhere")
        for _ in range(2)
    ]
    until(Path("scheduler.json").exists)
    with distributed.Client(scheduler_file="scheduler.json") as client:
        client.wait_for_workers(2, timeout=120)
        Path("hold-2").touch()
        run = spawn(*COMMAND, *arguments, "--scheduler", client.scheduler.address, "--out=cluster")
        victim = psutil.Process(until(lambda: started(2))[0]).ppid()
        assert victim in [worker.pid for worker in workers]
        os.kill(victim, signal.SIGKILL)
        until(lambda: len(started(2)) == 2)
        Path("hold-2").unlink()
        assert run.wait(120) == 0

        point = (lib.load_code("C2"), lib.BSC(0.04), 170, 200)
        spread = lib.error_rates(*point, executor=client.get_executor())
        assert np.array_equal(spread.bit_errors, lib.error_rates(*point).bit_errors)

    assert main(["sweep", *arguments, "--workers=1", "--out=serial"]) == 0
    assert len(rows("serial")) == 3
    assert Path("cluster/results.csv").read_bytes() == Path("serial/results.csv").read_bytes()


def test_a_stored_point_of_version_1_gives_its_table(tmp_path):
    write_table([Row.load(GOLDEN, "sweep-point-v1")], tmp_path / "results.csv")
    (row,) = rows(tmp_path)
    assert (row["code"], row["p"], row["seed"], row["version"]) == ("C2", "0.02", "0", "0.1.0")
    assert float(row["mean_rate_low"]) < float(row["mean_rate"]) < float(row["mean_rate_high"])
