"""A local Prefect server. Prefect reads its settings when it is imported, so this module does not import it."""

import sys
from contextlib import closing
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from typing import Self

from chengpin_app.stack.server import HOST, Server, bypassing_proxies, free_ports

NO_TELEMETRY = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
}


class LocalPrefect:
    """Starts in the background on entry; `wait` returns once it answers."""

    def __init__(self, home: Path, *, ui: bool = True) -> None:
        self.home, self._ui = home.resolve(), ui
        (self._port,) = free_ports(1)
        self.url = f"http://{HOST}:{self._port}"

    @property
    def variables(self) -> dict[str, str]:
        return {
            **NO_TELEMETRY,
            **bypassing_proxies(),
            "PREFECT_HOME": str(self.home),
            "PREFECT_API_URL": f"{self.url}/api",
        }

    def __enter__(self) -> Self:
        command = [sys.executable, "-m", "uvicorn", "--factory", "prefect.server.api.server:create_app"]
        command += ["--host", HOST, "--port", str(self._port), "--no-access-log"]
        own = {
            "PREFECT_SERVER_UI_ENABLED": str(self._ui),
            "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(self.home / "ui"),
            "PREFECT_SERVER_DATABASE_CONNECTION_URL": f"sqlite+aiosqlite:///{self.home / 'prefect.db'}",
        }
        self._server = Server("Prefect", command, self.variables | own, self.home / "server.log")
        return self

    def __exit__(self, *_: object) -> None:
        self._server.stop(patience=5)

    def wait(self) -> None:
        self._server.wait_until(self._answers)

    def _answers(self) -> bool:
        try:
            with closing(HTTPConnection(HOST, self._port, timeout=5)) as connection:
                connection.request("GET", "/api/health")
                return connection.getresponse().status == 200
        except (OSError, HTTPException):
            return False
