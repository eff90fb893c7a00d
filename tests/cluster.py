"""A real Dask cluster on loopback: `with start_cluster() as cluster`, then `cluster.address`."""

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager

import pytest

WORKER = """
import asyncio, sys, distributed
async def serve():
    worker = distributed.Worker(
        sys.argv[1], host="127.0.0.1", dashboard_address="127.0.0.1:0", nthreads=1, silence_logs=100
    )
    async with worker:
        await worker.finished()
asyncio.run(serve())
"""


class Cluster:
    def __init__(self, local):
        self._local = local
        self.address = local.scheduler_address

    def close(self):
        self._local.close()

    def is_idle(self):
        return not any(worker.processing for worker in self._local.scheduler.workers.values())

    @contextmanager
    def joined_by_a_worker(self, folder, prelude=""):
        """A worker that runs `prelude` first, and imports oridsl from `folder`."""
        command = [sys.executable, "-c", prelude + WORKER, self.address]
        with subprocess.Popen(command, cwd=folder) as process:
            try:
                while not self._local.scheduler.workers:
                    assert process.poll() is None, "the worker did not start"
                    time.sleep(0.02)
                yield
            finally:
                process.kill()

    @contextmanager
    def killing_a_busy_worker(self):
        """Kill the first worker that is given a job; fail if that never happened."""
        killed, over = [], threading.Event()
        pids = {nanny.worker_address: nanny.pid for nanny in self._local.workers.values()}

        def watch():
            while not (killed or over.is_set()):
                workers = list(self._local.scheduler.workers.items())
                if busy := [pids[address] for address, worker in workers if worker.processing]:
                    os.kill(busy[0], signal.SIGKILL)
                    killed.append(busy[0])
                time.sleep(0.005)

        watcher = threading.Thread(target=watch)
        watcher.start()
        try:
            yield
        finally:
            over.set()
            watcher.join()
        assert killed, "no worker was ever busy"


@contextmanager
def start_cluster(workers=2):
    distributed = pytest.importorskip("distributed", reason="needs the extra oridsl[dask]")
    with distributed.LocalCluster(
        host="127.0.0.1",
        n_workers=workers,
        threads_per_worker=1,
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=100,
    ) as local:
        yield Cluster(local)
