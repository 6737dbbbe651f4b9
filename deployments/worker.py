"""A worker of the pool. Each run is a process with a scratch folder of its own."""

import os
import shutil
import signal
import socket
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import anyio
import psutil
from anyio.abc import TaskStatus
from prefect.client.schemas.objects import FlowRun
from prefect.utilities.processutils import command_to_string
from prefect.workers.process import ProcessJobConfiguration, ProcessWorker, ProcessWorkerResult

from deployments.pool import BATCHES_QUEUE, JOBS_QUEUE
from tasks.runs import POOL

_SCRATCH = f"chengpin-run-{socket.gethostname()}-"
_BATCHES_AT_ONCE = 2
_SECONDS_TO_STOP = 15


class _Configuration(ProcessJobConfiguration):
    def prepare_for_flow_run(self, *arguments: Any, **named: Any) -> None:
        # The code is installed, so the two processes with which Prefect would first prepare a workspace are spared.
        self.command = command_to_string([sys.executable, "-m", "prefect.engine"])
        super().prepare_for_flow_run(*arguments, **named)


class Worker(ProcessWorker):
    job_configuration = _Configuration

    @classmethod
    def __dispatch_key__(cls) -> str:
        return "chengpin"  # under its type it would replace Prefect's own

    async def run(
        self, flow_run: FlowRun, configuration: ProcessJobConfiguration, task_status: TaskStatus[int] | None = None
    ) -> ProcessWorkerResult:
        """A run that is killed cannot clear up after itself, so its worker does."""
        with tempfile.TemporaryDirectory(prefix=f"{_SCRATCH}{os.getpid()}-", ignore_cleanup_errors=True) as scratch:
            configuration.working_dir = Path(scratch)
            configuration.env["TMPDIR"] = scratch
            return await super().run(flow_run, configuration, task_status)


def work(jobs_at_once: int) -> None:
    """Takes runs until interrupted. Those under way are then stopped, to be started again elsewhere or later."""
    _clear_scratch_of_dead_workers()
    with suppress(KeyboardInterrupt):
        anyio.run(_work, jobs_at_once)


async def _work(jobs_at_once: int) -> None:
    stopping: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda number, _: stopping.append(number))
    async with anyio.create_task_group() as group:
        for queue, limit in ((JOBS_QUEUE, jobs_at_once), (BATCHES_QUEUE, _BATCHES_AT_ONCE)):
            name = f"{socket.gethostname()}-{os.getpid()}-{queue}"
            worker = Worker(work_pool_name=POOL, work_queues=[queue], name=name, limit=limit, prefetch_seconds=0)
            group.start_soon(worker.start)
        while not stopping:
            await anyio.sleep(0.3)
        _stop_runs()
        group.cancel_scope.cancel()


def _stop_runs() -> None:
    """Asked first, a run reports that it crashed, and need not be found silent minutes later."""
    runs, all_started = psutil.Process().children(), psutil.Process().children(recursive=True)
    for run in runs:
        with suppress(psutil.Error):
            run.terminate()
    deadline = time.monotonic() + _SECONDS_TO_STOP
    while any(map(_is_alive, runs)) and time.monotonic() < deadline:
        time.sleep(0.2)
    for process in all_started:
        with suppress(psutil.Error):
            process.kill()


def _is_alive(process: psutil.Process) -> bool:
    try:
        return bool(process.status() != psutil.STATUS_ZOMBIE)
    except psutil.Error:
        return False


def _clear_scratch_of_dead_workers() -> None:
    in_use = {process.info["cwd"] for process in psutil.process_iter(["cwd"])}
    for folder in Path(tempfile.gettempdir()).resolve().glob(f"{_SCRATCH}*"):
        pid = folder.name.removeprefix(_SCRATCH).partition("-")[0]
        dead = pid.isdecimal() and (int(pid) == os.getpid() or not psutil.pid_exists(int(pid)))
        if dead and str(folder) not in in_use:  # a run can outlive its worker
            shutil.rmtree(folder, ignore_errors=True)
