"""Running a job's flow from this process."""

import logging
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

from chengpin.core.errors import BadInput, ChengpinError
from chengpin.core.messages import Catalogue
from chengpin.core.workers import starting_up
from chengpin.delivery.model import Outcome
from chengpin.delivery.revisions.publishing import DeliveryRejected
from chengpin.lines import line_of_job
from chengpin.lines.one_round import load_in_one_round
from chengpin.storage import open_store
from chengpin.storage.owners import scratch_prefix
from chengpin_app.stack.prefect_server import NO_TELEMETRY, LocalPrefect
from chengpin_app.stack.server import environment

message = Catalogue(__name__)


def run_job(job: str, destination: str) -> Outcome:
    """Returns the outcome whether or not the delivery passed its check."""
    job, destination = open_store(job).url(), open_store(destination).url()
    with ExitStack() as stack:
        with starting_up():
            line = line_of_job(job)
            # A job with problems is refused before a server is started for it.
            load_in_one_round(import_module(f"chengpin.lines.{line}.job").load, job, destination)
            stack.enter_context(_prefect_api())
            from deployments.lines import flow_of

            flow = flow_of(line)
        _quieten_prefect()
        try:
            return flow(job, destination)
        except DeliveryRejected as rejection:
            return rejection.outcome


@contextmanager
def _prefect_api() -> Iterator[None]:
    """The server that PREFECT_API_URL names, or one that lasts for this run."""
    if os.environ.get("PREFECT_API_URL"):
        with environment(NO_TELEMETRY):
            require_prefect()
            yield
        return
    with (
        TemporaryDirectory(prefix=scratch_prefix(), ignore_cleanup_errors=True) as home,
        LocalPrefect(Path(home), ui=False, history=False) as server,
        environment(server.variables),
    ):
        import_module("deployments.lines")  # while the server starts
        server.wait()
        try:
            yield
        finally:
            flush_prefect()


def require_prefect() -> None:
    """Makes sure that the server at PREFECT_API_URL answers, and lets us in with CHENGPIN_PASSWORD if it has one."""
    if password := os.environ.get("CHENGPIN_PASSWORD"):
        os.environ.setdefault("PREFECT_API_AUTH_STRING", password)
    from prefect import get_client
    from prefect.exceptions import PrefectHTTPStatusError

    url = os.environ["PREFECT_API_URL"]
    with get_client(sync_client=True) as client:
        if client.api_healthcheck() is not None:
            raise ChengpinError(f"{url}: {message('prefect.unreachable')}")
        try:
            client.api_version()
        except PrefectHTTPStatusError as error:
            raise BadInput.of(url, message("prefect.refused", status=error.response.status_code)) from error


def flush_prefect() -> None:
    """Sends what is still queued, so that nothing retries against a server that has gone."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    for worker in (APILogWorker, EventsWorker):
        worker.drain_all(timeout=20)


def _quieten_prefect() -> None:
    """The terminal shows progress and our own messages, unless CHENGPIN_DEBUG asks for Prefect's log too."""
    if not os.environ.get("CHENGPIN_DEBUG"):
        for handler in logging.getLogger().handlers:
            handler.setLevel(logging.CRITICAL)
