"""A real Dask cluster on loopback: `with start_cluster() as cluster`, then `cluster.address`."""

import os
import signal
import threading
import time
from contextlib import contextmanager

import pytest


class Cluster:
    def __init__(self, local):
        self._local = local
        self.address = local.scheduler_address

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
