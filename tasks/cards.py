"""The cards under a run's Artifacts: progress bars, and clearing away those of an earlier attempt."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Lock
from time import monotonic
from typing import Any

import httpx
from prefect import get_client
from prefect.artifacts import create_progress_artifact, update_progress_artifact
from prefect.client.schemas.filters import ArtifactFilter
from prefect.client.schemas.objects import FlowRun
from prefect.exceptions import ObjectNotFound

from chengpin.core import progress
from chengpin.core.clock import time_left_text

SECONDS_BETWEEN_UPDATES = 5


class _Bar:
    def __init__(self) -> None:
        self._artifact: Any = None
        self._stage, self._done, self._total = "", 0, 1
        self._shown = self._began = monotonic()
        self._done_at_first, self._lock = 0, Lock()

    def show(self, stage: str, done: int, total: int) -> None:
        with self._lock:
            if stage != self._stage or done < self._done:
                self._began, self._done_at_first = monotonic(), done
            self._stage, self._done, self._total = stage, done, max(total, 1)
            if monotonic() - self._shown < SECONDS_BETWEEN_UPDATES or done >= total:
                return
            self._shown, text = monotonic(), f"{stage} {done}/{total}"
            if made := done - self._done_at_first:
                text += f"，{time_left_text((monotonic() - self._began) / made * (total - done))}"
            self._write(100 * done // self._total, text)

    def end(self, *, whole: bool) -> None:
        if self._artifact and whole:
            self._write(100, f"{self._stage}：已完成")
        elif self._artifact:
            self._write(100 * self._done // self._total, f"{self._stage}：停在 {self._done}/{self._total}")

    def _write(self, percent: int, text: str) -> None:
        with suppress(httpx.HTTPError):  # a bar is not worth a failed run
            if self._artifact:
                update_progress_artifact(self._artifact, percent, text)
            else:
                self._artifact = create_progress_artifact(percent, description=text)


@contextmanager
def progress_bar() -> Iterator[progress.Listener]:
    """It appears once the work proves long, and says at the end how the work ended."""
    bar = _Bar()
    try:
        yield bar.show
    except Exception:
        bar.end(whole=False)
        raise
    bar.end(whole=True)


def clear_earlier_cards(_flow: object, run: FlowRun, _state: object) -> None:
    """A hook for a run that starts. After Retry it is the same run, and its old failure would stay on show."""
    if run.deployment_id is None:
        return
    own = ArtifactFilter.model_validate({"flow_run_id": {"any_": [run.id]}, "type": {"any_": ["markdown", "progress"]}})
    with get_client(sync_client=True) as client:
        while cards := client.read_artifacts(artifact_filter=own):
            for card in cards:
                with suppress(ObjectNotFound):
                    client.delete_artifact(card.id)
