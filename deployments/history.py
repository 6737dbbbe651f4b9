"""Keeps Prefect's history true and bounded: names for queued runs, no task left running, no run kept for ever."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from prefect import get_client
from prefect.client.schemas.filters import FlowRunFilter, TaskRunFilter, WorkPoolFilter
from prefect.client.schemas.objects import FlowRun, TaskRun
from prefect.exceptions import ObjectNotFound
from prefect.states import Cancelled, Crashed

from chengpin.core.messages import Catalogue
from flows.parameters import name_of_run
from tasks.runs import INSPECTING, POOL, runs_in_pool

message = Catalogue(__name__)

_RANDOM_NAME = re.compile("[a-z]+-[a-z]+")
_LAG = timedelta(seconds=10)
"""A task's last state is recorded a little after its run's."""
_DELETED_AT_ONCE = 5
"""A run may have a hundred thousand tasks, and deleting them holds the database."""


def name_queued_runs() -> None:
    """A flow names its run only when it starts."""
    unnamed = [run for run in runs_in_pool(type={"any_": ["SCHEDULED"]}) if _RANDOM_NAME.fullmatch(run.name)]
    with get_client(sync_client=True) as client:
        for run in unnamed:
            name = name_of_run(run.parameters, run.expected_start_time, inspecting=INSPECTING in run.tags)
            if name and name != run.name:
                with suppress(ObjectNotFound):
                    client.set_flow_run_name(run.id, name)


def end_orphaned_tasks() -> None:
    """A killed process reports no end for the tasks that it had begun."""
    unended = TaskRunFilter.model_validate({"state": {"type": {"any_": ["SCHEDULED", "PENDING", "RUNNING"]}}})
    with get_client(sync_client=True) as client:
        runs = client.read_flow_runs(task_run_filter=unended, work_pool_filter=_pool())
        for run in runs:
            own = FlowRunFilter.model_validate({"id": {"any_": [run.id]}})
            for task in client.read_task_runs(flow_run_filter=own, task_run_filter=unended):
                if _is_orphaned(task, run):
                    ended = Cancelled if run.state and run.state.is_cancelled() else Crashed
                    with suppress(ObjectNotFound):
                        client.set_task_run_state(task.id, ended(message=str(message("history.orphan"))), force=True)


def _is_orphaned(task: TaskRun, run: FlowRun) -> bool:
    if run.state is None or datetime.now(UTC) - run.state.timestamp < _LAG:
        return False
    return run.state.is_final() or run.state.is_scheduled() or 0 < task.flow_run_run_count < run.run_count


def forget_runs(before: datetime) -> int:
    """Deletes a few of the pool's runs that ended before then, with their tasks and logs, and says how many."""
    ended = {"type": {"any_": ["COMPLETED", "FAILED", "CANCELLED", "CRASHED"]}}
    old = FlowRunFilter.model_validate({"state": ended, "end_time": {"before_": before}})
    with get_client(sync_client=True) as client:
        runs = client.read_flow_runs(flow_run_filter=old, work_pool_filter=_pool(), limit=_DELETED_AT_ONCE)
        for run in runs:
            with suppress(ObjectNotFound):
                client.delete_flow_run(run.id)
    return len(runs)


def _pool() -> WorkPoolFilter:
    return WorkPoolFilter.model_validate({"name": {"any_": [POOL]}})
