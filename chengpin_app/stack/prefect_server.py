"""A local Prefect server. Prefect reads its settings when it is imported, so this module does not import it."""

import json
import os
import re
import sys
from contextlib import ExitStack, closing
from dataclasses import asdict, replace
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from typing import Self

from chengpin_app.stack import blank_database, keeper
from chengpin_app.stack.server import HOST, Address, Server, bypassing_proxies, free_ports

ADDRESS = "CHENGPIN_PREFECT_ADDRESS"
NO_TELEMETRY = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
}


class LocalPrefect:
    """Starts in the background on entry; `wait` returns once it answers."""

    def __init__(
        self,
        home: Path,
        *,
        ui: bool = True,
        history: bool = True,
        address: Address | None = None,
        password: str = "",
        database: str = "",
    ) -> None:
        """Without a `database` URL, it keeps its history in SQLite under `home`."""
        self._history = history
        self.home, self._ui, self._password = home.resolve(), ui, password
        self._address = address or Address(HOST, free_ports(1)[0])
        self._database = re.sub(r"^postgres(ql)?://", "postgresql+asyncpg://", database)
        self._sqlite = self.home / "prefect.db"
        self.url = self._address.url

    @property
    def variables(self) -> dict[str, str]:
        # Its name may mean nothing here, in a container. Dask's workers, though, are handed this very address.
        own = self._address if os.environ.get("CHENGPIN_DASK") else replace(self._address, known_as=self._address.local)
        return {
            **NO_TELEMETRY,
            **bypassing_proxies(own.name),
            **({"PREFECT_API_AUTH_STRING": self._password} if self._password else {}),
            **({} if self._history else {"PREFECT_LOGGING_TO_API_ENABLED": "false"}),
            "PREFECT_HOME": str(self.home),
            "PREFECT_API_URL": f"{own.url}/api",
        }

    def __enter__(self) -> Self:
        command = [sys.executable, "-m", "uvicorn", "--factory", "chengpin_app.stack.prefect_app:create_app"]
        command += ["--host", self._address.host, "--port", str(self._address.port), "--no-access-log"]
        command += ["--timeout-graceful-shutdown", "3"]
        own = {
            ADDRESS: json.dumps(asdict(self._address)),
            "PREFECT_SERVER_UI_ENABLED": str(self._ui),
            "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(self.home / "ui"),
            "PREFECT_SERVER_DATABASE_CONNECTION_URL": self._database or f"sqlite+aiosqlite:///{self._sqlite}",
            # Relative, so that the UI works under whatever name the browser knows this machine by.
            "PREFECT_SERVER_UI_API_URL": "/api",
            # Recording each state of a task by itself costs more than many a task does.
            "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_BATCH_SIZE": "100",
            "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL": "2",
            # A deleted run leaves its cards behind.
            "PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED": "events,orphans",
            # By default any web page that the operator has open could call the API.
            "PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS": self.url,
            **({"PREFECT_SERVER_API_AUTH_STRING": self._password} if self._password else {}),
        }
        # What nobody will look at would still take processor time from the pages.
        idle = ["EVENT_PERSISTER", "TRIGGERS"] * (not self._ui) + ["TASK_RUN_RECORDER"] * (not self._history)
        own |= {f"PREFECT_SERVER_SERVICES_{service}_ENABLED": "false" for service in idle}
        self._kept = ExitStack()
        # With no history, and nothing in it but the server's own files, the home is of no use after a kill.
        if not (self._history or (self.home.exists() and any(self.home.iterdir()))):
            self._kept.enter_context(keeper.keeping([self.home]))
        self._is_new = not (self._database or self._sqlite.exists() or blank_database.restore(self._sqlite))
        self._server = Server("Prefect", command, self.variables | own, self.home / "server.log")
        return self

    def __exit__(self, *_: object) -> None:
        self._server.stop(patience=5)
        self._kept.close()

    @property
    def servers(self) -> list[Server]:
        return [self._server]

    def wait(self) -> None:
        self._server.wait_until(self._answers)
        if self._is_new:
            self._is_new = False
            blank_database.remember(self._sqlite)

    def _answers(self) -> bool:
        try:
            with closing(HTTPConnection(self._address.local, self._address.port, timeout=5)) as connection:
                connection.request("GET", "/api/health")
                return connection.getresponse().status == 200
        except (OSError, HTTPException):
            return False
