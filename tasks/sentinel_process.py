"""The sentinel. It runs as a file, and imports Prefect only when it has a run to fail."""

import json
import os
import signal
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from queue import SimpleQueue
from uuid import UUID

import psutil

SECONDS_BETWEEN_BEATS = 1.0
_TICK = 0.5
_SECONDS_TO_REPORT = 60


@dataclass(frozen=True)
class Watch:
    step: str
    seconds: float
    seconds_frozen: float
    """How long no Python at all may run meanwhile."""
    linger: float
    """Between failing the run and ending the process."""
    flow_run: str
    api: str
    auth_string: str | None = field(repr=False)
    api_key: str | None = field(repr=False)
    file: str = ""
    native: bool = False
    """Whether it is a call within the step."""


def message(places: Sequence[str]) -> str:
    return (
        f"{'；'.join(places)}: 处理时卡住不动，运行已终止，已完成的页不必重做。"
        "请重新扫描或另存该文件后再运行；若只是机器太慢，请调大 CHENGPIN_HUNG_SECONDS。\n"
        "    The work hung, and the run was ended; finished pages are kept. Scan or save the file anew and run again, "
        "or raise CHENGPIN_HUNG_SECONDS if the machine is only slow."
    )


def _hung(parent: psutil.Process) -> list[Watch]:
    """Returns once some work is overdue, or with nothing once the parent has gone."""
    lines: SimpleQueue[bytes] = SimpleQueue()

    def read() -> None:
        with open(0, "rb", closefd=False) as pipe:  # not sys.stdin, whose lock the interpreter wants at exit
            for line in pipe:
                lines.put(line)
        lines.put(b"")

    threading.Thread(target=read, daemon=True).start()
    watches: dict[int, tuple[Watch, float]] = {}
    now = heard = 0.0  # counted in ticks, so that neither a machine's sleep nor Ctrl-Z is taken for a hang
    while True:
        time.sleep(_TICK)
        now += _TICK * (parent.status() != psutil.STATUS_STOPPED)
        while not lines.empty():
            if not (line := lines.get()).endswith(b"\n"):
                return []
            (number, watch), heard = json.loads(line), now
            watches.pop(number, None)
            if watch:
                watches[number] = Watch(**watch), now
        silence = now - heard - SECONDS_BETWEEN_BEATS
        overdue = [
            watch for watch, start in watches.values() if now - start > watch.seconds or silence > watch.seconds_frozen
        ]
        if overdue:
            # A call that keeps the interpreter's lock stops all the others, and any of them may be the one.
            frozen = silence > SECONDS_BETWEEN_BEATS
            suspects = [watch for watch, _ in watches.values()] if frozen else overdue
            narrowed = {watch.step for watch in suspects if watch.native}
            return [watch for watch in suspects if watch.native or watch.step not in narrowed]


def _places(watches: Sequence[Watch]) -> list[str]:
    return [*dict.fromkeys(f"{watch.file}（{watch.step}）" if watch.file else watch.step for watch in watches)]


def fail_runs(hung: Sequence[Watch]) -> None:
    """Failed, unlike Crashed, is not started again. A run that cannot be told of is later found crashed."""
    from prefect.client.orchestration import SyncPrefectClient
    from prefect.client.schemas.filters import TaskRunFilter
    from prefect.states import Failed

    for run, watch in {watch.flow_run: watch for watch in hung if watch.flow_run}.items():
        said = message(_places([own for own in hung if own.flow_run == run]))
        with (
            suppress(Exception),
            SyncPrefectClient(watch.api, auth_string=watch.auth_string, api_key=watch.api_key) as client,
        ):
            state = client.read_flow_run(UUID(run)).state
            if state and state.is_final() and not state.is_crashed():
                continue
            client.set_flow_run_state(run, Failed(message=said), force=True)
            unended = {"flow_run_id": {"any_": [run]}, "state": {"type": {"any_": ["PENDING", "RUNNING"]}}}
            for task in client.read_task_runs(task_run_filter=TaskRunFilter.model_validate(unended)):
                client.set_task_run_state(task.id, Failed(message=said), force=True)


def _end(parent: psutil.Process) -> None:
    """With the programs that its steps started. What has a session of its own, as this has, ends by itself."""
    began, started = psutil.Process().create_time(), []
    for child in parent.children(recursive=True):
        with suppress(psutil.Error, OSError):
            apart = child.pid == os.getpid() if sys.platform == "win32" else os.getsid(child.pid) == child.pid
            if child.create_time() >= began and not apart:
                started.append(child)
    with suppress(psutil.Error):
        if sys.platform != "win32":
            parent.send_signal(signal.SIGQUIT)
            time.sleep(0.1)
    for child in started:
        with suppress(psutil.Error):
            child.kill()
    with suppress(psutil.Error):
        for _ in range(50):
            if parent.status() == psutil.STATUS_ZOMBIE:
                return
            time.sleep(0.1)
        parent.kill()


def _watch(parent: psutil.Process) -> None:
    if hung := _hung(parent):
        with suppress(OSError):
            print(f"\n{message(_places(hung))}", file=sys.stderr, flush=True)
        reporting = threading.Thread(target=fail_runs, args=(hung,))
        reporting.start()
        reporting.join(_SECONDS_TO_REPORT)
        time.sleep(max(watch.linger for watch in hung))
        _end(parent)


if __name__ == "__main__":
    with suppress(psutil.NoSuchProcess):
        _watch(psutil.Process(int(sys.argv[1])))
    os._exit(0)  # not waiting for a server that does not answer
