"""A real `dask scheduler` and two `dask worker` processes, all on the loopback interface."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

import proofs
from certificates import Malformed
from proofs.runner import cluster
from proofs.runner.tasks import Failed, Task, open_runner
from tests.support.claims import EXAMPLES, TRADEOFF, claim

distributed = pytest.importorskip("distributed")
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def wait_until(ready):
    deadline = time.monotonic() + 300
    while not (found := ready()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, []

    def start(self, *arguments):
        with open(self.folder / "log", "a") as log:
            command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
            # The cluster must be able to import this file, which holds one of its tasks.
            env = os.environ | {"PYTHONPATH": str(Path(__file__).parents[3])}
            self.processes.append(subprocess.Popen(command, cwd=self.folder, env=env, stdout=log, stderr=log))

    def start_scheduler(self):
        def address():
            with suppress(OSError, ValueError):
                return json.loads((self.folder / "scheduler.json").read_text())["address"]

        self.start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        self.address = wait_until(address)
        assert self.address.startswith("tcp://127.0.0.1:")

    def start_worker(self):
        self.start(
            "worker", self.address, "--nthreads", "1", "--no-nanny", "--local-directory", str(self.folder)
        )


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    started = Cluster(tmp_path_factory.mktemp("dask"))
    try:
        started.start_scheduler()
        yield started
    finally:
        for process in started.processes:
            process.kill()
            process.wait()


def square_once_released(folder, number):
    """Say which Dask worker has this task, and hold it there."""
    Path(folder, f"{os.getppid()}.busy").touch()
    wait_until(Path(folder, "released").exists)
    return number * number


def note_process_and_wait(folder):
    Path(folder, f"{os.getpid()}.waiting").touch()
    time.sleep(600)


def wait_for_process(folder):
    return int(wait_until(lambda: next(Path(folder).glob("*.waiting"), None)).stem)


def test_a_cluster_agrees_with_a_local_run_and_survives_a_lost_worker(dask, tmp_path, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(Malformed, match="has no workers"):
        patch.setattr(cluster, "PATIENCE_SECONDS", 0.2)
        with open_runner(scheduler=dask.address):
            pass
    monkeypatch.setattr(cluster, "PATIENCE_SECONDS", 300)
    monkeypatch.setenv("SCHEDCERT_CACHE", "")
    dask.start_worker()
    dask.start_worker()
    _, first, second = dask.processes
    with distributed.Client(dask.address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=300)

    path = tmp_path / "claims.toml"
    claims = claim(TRADEOFF, "true"), claim(TRADEOFF, "lpt", kind='"algorithm"', robustness=1)
    path.write_text("".join(claims), "utf-8")
    options = {"functions": {"lpt": f"{EXAMPLES / 'rules.py'}:lpt"}, "time_limit": 600}
    local = proofs.audit(path, workers=1, **options)
    assert [one.status for one in local] == ["bounded", "refuted"]
    remote = proofs.audit(path, scheduler=dask.address, **options)
    assert remote[:-1] == local[:-1] and remote[-1].status == "refuted"  # a search's instance may differ

    # A task that is late or no longer wanted ends, though Dask itself would let it run on.
    with open_runner(scheduler=dask.address) as runner:
        assert runner.run([Task(time.sleep, (600,), 0.2)], "")[0].how == "late"
        waits = Task(note_process_and_wait, (str(tmp_path),), 600)
        finished = runner.as_finished([waits, Task(wait_for_process, (str(tmp_path),), 600)], "")
        _, process = next(finished)
        finished.close()
    wait_until(lambda: not psutil.pid_exists(process))

    tasks = [Task(square_once_released, (str(tmp_path), number), 600) for number in range(8)]
    with ThreadPoolExecutor(1) as thread, open_runner(scheduler=dask.address) as runner:
        results = thread.submit(runner.run, tasks, "")
        wait_until(lambda: (tmp_path / f"{first.pid}.busy").exists() or results.done())
        first.send_signal(signal.SIGKILL)  # in the middle of a task
        first.wait()
        (tmp_path / "released").touch()
        assert results.result(600) == [number * number for number in range(8)]

    # With the last worker gone too, a task fails instead of waiting for ever.
    monkeypatch.setattr(cluster, "PATIENCE_SECONDS", 2)
    with open_runner(scheduler=dask.address) as runner:
        second.kill()
        second.wait()
        assert isinstance(runner.run(tasks[:1], "")[0], Failed)


@pytest.mark.slow
def test_a_lost_scheduler_leaves_the_claims_undecided(dask, tmp_path):
    (tmp_path / "rules.py").write_text(
        f"import time\ndef rule(instance):\n open({str(tmp_path / 'started')!r}, 'w')\n time.sleep(600)\n"
    )
    text = claim(TRADEOFF, kind='"algorithm"', function='"rule"') + claim(TRADEOFF, "later")
    (tmp_path / "claims.toml").write_text(text)
    dask.start_worker()
    flags = ["claims.toml", "--functions", "rules.py", "--scheduler", dask.address, "--json"]
    command = [sys.executable, "-P", "-c", "import sys, proofs.cli; sys.exit(proofs.cli.main())", *flags]
    with subprocess.Popen(command, cwd=tmp_path, text=True, stdout=-1, stderr=-1) as audit:
        wait_until((tmp_path / "started").exists)
        dask.processes[0].kill()
        out, errors = audit.communicate(timeout=300)
    assert (audit.returncode, errors) == (3, "")
    assert all("scheduler was lost" in one["reason"] for one in json.loads(out)["claims"])


def test_an_address_with_no_scheduler_is_a_mistake(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:  # bound, so that it is no one else's, and not listening
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(Malformed, match="no Dask scheduler answers"), open_runner(scheduler=address):
            pass
