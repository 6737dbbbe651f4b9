"""Starts the servers in order, watches them, and stops them in reverse. Prefect is imported once it is set up."""

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime, timedelta
from itertools import count
from socket import socket
from typing import Any

import uvicorn

from chengpin.core.clock import TIME_ZONE
from chengpin.core.errors import ChengpinError
from chengpin.core.messages import Catalogue
from chengpin.storage import open_store
from chengpin_app.running import flush_prefect, require_prefect
from chengpin_app.stack.prefect_server import NO_TELEMETRY, LocalPrefect
from chengpin_app.stack.s3 import LocalS3
from chengpin_app.stack.server import HOST, Address, Server, environment, sheltering
from chengpin_app.up.home import Home
from chengpin_app.up.options import Options

message = Catalogue(__name__)

_SECONDS_BETWEEN_PATROLS = 5
_PATROLS_A_TIDYING = 4
_MOST_RESTARTS_A_MINUTE = 3
_WORKERS_PATIENCE = 25


def run_stack(options: Options) -> None:
    """Returns after Ctrl-C or SIGTERM, with everything stopped."""
    options.check()
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        home = Home(options.home)
        stack.enter_context(home.taken())
        stack.enter_context(sheltering())
        web = stack.enter_context(options.address(1).listen())
        print(message("up.starting"), flush=True)
        servers, shown = _start_servers(options, home, stack)
        shown = {str(message("up.portal")): options.address(1).url, **shown}
        shown |= _start_work(options, shown["Prefect"], web, stack)
        worker = _Worker(options.jobs, home)
        stack.callback(worker.stop)
        print("\n".join(f"{label}: {value}" for label, value in shown.items()))
        print(message("up.ready"), flush=True)
        try:
            _watch(options, home, servers, worker)
        finally:
            print(message("up.stopping"), flush=True)


def _start_servers(options: Options, home: Home, stack: ExitStack) -> tuple[list[Server], dict[str, str]]:
    servers, shown, prefect = [], {}, None
    if url := os.environ.get("PREFECT_API_URL"):
        stack.enter_context(environment(NO_TELEMETRY))
    else:
        options.address(0).listen().close()
        prefect = LocalPrefect(
            options.home / "prefect", address=options.address(0), password=options.password, database=options.database
        )
        servers += stack.enter_context(prefect).servers
        home.note(prefect.servers)
        stack.enter_context(environment(prefect.variables))
    shown["Prefect"] = prefect.url if prefect else str(url).rstrip("/").removesuffix("/api")
    if options.needs_local_s3:
        Address(HOST, options.port + 2).listen().close()
        s3 = LocalS3(options.home / "s3", port=options.port + 2, secret=home.s3_secret(options.port + 2))
        servers += stack.enter_context(s3).servers
        home.note(s3.servers)
        stack.enter_context(environment(s3.variables))
        shown["S3"] = f"{s3.endpoint}（{message('up.keys')}: {home.keys}）"
    if options.s3_block:
        stack.enter_context(environment({"CHENGPIN_S3_BLOCK": options.s3_block}))
    else:
        open_store(options.destination).children()  # wrong credentials are better heard of now than at night
    if prefect:
        import deployments.pool  # noqa: F401  (while the server starts)

        prefect.wait()
    require_prefect()
    stack.callback(flush_prefect)
    return servers, shown


def _start_work(options: Options, ui: str, web: socket, stack: ExitStack) -> dict[str, str]:
    from chengpin.delivery.jobs.inbox import MARKER
    from chengpin_app.desk import create_app
    from chengpin_app.up.portal import create_portal
    from deployments.pool import Nightly, nightly_settings, register, start_run
    from tasks.credentials import use_s3_block
    from tasks.links import run_path

    address, destination = options.address(1), options.destination
    inbox = open_store(options.inbox_url)
    if folder := inbox.local_path(""):
        folder.mkdir(parents=True, exist_ok=True)
    else:
        with suppress(ChengpinError):  # it may be for reading only, or its credentials not yet in their block
            use_s3_block()
            inbox.write(MARKER, b"")
    shared = {name: os.environ[name] for name in ("CHENGPIN_S3_BLOCK", "CHENGPIN_DASK") if os.environ.get(name)}
    nightly = Nightly(options.inbox_url, options.cron, options.time_zone)
    crons = register(destination, nightly, address.url, shared, options.audit_cron)
    batch, zone = nightly_settings()
    stack.enter_context(environment({TIME_ZONE: zone}))
    desk = create_app(destination, lambda line, job: ui + run_path(start_run(line, job, destination)))
    portal = create_portal(
        destination, address, options.password, ui, {"/desk": ("校对台", desk)}, inbox.url(), options.disks
    )
    stack.enter_context(_serving(portal, web))
    return {
        str(message("up.inbox")): options.inbox_url,
        str(message("up.destination")): destination,
        str(message("up.nightly")): "; ".join(f"{cron.cron} {cron.timezone}" for cron in crons)
        or str(message("up.no-schedule")),
        **{
            str(message("up.edited", name=name)): str(batch.get(name))
            for name, given in (("inbox", inbox.url()), ("to", destination))
            if batch.get(name) != given
        },
    }


@contextmanager
def _serving(app: Any, listening: socket) -> Iterator[None]:
    server = uvicorn.Server(uvicorn.Config(app, log_config=None, access_log=False, timeout_graceful_shutdown=3))
    thread = threading.Thread(target=server.run, args=([listening],), daemon=True)
    thread.start()
    try:
        yield
    finally:
        server.should_exit = True
        thread.join(10)


class _Worker:
    """This machine's worker, if it is to take jobs. It is started again when it dies."""

    def __init__(self, jobs: int, home: Home) -> None:
        self._jobs, self._home, self._starts = jobs, home, list[float]()
        self._server: Server | None = None
        self.revive()

    def revive(self) -> None:
        if self._server:
            self._server.trim_log()
        if not self._jobs or (self._server and self._server.process.poll() is None):
            return
        self._starts = [start for start in self._starts if time.monotonic() - start < 60] + [time.monotonic()]
        if self._server and len(self._starts) > _MOST_RESTARTS_A_MINUTE:
            raise _died(self._server)
        self.stop()
        command = [sys.executable, "-m", "chengpin_app", "worker", "--jobs", str(self._jobs)]
        self._server = Server("worker", command, {}, self._home.folder / "worker.log", patience=_WORKERS_PATIENCE)
        self._home.note([self._server])

    def stop(self) -> None:
        if self._server:
            self._server.stop(_WORKERS_PATIENCE)


def _watch(options: Options, home: Home, servers: list[Server], worker: _Worker) -> None:
    from deployments import history
    from deployments.watchdog import Watchdog

    watchdog = Watchdog(options.silence, options.restarts)
    kept, since = timedelta(days=options.history_days), home.history_since()
    for patrols in count():
        for server in servers:
            if server.process.poll() is not None:
                raise _died(server)
            server.trim_log()
        worker.revive()
        try:
            watchdog.patrol()
            history.name_queued_runs()
            if patrols % _PATROLS_A_TIDYING == 0:
                history.end_orphaned_tasks()
                if kept and since < (before := datetime.now(UTC) - kept):
                    history.forget_runs(before)
        except Exception as error:
            print(f"{message('up.prefect-silent')}: {type(error).__name__}", file=sys.stderr, flush=True)
        time.sleep(_SECONDS_BETWEEN_PATROLS)


def _died(server: Server) -> ChengpinError:
    return ChengpinError(f"{message('up.server-stopped', name=server.name, log=server.log)}\n{server.log_ending}")
