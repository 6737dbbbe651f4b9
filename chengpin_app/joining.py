"""Lending this machine to a work pool or to a Dask cluster."""

import asyncio
import os
import signal
from contextlib import suppress

from chengpin.core.errors import BadInput, ChengpinError
from chengpin.core.messages import Catalogue
from chengpin.core.workers import worker_count
from chengpin_app.running import require_prefect
from chengpin_app.stack.prefect_server import NO_TELEMETRY

message = Catalogue(__name__)

# The heartbeat is the quickest that Prefect allows, and what the watchdog listens for.
_DEFAULTS = {"PREFECT_WORKER_QUERY_SECONDS": "2", "PREFECT_FLOWS_HEARTBEAT_FREQUENCY": "30", "PYTHONUTF8": "1"}
_SECONDS_TO_FIND_SCHEDULER = 120


def join_pool(jobs: int) -> None:
    if not os.environ.get("PREFECT_API_URL"):
        raise BadInput.of("PREFECT_API_URL", message("worker.no-api-url"))
    os.environ.update(_DEFAULTS | os.environ | NO_TELEMETRY)
    require_prefect()
    from deployments.worker import work

    work(jobs)


def join_cluster(scheduler: str) -> None:
    """One process with a thread for each page at once, started again if it hangs or dies.

    It listens on the interface that reaches the scheduler.
    """
    os.environ.update(NO_TELEMETRY)
    import dask
    from distributed import Nanny, Status

    from chengpin.lines import LINES

    # Its own choices for the allocator and for threads are made for other work than ours.
    dask.config.set({"distributed.nanny.pre-spawn-environ": {}})

    async def work() -> None:
        worker = Nanny(
            scheduler,
            nthreads=worker_count(),
            memory_limit=0,  # Dask would take the networks' memory for a leak, and pause
            death_timeout=_SECONDS_TO_FIND_SCHEDULER,
            dashboard_address="127.0.0.1:0",
            preload=[f"flows.{line}" for line in LINES],  # two threads that import at once can deadlock
        )
        async with worker:
            # Dask's own callbacks would swallow a KeyboardInterrupt.
            stopping: list[int] = []
            for number in (signal.SIGINT, signal.SIGTERM):
                signal.signal(number, lambda number, _: stopping.append(number))
            while not stopping and worker.status != Status.closed:
                await asyncio.sleep(0.3)

    try:
        with suppress(KeyboardInterrupt):
            asyncio.run(work())
    except (OSError, ValueError, RuntimeError) as error:
        raise ChengpinError(f"{scheduler}: {message('worker.no-scheduler', error=error)}") from error
