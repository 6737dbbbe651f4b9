"""Prefect, as the room uses it: starting and cancelling runs, and seeing how far they are."""

import re
import time
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import Any
from uuid import UUID
from zoneinfo import ZoneInfo

from cronsim import CronSim, CronSimError
from prefect import get_client
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import ArtifactFilter, FlowRunFilter, TaskRunFilter, WorkPoolFilter
from prefect.client.schemas.objects import FlowRun
from prefect.client.schemas.schedules import CronSchedule
from prefect.client.schemas.sorting import ArtifactSort, FlowRunSort, TaskRunSort
from prefect.exceptions import ObjectNotFound
from prefect.states import Cancelled, Cancelling, Scheduled

from chengpin.core.clock import local
from chengpin.core.errors import BadInput
from chengpin.storage import open_store
from flows.parameters import name_of_run
from tasks.links import run_path
from tasks.runs import CRASHED, INSPECTING, POOL, deployment_name, has_ended

_STATES = {"SCHEDULED": "排队", "PENDING": "正在启动", "RUNNING": "运行中", "CANCELLING": "正在取消"}
_STATES |= {"COMPLETED": "完成", "FAILED": "未通过", "CANCELLED": "已取消", "CRASHED": "中断", "PAUSED": "暂停"}
_UNENDED = ["SCHEDULED", "PENDING", "RUNNING", "CANCELLING", "PAUSED"]
_RECENT = 60
_BATCH_SECONDS = 20


@dataclass(frozen=True)
class Run:
    run: FlowRun
    url: str

    def place(self, parameter: str) -> str:
        with suppress(BadInput):
            return open_store(str(self.run.parameters.get(parameter, ""))).url()
        return ""

    @cached_property
    def source(self) -> str:
        return self.place("job")

    @property
    def kind(self) -> str:
        return self.run.state_type.value if self.run.state_type else "SCHEDULED"

    @property
    def state(self) -> str:
        return "定时" if self.is_later else _STATES[self.kind]

    @property
    def inspects(self) -> bool:
        return INSPECTING in self.run.tags

    @property
    def ended(self) -> bool:
        return has_ended(self.run)

    @property
    def failed(self) -> bool:
        return self.ended and self.kind in ("FAILED", "CRASHED")

    @property
    def when(self) -> datetime:
        """Of its start, past or planned."""
        planned = self.run.next_scheduled_start_time if self.kind == "SCHEDULED" else None
        return planned or self.run.start_time or self.run.expected_start_time or datetime.now(UTC)

    @property
    def is_later(self) -> bool:
        return self.kind == "SCHEDULED" and self.when > datetime.now(UTC) + timedelta(minutes=1)

    @property
    def said(self) -> str:
        """The first line of its state's message, without Prefect's preface."""
        text = (self.run.state.message or "") if self.run.state else ""
        return re.sub(r"^Flow run encountered an exception[:.] *(\w+: )?|详见 .*", "", text.partition("\n")[0])


@dataclass(frozen=True)
class Progress:
    text: str
    percent: int | None = None


class Engine:
    def __init__(self, ui: str, inbox: str, destination: str) -> None:
        self._ui, self._inbox, self._destination = ui, inbox, destination
        self._kept = ExitStack()
        self._batch: tuple[float, datetime | None] = 0, None

    @cached_property
    def _client(self) -> SyncPrefectClient:
        """One for all requests: making one costs more than a question does."""
        return self._kept.enter_context(get_client(sync_client=True))

    def _read(self, limit: int | None = None, **wanted: Any) -> list[Run]:
        runs = self._client.read_flow_runs(
            flow_run_filter=FlowRunFilter.model_validate(wanted),
            work_pool_filter=WorkPoolFilter.model_validate({"name": {"any_": [POOL]}}),
            sort=FlowRunSort.EXPECTED_START_TIME_DESC,
            limit=limit,
        )
        return [Run(run, self._ui + run_path(str(run.id))) for run in runs]

    def runs(self) -> list[Run]:
        """Those of jobs for this destination that have not ended, and the latest that have. The newest first."""
        ended = {"type": {"not_any_": _UNENDED}}
        return self._own([*self._read(state={"type": {"any_": _UNENDED}}), *self._read(_RECENT, state=ended)])

    def runs_of(self, source: str) -> list[Run]:
        """Runs are named after their jobs, but for a few seconds after they are made in Prefect's own form."""
        named = self._read(_RECENT, name={"like_": open_store(source).name})
        waiting = self._read(state={"type": {"any_": _UNENDED}})
        return [run for run in self._own([*named, *waiting]) if run.source == source]

    def _own(self, runs: list[Run]) -> list[Run]:
        own = {run.run.id: run for run in runs if run.source and run.place("to") == self._destination}
        return sorted(own.values(), key=lambda run: run.when, reverse=True)

    def run(self, identity: UUID) -> Run | None:
        return next(iter(self._read(id={"any_": [identity]})), None)

    def progress(self, run: Run) -> Progress:
        """The bar of the stage that it is in, or else the step."""
        if run.kind != "RUNNING":
            return Progress("进程中断，即将自动重新开始。" if run.run.state_name == CRASHED else f"{run.state}……")
        own = {"flow_run_id": {"any_": [run.run.id]}}
        bars = ArtifactFilter.model_validate(own | {"type": {"any_": ["progress"]}})
        for bar in self._client.read_artifacts(artifact_filter=bars, sort=ArtifactSort.UPDATED_DESC, limit=1):
            if isinstance(bar.data, int | float) and bar.data < 100:
                return Progress(bar.description or "", int(bar.data))
        tasks = self._client.read_task_runs(
            task_run_filter=TaskRunFilter.model_validate(own), sort=TaskRunSort.EXPECTED_START_TIME_DESC, limit=1
        )
        return Progress(f"{tasks[0].name}……" if tasks else "正在启动……")

    def start(self, flow: str, parameters: dict[str, Any], when: datetime | None = None) -> UUID:
        return self._client.create_flow_run_from_deployment(
            self._client.read_deployment_by_name(deployment_name(flow)).id,
            parameters=parameters,
            name=name_of_run(parameters, inspecting=flow == "inspect"),
            state=Scheduled(scheduled_time=when),
        ).id

    def cancel(self, run: Run) -> None:
        if not run.ended:
            has_process = run.kind in ("PENDING", "RUNNING", "CANCELLING")
            self._client.set_flow_run_state(
                run.run.id, Cancelling() if has_process else Cancelled(), force=not has_process
            )

    def forget(self, run: Run) -> None:
        """For one that never started."""
        with suppress(ObjectNotFound):
            self._client.delete_flow_run(run.run.id)

    def next_batch(self) -> datetime | None:
        """When the nightly batch will next take this inbox to this destination, if a cron schedule says."""
        if time.monotonic() > self._batch[0]:
            self._batch = time.monotonic() + _BATCH_SECONDS, self._read_next_batch()
        return self._batch[1]

    def _read_next_batch(self) -> datetime | None:
        with suppress(ObjectNotFound, BadInput, CronSimError, StopIteration):
            nightly = self._client.read_deployment_by_name(deployment_name("nightly"))
            places = tuple(open_store(str(nightly.parameters.get(name, ""))).url() for name in ("inbox", "to"))
            crons = [own.schedule for own in nightly.schedules if own.active and isinstance(own.schedule, CronSchedule)]
            if places == (self._inbox, self._destination) and not nightly.paused:
                times = [next(CronSim(own.cron, datetime.now(ZoneInfo(own.timezone or "UTC")))) for own in crons]
                return min(times, default=None)
        return None

    def tonight(self) -> datetime:
        """The batch's time if that is within a day, and otherwise one o'clock."""
        now = local(datetime.now(UTC))
        if (batch := self._read_next_batch()) and batch < now + timedelta(days=1):
            return batch
        return next(CronSim("0 1 * * *", now))
