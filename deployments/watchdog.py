"""Finds runs whose worker died, and starts crashed runs again.

An automation could mark them crashed, but it cannot count restarts, nor see a run that died before its first heartbeat.
"""

from datetime import UTC, datetime, timedelta
from itertools import pairwise, takewhile

from prefect import get_client
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.objects import FlowRun
from prefect.events.filters import EventFilter
from prefect.states import Cancelled, Crashed, Scheduled

from chengpin.core.messages import Catalogue
from tasks.runs import CRASHED, runs_in_pool

message = Catalogue(__name__)

GAVE_UP = "GaveUp"
_SETTLING = timedelta(seconds=5)
"""A worker reports one crash twice, and its second report would crash the restarted run."""


class Watchdog:
    def __init__(self, silence_seconds: float = 180, restarts: int = 3) -> None:
        self._silence, self._restarts = timedelta(seconds=silence_seconds), restarts
        self._hearing_since = self._last_patrol = datetime.now(UTC)

    def patrol(self) -> None:
        # While this machine slept or the server was away, no run could be heard.
        if datetime.now(UTC) - self._last_patrol > self._silence / 2:
            self._hearing_since = datetime.now(UTC)
        with get_client(sync_client=True) as client:
            for run in list(runs_in_pool(type={"any_": ["PENDING", "RUNNING", "CANCELLING"]})):
                if self._is_silent(client, run):
                    self._end(client, run)
            for run in list(runs_in_pool(name={"any_": [CRASHED]})):
                self._restart(client, run)
        self._last_patrol = datetime.now(UTC)

    def _is_silent(self, client: SyncPrefectClient, run: FlowRun) -> bool:
        since = datetime.now(UTC) - self._silence
        if run.state is None or max(run.state.timestamp, self._hearing_since) > since:
            return False
        heartbeats = {
            "event": {"name": ["prefect.flow-run.heartbeat"]},
            "resource": {"id": [f"prefect.flow-run.{run.id}"]},
            "occurred": {"since": since, "until": since + timedelta(days=1)},  # a worker's clock may be fast
        }
        return not client.read_events(EventFilter.model_validate(heartbeats), limit=1).events

    def _end(self, client: SyncPrefectClient, run: FlowRun) -> None:
        said = str(message("watchdog.worker-silent"))
        cancelling = run.state is not None and run.state.is_cancelling()
        client.set_flow_run_state(run.id, Cancelled(message=said) if cancelling else Crashed(message=said))

    def _restart(self, client: SyncPrefectClient, run: FlowRun) -> None:
        history = sorted(client.read_flow_run_states(run.id), key=lambda state: state.timestamp, reverse=True)
        # An operator's Retry starts the count anew.
        attempts = list(takewhile(lambda state: state.name == CRASHED or not state.is_final(), history))
        if not attempts or not attempts[0].is_crashed() or datetime.now(UTC) - attempts[0].timestamp < _SETTLING:
            return
        restarts = sum(state.is_pending() and before.is_scheduled() for state, before in pairwise(attempts)) - 1
        last_start = next((index for index, state in enumerate(attempts) if state.is_scheduled()), len(attempts))
        if any(state.is_cancelling() for state in attempts[:last_start]):
            client.set_flow_run_state(run.id, Cancelled(message=str(message("watchdog.cancelled"))), force=True)
        elif max(restarts, 0) < self._restarts:
            said = str(message("watchdog.restarted", number=restarts + 1))
            client.set_flow_run_state(run.id, Scheduled(message=said))
        else:
            said = f"{message('watchdog.gave-up', restarts=restarts)} ({attempts[0].message})"
            client.set_flow_run_state(run.id, Crashed(name=GAVE_UP, message=said), force=True)
