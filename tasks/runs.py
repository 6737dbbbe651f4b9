"""What a run needs to know of the other runs of deployments."""

import time
from collections.abc import Iterator
from itertools import chain, count
from pathlib import Path
from typing import Any

from prefect import get_client, get_run_logger
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.objects import FlowRun
from prefect.client.schemas.sorting import FlowRunSort
from prefect.runtime import deployment, flow_run

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.storage import open_store, unquoted

message = Catalogue(__name__)

POOL = "chengpin"
CRASHED = "Crashed"
"""The name of a state from which a run is started again. One that is not has another name."""
INSPECTING = "质检"
"""The tag of a run that has a job and a destination, and delivers nothing."""
POLL_SECONDS = 3
_PAGE = 200


def runs_in_pool(**state: Any) -> Iterator[FlowRun]:
    """Those whose state fits the API's filter."""
    wanted = FlowRunFilter.model_validate({"state": state})
    with get_client(sync_client=True) as client:
        for offset in count(step=_PAGE):
            page = client.read_flow_runs(flow_run_filter=wanted, sort=FlowRunSort.ID_DESC, limit=_PAGE, offset=offset)
            yield from (run for run in page if run.work_pool_name == POOL)
            if len(page) < _PAGE:
                return


def has_ended(run: FlowRun) -> bool:
    return run.state is not None and run.state.is_final() and run.state.name != CRASHED


def unended_run_of(job: str, destination: str) -> FlowRun | None:
    """One that is under way, or only waits for a worker."""
    runs: Iterator[FlowRun] = chain(
        runs_in_pool(type={"any_": ["SCHEDULED", "PENDING", "RUNNING"]}), runs_in_pool(name={"any_": [CRASHED]})
    )
    soon = time.time() + 60
    runs = (run for run in runs if INSPECTING not in run.tags)
    due = (run for run in runs if not run.expected_start_time or run.expected_start_time.timestamp() < soon)
    return next((run for run in due if (_location(run, "job"), _location(run, "to")) == (job, destination)), None)


def wait_for_turn(parameter: str) -> None:
    """Holds this run until none that began earlier works on the same location.

    No lock is taken, so none is left behind by a run that dies.
    """
    told = False
    while True:
        running = list(runs_in_pool(type={"any_": ["RUNNING"]}))
        me = next((run for run in running if str(run.id) == flow_run.id), None)
        if me is None:
            return
        rivals = [run for run in running if _location(run, parameter) == _location(me, parameter)]
        first = min(rivals, key=lambda run: (run.state.timestamp if run.state else me.created, run.id))
        if first is me:
            return
        if not told:
            get_run_logger().info(str(message("run.waiting", run=first.id)))
            told = True
        time.sleep(POLL_SECONDS)


def whole_location(typed: str) -> str:
    """A deployment's run works in a scratch folder, where a relative path would lead, and which is deleted after it."""
    location = open_store(typed).url()
    if deployment.id and "://" not in typed and not Path(unquoted(typed)).expanduser().is_absolute():
        raise BadInput.of(typed, message("run.relative-path"))
    return location


def _location(run: FlowRun, parameter: str) -> str:
    try:
        return open_store(str(run.parameters.get(parameter, ""))).url()
    except BadInput:
        return str(run.id)


def deployment_name(flow: str) -> str:
    return f"{flow}/{flow}"
